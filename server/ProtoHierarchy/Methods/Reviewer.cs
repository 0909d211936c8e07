using ProtoHierarchy.Errors;
using ProtoHierarchy.Methods.Requests;
using ProtoHierarchy.Methods.Writing;
using ProtoHierarchy.Model;

namespace ProtoHierarchy.Methods;

/// <summary>
/// For a request that is already known to be wrong, and so reaches no method, adds what a method would have found.
/// One answer then lists all.
/// </summary>
internal sealed class Reviewer(ResourceModel resource, WorkStarter starter)
{
    public ValueTask ReviewAsync(Caller caller, NewRows rows, List<FieldViolation> violations) =>
        starter.CompleteViolationsAsync(caller, new EntityFiller(violations).Create(resource, rows));

    public ValueTask ReviewAsync(Caller caller, IMessage changes, Edit edit, List<FieldViolation> violations)
    {
        var (filler, path) = (new EntityFiller(violations), new FieldPath("", caller.IsFlat));
        foreach (var (key, value) in edit.Deferred)
        {
            var alone = resource.Flat.Root.CreateMessage();
            new FlatReader(violations).ReadKey(alone, resource.Flat.FieldsNamed(key)[0].Owner, key, value, "", edit);
            filler.CheckSetValues(resource, alone, path);
        }

        filler.CheckSetValues(resource, changes, path);
        return starter.CompleteViolationsAsync(caller, filler);
    }
}

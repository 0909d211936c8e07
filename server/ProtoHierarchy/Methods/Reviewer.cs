using ProtoHierarchy.Errors;
using ProtoHierarchy.Methods.Filling;
using ProtoHierarchy.Methods.Requests;
using ProtoHierarchy.Methods.Writing;
using ProtoHierarchy.Model;

namespace ProtoHierarchy.Methods;

/// <summary>
/// For a request that is already known to be wrong, and so reaches no method, adds what a method would have found.
/// One answer then lists all.
/// </summary>
internal sealed class Reviewer(ResourceModel resource, Sessions sessions)
{
    public ValueTask ReviewAsync(Caller caller, NewRows rows, List<FieldViolation> violations)
    {
        var changes = new ChangeSet(new(violations, caller.Services));
        try
        {
            new EntityFiller(changes).Create(resource, rows);
        }
        catch (Exception)
        {
            // An entity's own code has refused what is left of a body. The answer is about what was wrong before that.
        }

        return sessions.CompleteViolationsAsync(caller, changes.Validation);
    }

    /// <summary>For rows that may be stored already, and then need not have every required field.</summary>
    public ValueTask ReviewSetValuesAsync(Caller caller, NewRows rows, List<FieldViolation> violations)
    {
        var validation = new Validation(violations, caller.Services);
        foreach (var (index, message) in rows.List!.GetMessages(rows.Message).Take(Limits.BatchSize).Index())
        {
            new ValueChecks(validation).CheckSetValues(
                resource.Fields,
                resource.References,
                message,
                rows.Path.OfItem(rows.List, index)
            );
        }

        return sessions.CompleteViolationsAsync(caller, validation);
    }

    public ValueTask ReviewAsync(Caller caller, IMessage changes, Edit edit, List<FieldViolation> violations)
    {
        var validation = new Validation(violations, caller.Services);
        void Check(IMessage message) =>
            new ValueChecks(validation).CheckSetValues(
                resource.Fields,
                resource.References,
                message,
                new FieldPath("", caller.IsFlat)
            );

        foreach (var (key, value) in edit.Deferred)
        {
            var alone = resource.Flat.Root.CreateMessage();
            new FlatReader(violations).ReadKey(alone, resource.Flat.FieldsNamed(key)[0].Owner, key, value, "", edit);
            Check(alone);
        }

        Check(changes);
        return sessions.CompleteViolationsAsync(caller, validation);
    }
}

using ProtoHierarchy.Methods.Filling;
using ProtoHierarchy.Methods.Requests;
using ProtoHierarchy.Methods.Writing;
using ProtoHierarchy.Model;
using ProtoHierarchy.Model.Members;
using ProtoHierarchy.Storage;

namespace ProtoHierarchy.Methods;

/// <summary>Update.</summary>
internal sealed class Updater(ResourceModel resource, WorkStarter starter)
{
    private readonly WriteShape _shape = SingleSaves.ObstacleToUpdate(resource) is null
        ? WriteShape.OneSave
        : WriteShape.Any;

    public Task<IMessage> UpdateAsync(Caller caller, UpdateRequest update) =>
        starter.WriteAsync(caller, _shape, async work =>
        {
            var write = await work.BeginAsync(resource, update.Id, WriteKind.Update);
            update.Preconditions.ForEach(precondition => precondition.Check(resource, write.Row));
            var findings = Apply(update, write.Row);
            await work.CheckAsync(findings);
            await work.SaveAsync([write with { Path = update.Changes.Path }], findings);
            return await work.AnswerAsync(resource, write.Row);
        });

    private Findings Apply(UpdateRequest update, Row row)
    {
        var (type, findings) = (resource.ClassOf(row), new Findings([]));
        CheckClass(update, type, findings.Violations);
        new ObjectFiller(findings).Fill(UpdateScope.Of(update.Changes, type, findings.Violations), row, type);
        return findings;
    }

    private void CheckClass(UpdateRequest update, ClassModel stored, List<FieldViolation> violations)
    {
        var (sent, path) = update.Changes;
        var isExact = update.Changes.Replaces || update.Changes.Edit?.Class is not null;
        if (
            update.Changes.Fits(stored.Flat)
            || (isExact && EntityFiller.ClassOf(resource, sent, path, violations) is null)
        )
        {
            return;
        }

        throw ApiException.Of(
            path.OfClass(resource.Flat.Root),
            $"cannot change in an update ({resource.Describe(update.Id)} is {Wording.A(stored.Name)}). {update.HowToReclassify()}".TrimEnd(),
            ErrorReason.ClassChanged
        );
    }
}

using ProtoHierarchy.Methods.Filling;
using ProtoHierarchy.Methods.Requests;
using ProtoHierarchy.Methods.Writing;
using ProtoHierarchy.Model;
using ProtoHierarchy.Querying;
using ProtoHierarchy.Storage;

namespace ProtoHierarchy.Methods;

/// <summary>Reclassify.</summary>
internal sealed class Reclassifier(ResourceModel resource, WorkStarter starter)
{
    public Task<IMessage> ReclassifyAsync(Caller caller, UpdateRequest update) =>
        starter.WriteAsync(caller, async work =>
        {
            var (findings, changes) = (new Findings([]), update.Changes);
            var to = EntityFiller.ClassOf(resource, changes.Message, changes.Path, findings.Violations)
                ?? throw ApiException.Of(findings.Violations);
            var write = await work.BeginAsync(resource, update.Id, WriteKind.Update);
            update.Preconditions.ForEach(precondition => precondition.Check(resource, write.Row));

            var (from, filler) = (resource.ClassOf(write.Row), new ObjectFiller(findings));
            var input = WithGainedFields(UpdateScope.Of(changes, to, findings.Violations), from);
            var row =
                from == to
                    ? write.Row
                    : filler.Construct(input, write.Row) ?? throw ApiException.Of(findings.Violations);
            row.MoveTo(work.Unit.Context);
            var change = from == to ? null : Prepare(new ClassChange(work.Unit, write.Entity, row.Entity), from, to);
            filler.Fill(input, row, from);
            await work.CheckAsync(findings);

            await work.SaveAsync(
                [write with { Row = row, Path = changes.Path }],
                findings,
                change is null ? null : change.ReplaceAsync
            );
            return await work.AnswerAsync(resource, row);
        });

    /// <summary>The fields that only the new class has are set as a create would set them.</summary>
    private static Input WithGainedFields(Input sent, ClassModel from) =>
        sent with
        {
            Choices =
            [
                .. sent.Choices.Where(choice => from.Fields.Contains(choice.Field)),
                .. sent.Type.Whole.Where(choice => !from.Fields.Contains(choice.Field)),
            ],
        };

    private ClassChange Prepare(ClassChange change, ClassModel from, ClassModel to)
    {
        if (change.FindObstacle() is { } obstacle)
        {
            throw new ApiException(
                ErrorReason.ReclassifyUnsupported,
                $"This {resource.Flat.Noun} cannot change from {from.Name} to {to.Name}, because {obstacle}. Create a new one."
            );
        }

        change.CopyShared();
        return change;
    }
}

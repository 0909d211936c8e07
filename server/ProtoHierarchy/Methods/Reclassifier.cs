using ProtoHierarchy.Methods.Requests;
using ProtoHierarchy.Methods.Writing;
using ProtoHierarchy.Model;
using ProtoHierarchy.Storage;

namespace ProtoHierarchy.Methods;

/// <summary>Reclassify.</summary>
internal sealed class Reclassifier(ResourceModel resource, WorkStarter starter)
{
    public Task<IMessage> ReclassifyAsync(Caller caller, UpdateRequest update) =>
        starter.WriteAsync(caller, async work =>
        {
            var (filler, path) = (new EntityFiller([]), update.Changes.Path);
            var to = filler.ClassOf(resource, update.Changes.Message, path) ?? throw ApiException.Of(filler.Violations);
            var write = await work.BeginAsync(resource, update.Id, WriteKind.Update);
            update.Preconditions.ForEach(precondition => precondition.Check(resource, write.Entity));

            var from = resource.ClassOfEntity(write.Entity);
            var entity = from == to ? write.Entity : to.CreateEntity();
            var change = from == to ? null : Prepare(new ClassChange(work.Unit, write.Entity, entity), from, to);
            var (message, sent) = UpdateScope.Of(update.Changes, to, filler.Violations);
            filler.Fill(to, entity, message, path, sent.Union(to.Writable.Except(from.Writable)));
            await work.CheckAsync(filler);

            await work.SaveAsync(
                [write with { Change = write.Change with { Row = entity } }],
                change is null ? null : change.ReplaceAsync
            );
            return await work.AnswerAsync(resource, entity);
        });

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

using ProtoHierarchy.Methods.Requests;
using ProtoHierarchy.Methods.Writing;
using ProtoHierarchy.Model;

namespace ProtoHierarchy.Methods;

/// <summary>Update.</summary>
internal sealed class Updater(ResourceModel resource, WorkStarter starter)
{
    public Task<IMessage> UpdateAsync(Caller caller, UpdateRequest update) => starter.WriteAsync(caller, async work =>
        {
            var write = await work.BeginAsync(resource, update.Id, WriteKind.Update);
            update.Preconditions.ForEach(precondition => precondition.Check(resource, write.Entity));
            await work.CheckAsync(Apply(update, write.Entity));
            await work.SaveAsync([write]);
            return await work.AnswerAsync(resource, write.Entity);
        });

    private EntityFiller Apply(UpdateRequest update, object entity)
    {
        var (type, filler) = (resource.ClassOfEntity(entity), new EntityFiller([]));
        CheckClass(update, type, filler);
        var (message, fields) = UpdateScope.Of(update.Changes, type, filler.Violations);
        filler.Fill(type, entity, message, update.Changes.Path, fields);
        return filler;
    }

    private void CheckClass(UpdateRequest update, ClassModel stored, EntityFiller filler)
    {
        // A oneof that stops at one of the row's bases says less than the row does, unless it replaces the row.
        var (sent, path) = update.Changes;
        var named = resource.Flat.ClassOf(sent);
        var isExact = update.Changes.Replaces || update.Changes.Edit?.Class is not null;
        if (named == stored.Flat || (isExact ? filler.ClassOf(resource, sent, path) is null : stored.Flat.IsA(named)))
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

using ProtoHierarchy.Errors;
using ProtoHierarchy.Methods.Filling;
using ProtoHierarchy.Methods.Requests;
using ProtoHierarchy.Methods.Writing;
using ProtoHierarchy.Model;
using ProtoHierarchy.Storage;

namespace ProtoHierarchy.Methods;

/// <summary>Create and BatchCreate.</summary>
internal sealed class Creator(ResourceModel resource, WorkStarter starter, Replays replays)
{
    private const int ManyRows = 100;

    private readonly bool _savesOnce = SingleSaves.ObstacleToCreate(resource) is null;

    public async Task<(IMessage Answer, bool IsReplay)> CreateAsync(Caller caller, CreateRequest create)
    {
        var shape =
            !_savesOnce || create.Identity is not null ? WriteShape.Any
            : create.Rows.List?.GetMessages(create.Rows.Message).Count >= ManyRows ? WriteShape.OneLargeSave
            : WriteShape.OneSave;

        // Entities that wait for their turn are work for the collector. Only a lone writer's time is worth more.
        var unused =
            shape == WriteShape.OneLargeSave && !starter.Catalog.Store.HasOneWriter
                ? null
                : await FillAsync(caller, create);
        return await starter.WriteAsync(caller, shape, async work =>
        {
            if (
                create.Identity is not null
                && await replays.FindAsync(work, create.Identity, create.Answer) is { } first
            )
            {
                return (first, true);
            }

            // A run that was rolled back leaves keys in its entities, so another starts from new ones.
            var filler = Interlocked.Exchange(ref unused, null) ?? new EntityFiller([]).Create(resource, create.Rows);
            await work.CheckAsync(filler.Findings);
            await work.CheckIdsAsync(filler.Created);

            work.Unit.Add(filler.Created.ConvertAll(write => write.Row), filler.Outermost);
            await work.SaveAsync(filler.Created, filler.Findings);

            var answer = Wrap(await work.AnswerAllAsync(resource, filler.Outermost), create.Answer);
            if (create.Identity is not null)
            {
                await replays.RecordAsync(work, create.Identity, answer);
            }

            return (answer, false);
        });
    }

    private async ValueTask<EntityFiller> FillAsync(Caller caller, CreateRequest create)
    {
        var filler = new EntityFiller([]);
        if (create.Identity is not null)
        {
            replays.Check(create.Identity, filler.Findings.Violations);
        }

        filler.Create(resource, create.Rows);
        await starter.CompleteViolationsAsync(caller, filler.Findings);
        filler.Findings.Violations.ThrowIfAny();
        return filler;
    }

    private IMessage Wrap(List<IMessage> created, FlatMessage shape) =>
        shape == resource.Flat ? created[0] : resource.ListIn(shape, created);
}

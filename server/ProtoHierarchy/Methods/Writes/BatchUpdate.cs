using ProtoHierarchy.Errors;
using ProtoHierarchy.Methods.Writing;
using ProtoHierarchy.Model;
using ProtoHierarchy.Model.Keys;

namespace ProtoHierarchy.Methods.Writes;

/// <summary>BatchUpdate: an update for each row.</summary>
internal sealed class BatchUpdate : WriteMethod
{
    private readonly List<Update> _updates;

    /// <param name="resource">What is changed.</param>
    /// <param name="updates">In the order of the request.</param>
    /// <param name="listedAt">What an error calls their list.</param>
    public BatchUpdate(ResourceModel resource, List<Update> updates, string listedAt)
    {
        var (places, violations) = (new Dictionary<RowId, int>(), new List<FieldViolation>());
        foreach (var (index, update) in updates.Index().Where(item => !places.TryAdd(item.Item.Id, item.Index)))
        {
            violations.Refuse(
                update.Values.Path.Of(resource.Id.Flat),
                $"is the same as that of {listedAt}[{places[update.Id]}]. Send each row once."
            );
        }

        violations.ThrowIfAny();
        _updates = updates;
        Target = new(WriteKind.Update, updates.ConvertAll(update => (update.Id, update.Values.Preconditions)))
        {
            ListedAt = listedAt,
        };
    }

    public override Target Target { get; }

    public override async ValueTask DecideAsync(Dictionary<RowId, RowWrite> loaded, ChangeSet changes, RowLoader loader)
    {
        foreach (var update in _updates)
        {
            await update.ForOwnClass(loaded[update.Id]).DecideAsync(loaded, changes, loader);
        }
    }
}

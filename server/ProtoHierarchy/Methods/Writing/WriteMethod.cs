using ProtoHierarchy.Methods.Requests;
using ProtoHierarchy.Model.Keys;

namespace ProtoHierarchy.Methods.Writing;

/// <summary>What one call asks to change, whichever protocol it came in. <see cref="WritePipeline"/> does all the rest.</summary>
internal abstract class WriteMethod
{
    /// <summary>The stored rows that it is about, if any.</summary>
    public virtual Target? Target => null;

    /// <summary>How many rows the request has, apart from nested ones.</summary>
    public virtual int Size => Target?.Rows.Count ?? 1;

    /// <summary>Set if it is to be safe to retry.</summary>
    public RequestIdentity? Identity { get; init; }

    /// <summary>Decides the change, and stores nothing. It may run more than once.</summary>
    /// <param name="loaded">The rows of <see cref="Target"/>, by the ids that name them. They are in the change set.</param>
    /// <param name="changes">Takes the rest.</param>
    /// <param name="loader">Loads any other row that is to change.</param>
    public abstract ValueTask DecideAsync(Dictionary<RowId, RowWrite> loaded, ChangeSet changes, RowLoader loader);

    /// <summary>Adds to the answer what it has beside the rows.</summary>
    public virtual void Complete(IMessage answer, FlatMessage shape, ChangeSet changes) { }
}

/// <summary>The stored rows that a write starts from.</summary>
/// <param name="Kind">What it does to them.</param>
/// <param name="Rows">Each one's id, and what its etag must be.</param>
internal sealed record Target(WriteKind Kind, List<(RowId Id, List<Precondition> Preconditions)> Rows)
{
    /// <summary>For a batch, what an error calls its list of ids.</summary>
    public string? ListedAt { get; init; }

    /// <summary>For an upsert, the unique key that the ids are of. Then a row may be missing, or deleted and so left alone.</summary>
    public Key? MatchedBy { get; init; }
}

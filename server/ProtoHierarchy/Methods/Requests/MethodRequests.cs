using ProtoHierarchy.Model.Keys;

namespace ProtoHierarchy.Methods.Requests;

// What each standard method is asked, whichever protocol it came in and however its fields were spelled.

internal sealed record GetRequest(RowId Id, bool ShowDeleted);

/// <param name="Rows">What to create.</param>
/// <param name="Identity">Set if the create is to be safe to retry.</param>
/// <param name="Answer">The resource itself, or a message with a list of them.</param>
internal sealed record CreateRequest(NewRows Rows, RequestIdentity? Identity, FlatMessage Answer);

/// <param name="Id">The row.</param>
/// <param name="Preconditions">What its etag must be.</param>
/// <param name="Changes">Its new values.</param>
internal sealed record UpdateRequest(RowId Id, List<Precondition> Preconditions, Changes Changes)
{
    /// <summary>Gives a sentence on how this caller can change the row's class, or null if there is no way.</summary>
    public Func<string?> HowToReclassify { get; init; } = () => null;
}

/// <param name="Rows">The values of each row, and what the etag of its match must be.</param>
/// <param name="Answer">A message with a list of the resource.</param>
internal sealed record UpsertRequest(
    List<(Changes Changes, List<Precondition> Preconditions)> Rows,
    FlatMessage Answer
);

/// <param name="Purge">Whether to remove for good rows that have soft delete.</param>
/// <param name="Force">Whether to release the rows that refer to them. Null if the caller has no way to ask.</param>
internal sealed record Removal(bool Purge, bool? Force);

internal sealed record DeleteRequest(RowId Id, List<Precondition> Preconditions, Removal Removal);

internal sealed record BatchDeleteRequest(Sent<List<RowId>> Ids, Removal Removal);

internal sealed record UndeleteRequest(RowId Id, List<Precondition> Preconditions);

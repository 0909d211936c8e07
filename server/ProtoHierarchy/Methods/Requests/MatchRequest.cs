using ProtoHierarchy.Model.Keys;
using ProtoHierarchy.Model.Relations;

namespace ProtoHierarchy.Methods.Requests;

/// <summary>Which rows a list, a stream or a total is about, not yet checked. Text that was not sent is empty.</summary>
internal sealed record MatchRequest
{
    /// <summary>The parents that they are confined to, as in <c>/shelters/7/animals</c>.</summary>
    public required List<(Parent Parent, RowId Id)> Parents { get; init; }

    public required Sent<string> Query { get; init; }

    public required Sent<string> Filter { get; init; }

    public required bool ShowDeleted { get; init; }

    /// <summary>The only ids that count, if there are such.</summary>
    public RowId[]? Among { get; init; }

    /// <summary>Whether the query must stay the same, however often its filter comes.</summary>
    public bool KeepsItsSql { get; init; }
}

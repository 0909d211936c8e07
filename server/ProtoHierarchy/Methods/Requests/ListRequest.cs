using ProtoHierarchy.Model;
using ProtoHierarchy.Model.Keys;
using ProtoHierarchy.Model.Relations;

namespace ProtoHierarchy.Methods.Requests;

/// <summary>The options of a list or a stream, not yet checked. Text that was not sent is empty.</summary>
internal sealed record ListRequest
{
    /// <summary>The parents that the list is confined to, as in <c>/shelters/7/animals</c>.</summary>
    public required List<(Parent Parent, RowId Id)> Parents { get; init; }

    public required Sent<string> Query { get; init; }

    public required Sent<string> Filter { get; init; }

    public required Sent<string> OrderBy { get; init; }

    public required Sent<string> PageToken { get; init; }

    public required Sent<int> PageSize { get; init; }

    /// <summary>The name of the view, or null if none was asked for.</summary>
    public required Sent<string?> View { get; init; }

    /// <summary>What to show if neither a view nor subclasses were asked for.</summary>
    public required View DefaultView { get; init; }

    public required Sent<IEnumerable<string>> SelectSubclasses { get; init; }

    public required bool ShowDeleted { get; init; }

    public required bool ShowTotalSize { get; init; }
}

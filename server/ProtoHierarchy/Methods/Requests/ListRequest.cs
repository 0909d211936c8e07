using ProtoHierarchy.Model;

namespace ProtoHierarchy.Methods.Requests;

/// <summary>The options of a list or a stream, not yet checked. Text that was not sent is empty.</summary>
internal sealed record ListRequest
{
    public required MatchRequest Rows { get; init; }

    public required Sent<string> OrderBy { get; init; }

    public required Sent<string> PageToken { get; init; }

    public required Sent<int> PageSize { get; init; }

    public required Sent<int> Skip { get; init; }

    /// <summary>The name of the view, or null if none was asked for.</summary>
    public required Sent<string?> View { get; init; }

    public required Sent<IEnumerable<string>> SelectSubclasses { get; init; }

    public required Sent<IList<string>> ReadMask { get; init; }

    /// <summary>What the FULL view shows.</summary>
    public required Selection FullSelection { get; init; }

    /// <summary>What to show if none of those three says.</summary>
    public required Selection DefaultSelection { get; init; }

    public required bool ShowTotalSize { get; init; }
}

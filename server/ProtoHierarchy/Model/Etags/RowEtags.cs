using ProtoHierarchy.Model.Fields;
using ProtoHierarchy.Model.Members;

namespace ProtoHierarchy.Model.Etags;

/// <summary>
/// Every row has an etag: its version, or with none a hash of its own fields as the caller sees them. What follows a dot is
/// no part of it, and tells how the row was read.
/// </summary>
internal static class RowEtags
{
    /// <summary>The mark of a row that was read in part. A hash of a part would mean nothing, so there it stands alone.</summary>
    private const string PartMark = ".part";

    public static bool IsOfPart(string etag) => etag.Contains(PartMark, StringComparison.Ordinal);

    /// <summary>Null for a tag that is only the mark, and so no precondition.</summary>
    public static string? OwnPartOf(string etag) =>
        etag.StartsWith(PartMark, StringComparison.Ordinal) ? null : etag.Split('.')[0];

    /// <summary>Null unless the row has a version.</summary>
    public static string? VersionOf(this ResourceModel resource, Row row) =>
        resource.Version?.Member.Get(row) is { } value && VersionColumn.TextOf(value) is [_, ..] text ? text : null;

    /// <summary>That of a message that a read made, whether or not it has a field for it.</summary>
    public static string EtagOf(this ResourceModel resource, IMessage message) =>
        resource.Etag?.Flat.GetValue(message) as string ?? HashOf(resource, message);

    /// <summary>Completes the etag field, once a message has all that it will of the row's own fields.</summary>
    public static void SetEtag(this ResourceModel resource, Row row, IMessage message, Selection selection)
    {
        var isPart =
            selection.PartialClasses.Count > 0 && selection.PartialClasses.Contains(resource.Flat.ClassOf(message));
        var version = resource.VersionOf(row);
        if (resource.Etag is { } etag && (isPart || version is null))
        {
            etag.Flat.SetValue(
                message,
                isPart ? version + PartMark
                    : resource.HashesWhole ? HashOfAll(message)
                    : HashOf(resource, message)
            );
        }
    }

    /// <summary>A message with only the class and the id of another, whose etag says that it is a part.</summary>
    public static IMessage AsPart(this ResourceModel resource, IMessage message, string etag)
    {
        var brief = resource.IdOnly(message);
        resource.Etag?.Flat.SetValue(brief, (resource.Version is null ? "" : OwnPartOf(etag)) + PartMark);
        return brief;
    }

    /// <summary>A computed property may go by the clock, or by other rows.</summary>
    private static string HashOf(ResourceModel resource, IMessage message)
    {
        var type = resource.ClassOf(resource.Flat.ClassOf(message));
        var own = type.Fields.Where(field => field is not EtagField && field.Member is not ClrMember);
        return HashOf(Fingerprints.Of(type.Flat, own, message).Span);
    }

    /// <summary>The same, with no copy of the message.</summary>
    private static string HashOfAll(IMessage message)
    {
        const int MostOnStack = 1024;
        var size = message.CalculateSize();
        var bytes = size <= MostOnStack ? stackalloc byte[size] : new byte[size];
        message.WriteTo(bytes);
        return HashOf(bytes);
    }

    /// <summary>No caller must be able to make two rows with one etag. For so few bytes, a call to the system's SHA-256 takes longer than the hash.</summary>
    private static string HashOf(ReadOnlySpan<byte> bytes)
    {
        Span<byte> hash = stackalloc byte[12];
        Blake3.Hasher.Hash(bytes, hash);
        return Convert.ToHexStringLower(hash);
    }
}

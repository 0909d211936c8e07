using System.Security.Cryptography;
using Microsoft.Extensions.Primitives;

namespace ProtoHierarchy;

/// <summary>The ETag, If-Match and If-None-Match headers.</summary>
internal static class EntityTags
{
    /// <summary>
    /// The resource's etag in quotes. What it nests changes without that moving, so then a hash of the whole
    /// follows a dot: a cache compares all of it, and a write only the first part.
    /// </summary>
    public static string? Header(ResourceModel resource, IMessage message)
    {
        if (resource.Etag?.Flat.GetValue(message) is not string etag)
        {
            return null;
        }

        return resource.Relations.Exists(relation => relation.Flat.GetValue(message) is not null)
            ? $"\"{etag}.{Convert.ToHexStringLower(SHA256.HashData(message.ToByteArray()), 0, 8)}\""
            : $"\"{etag}\"";
    }

    /// <summary>The resource's own etag, from the field or the header. A proxy that compresses marks the header as weak.</summary>
    public static string Own(string tag) => Bare(tag).Split('.')[0];

    public static bool Matches(StringValues ifMatch, string? current) =>
        ifMatch.Count == 0 || Tags(ifMatch).Any(tag => tag == "*" || Own(tag) == current);

    public static bool IsCached(StringValues ifNoneMatch, string? header) =>
        ifNoneMatch.Count > 0
        && header is not null
        && Tags(ifNoneMatch).Any(tag => tag == "*" || Bare(tag) == Bare(header));

    private static string Bare(string tag) => tag.Replace("W/", "").Trim('"');

    private static string[] Tags(StringValues header) => Wording.List(header.ToString());
}

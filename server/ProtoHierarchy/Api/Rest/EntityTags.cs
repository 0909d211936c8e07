using System.Security.Cryptography;
using Microsoft.AspNetCore.Http;
using Microsoft.Extensions.Primitives;
using ProtoHierarchy.Methods.Requests;
using ProtoHierarchy.Model;

namespace ProtoHierarchy.Api.Rest;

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

        return
            resource.Reads.Later.Length > 0
            || resource.Relations.Any(relation => relation.Flat.GetValue(message) is not null)
            ? $"\"{etag}.{Convert.ToHexStringLower(SHA256.HashData(message.ToByteArray()), 0, 8)}\""
            : $"\"{etag}\"";
    }

    /// <summary>What a write demands of the stored etag, by its headers if it came over REST, and by its etag field.</summary>
    public static List<Precondition> Preconditions(IHeaderDictionary? headers, string? etag)
    {
        static ApiException Stale(ErrorReason reason, string what, string row) =>
            new(reason, $"{what} is stale: {row} has changed. Read it again and retry.");

        var all = new List<Precondition>();
        if (headers?.IfMatch is { Count: > 0 } wanted)
        {
            all.Add(
                new(current => Matches(wanted, current), row => Stale(ErrorReason.PreconditionFailed, "If-Match", row))
            );
        }

        if (headers?.IfNoneMatch is { Count: > 0 } unwanted)
        {
            all.Add(
                new(
                    current => !Matches(unwanted, current),
                    row => new(ErrorReason.PreconditionFailed, $"If-None-Match matches {row}.")
                )
            );
        }

        if (etag is not null)
        {
            all.Add(new(current => Own(etag) == current, row => Stale(ErrorReason.EtagMismatch, "etag", row)));
        }

        return all;
    }

    /// <summary>The resource's own etag, from the field or the header. A proxy that compresses marks the header as weak.</summary>
    private static string Own(string tag) => Bare(tag).Split('.')[0];

    public static bool Matches(StringValues ifMatch, string? current) =>
        ifMatch.Count == 0 || Tags(ifMatch).Any(tag => tag == "*" || Own(tag) == current);

    public static bool IsCached(StringValues ifNoneMatch, string? header) =>
        ifNoneMatch.Count > 0
        && header is not null
        && Tags(ifNoneMatch).Any(tag => tag == "*" || Bare(tag) == Bare(header));

    private static string Bare(string tag) => tag.Replace("W/", "").Trim('"');

    private static string[] Tags(StringValues header) => Wording.List(header.ToString());
}

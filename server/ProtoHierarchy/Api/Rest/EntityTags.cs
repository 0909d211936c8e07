using System.Security.Cryptography;
using Microsoft.AspNetCore.Http;
using Microsoft.Extensions.Primitives;
using ProtoHierarchy.Methods.Requests;
using ProtoHierarchy.Model.Etags;

namespace ProtoHierarchy.Api.Rest;

/// <summary>The ETag, If-Match and If-None-Match headers.</summary>
internal static class EntityTags
{
    /// <summary>The row's etag, a dot and a hash of the whole answer. A cache compares all of it, and a write only the first part.</summary>
    public static string Header(string etag, ReadOnlySpan<byte> body) =>
        $"\"{etag}.{Convert.ToHexStringLower(SHA256.HashData(body), 0, 8)}\"";

    /// <summary>What a write demands of the stored etag, by its headers if it came over REST, and by its etag field.</summary>
    /// <param name="headers">The request's.</param>
    /// <param name="etag">The field's value.</param>
    /// <param name="itemAt">Where that is, in a batch.</param>
    public static List<Precondition> Preconditions(IHeaderDictionary? headers, string? etag, string? itemAt = null)
    {
        ApiException Stale(ErrorReason reason, string what, string row)
        {
            var problem = $"is stale: {row} has changed. Read it again and retry.";
            return itemAt is null ? new(reason, $"{what} {problem}") : ApiException.Of(itemAt, problem, reason);
        }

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

        if (etag is not null && RowEtags.OwnPartOf(Unquoted(etag)) is { } own)
        {
            all.Add(new(current => own == current, row => Stale(ErrorReason.EtagMismatch, "etag", row)));
        }

        return all;
    }

    /// <summary>For a write that replaces a whole row.</summary>
    public static void RefusePart(string? etag, string at)
    {
        if (etag is not null && RowEtags.IsOfPart(etag))
        {
            throw ApiException.Of(
                at,
                "is that of a row that was read in part, and replacing the row would clear the fields that were left out. Use PATCH, or get the whole row first."
            );
        }
    }

    public static bool Matches(StringValues ifMatch, string current) =>
        ifMatch.Count == 0 || Tags(ifMatch).Any(tag => tag == "*" || (RowEtags.OwnPartOf(tag) ?? current) == current);

    public static bool IsCached(StringValues ifNoneMatch, string? header) =>
        ifNoneMatch.Count > 0
        && header is not null
        && Tags(ifNoneMatch).Any(tag => tag == "*" || tag == Unquoted(header));

    /// <summary>A proxy that compresses marks the header as weak.</summary>
    private static string Unquoted(string tag) => tag.Replace("W/", "").Trim('"');

    private static IEnumerable<string> Tags(StringValues header) => Wording.List(header.ToString()).Select(Unquoted);
}

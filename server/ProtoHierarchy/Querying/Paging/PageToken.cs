using System.Buffers;
using System.Buffers.Text;
using System.Security.Cryptography;
using System.Text;
using ProtoHierarchy.Model.Members;

namespace ProtoHierarchy.Querying.Paging;

/// <summary>
/// The sort values of a page's last row, and a checksum over them and the query. It holds no secret and needs no
/// state, so any replica can take it. Forging one gains nothing that a filter could not ask for.
/// </summary>
internal static class PageToken
{
    private const int ChecksumBytes = 8;

    /// <summary>No stored text has a NUL, so it can part the values.</summary>
    private const char Separator = '\0';

    /// <summary>With no <paramref name="last"/> row, it leads to the first page.</summary>
    public static string Encode(string query, IReadOnlyList<SortKey> keys, Row? last)
    {
        var selected = new Queue<object?>(last?.Selected.Array is null ? [] : last.Selected);
        var values = keys.Where(_ => last is not null)
            .Select(key => key.Format(key.IsSelected ? selected.Dequeue() : last) is { } text ? $"={text}" : "");
        var payload = Encoding.UTF8.GetBytes(string.Join(Separator, values));

        return Base64Url.EncodeToString([.. Checksum(query, payload), .. payload]);
    }

    /// <summary>A value or null for each key, none for the first page, or null if the token is damaged or from another query.</summary>
    public static object?[]? Decode(string query, IReadOnlyList<SortKey> keys, string token)
    {
        var bytes = new byte[Base64Url.GetMaxDecodedLength(token.Length)];
        if (
            Base64Url.DecodeFromChars(token, bytes, out _, out var length) != OperationStatus.Done
            || length < ChecksumBytes
            || !bytes.AsSpan(0, ChecksumBytes).SequenceEqual(Checksum(query, bytes.AsSpan(ChecksumBytes..length)))
        )
        {
            return null;
        }

        if (length == ChecksumBytes)
        {
            return [];
        }

        var texts = Encoding.UTF8.GetString(bytes.AsSpan(ChecksumBytes..length)).Split(Separator);
        var values = keys.Zip(texts, (key, text) => text.Length == 0 ? null : key.Parse(text[1..])).ToArray();
        var complete =
            texts.Length == keys.Count
            && values
                .Index()
                .All(value =>
                    value.Item is not null || (keys[value.Index].CanBeUnset && texts[value.Index].Length == 0)
                );
        return complete ? values : null;
    }

    private static byte[] Checksum(string query, ReadOnlySpan<byte> payload) =>
        SHA256.HashData([.. Encoding.UTF8.GetBytes($"{query.Length}:{query}"), .. payload])[..ChecksumBytes];
}

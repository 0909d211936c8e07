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

    /// <summary>Starts the text of an <see cref="InexactValue"/>.</summary>
    private const string Inexact = "~";

    /// <param name="query">What the token is tied to.</param>
    /// <param name="keys">Its order.</param>
    /// <param name="last">With none, the token leads to the first page.</param>
    /// <param name="inexact">The places of the keys whose value that row has stored in another form.</param>
    public static string Encode(string query, IReadOnlyList<SortKey> keys, Row? last, List<int>? inexact = null)
    {
        var values = (last is null ? [] : TextsOf(keys, last)).Select(
            (text, place) => inexact?.Contains(place) == true ? Inexact + text : text
        );
        var payload = Encoding.UTF8.GetBytes(string.Join(Separator, values));

        return Base64Url.EncodeToString([.. Checksum(query, payload), .. payload]);
    }

    /// <summary>What a token for a row has for each key.</summary>
    public static string[] TextsOf(IReadOnlyList<SortKey> keys, Row row)
    {
        var selected = new Queue<object?>(row.Selected.Array is null ? [] : row.Selected);
        return
        [
            .. keys.Select(key => key.Format(key.IsSelected ? selected.Dequeue() : row) is { } text ? $"={text}" : ""),
        ];
    }

    /// <summary>The values that a token for a row would give.</summary>
    public static object?[] ValuesOf(IReadOnlyList<SortKey> keys, Row row) => [.. keys.Zip(TextsOf(keys, row), Parse)];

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
        var values = keys.Zip(texts, Parse).ToArray();
        var complete =
            texts.Length == keys.Count
            && values
                .Index()
                .All(value =>
                    value.Item is not null || (keys[value.Index].CanBeUnset && texts[value.Index].Length == 0)
                );
        return complete ? values : null;
    }

    private static object? Parse(SortKey key, string text) =>
        text.Length == 0 ? null
        : text.StartsWith(Inexact, StringComparison.Ordinal) && !key.IsOfId ? new InexactValue(text[1..])
        : key.Parse(text[1..]);

    private static byte[] Checksum(string query, ReadOnlySpan<byte> payload) =>
        SHA256.HashData([.. Encoding.UTF8.GetBytes($"{query.Length}:{query}"), .. payload])[..ChecksumBytes];
}

using System.Text.Json;

namespace GrpcAnimals.Cli;

/// <summary>Reads a JSON array or JSON Lines, one object at a time.</summary>
internal sealed class JsonSource(Stream utf8)
{
    private const int LargestObject = 8 * 1024 * 1024;

    private readonly byte[] _buffer = new byte[LargestObject];
    private JsonReaderState _state = new(
        new()
        {
            AllowMultipleValues = true,
            AllowTrailingCommas = true,
            CommentHandling = JsonCommentHandling.Skip,
        }
    );
    private int _start;
    private int _end;
    private bool _isFinal;
    private long _line = 1;

    /// <summary>Whether it starts with an object, or with an array that could hold one. A CSV title may start with [.</summary>
    public static bool Recognises(TextDecoding text)
    {
        var head = new char[4096];
        var start = head.AsSpan(0, text.Read().ReadBlock(head)).TrimStart();
        return start is ['{', ..] or ['/', '/' or '*', ..]
            || (start is ['[', .. var rest] && rest.TrimStart() is [] or ['{' or ']' or '[' or '"' or '/', ..]);
    }

    public static IEnumerable<SourceRow> Read(TextDecoding text)
    {
        using var utf8 = text.ReadAsUtf8();
        var source = new JsonSource(utf8);
        while (source.Next() is var (line, value))
        {
            using (value)
            {
                yield return ToRow(line, value.RootElement);
            }
        }
    }

    private static SourceRow ToRow(long line, JsonElement json)
    {
        try
        {
            return json.ValueKind == JsonValueKind.Object
                ? new(line, [.. json.EnumerateObject().Select(ToCell)])
                : new(line, [], "an animal must be a JSON object.");
        }
        catch (InvalidOperationException)
        {
            return new(line, [], "it has half of a surrogate pair, which is not valid Unicode.");
        }
    }

    private static Cell ToCell(JsonProperty property) =>
        property.Value.ValueKind switch
        {
            JsonValueKind.Null => new(property.Name, null),
            JsonValueKind.String => new(property.Name, property.Value.GetString()),
            JsonValueKind.Number => new(property.Name, property.Value.GetRawText()),
            _ => new(property.Name, null, "must be text or a number."),
        };

    /// <summary>The next value, stepping into a top-level array. Null at the end.</summary>
    private (long Line, JsonDocument Value)? Next()
    {
        while (true)
        {
            var unread = _buffer.AsSpan(_start.._end);
            var reader = new Utf8JsonReader(unread, _isFinal, _state);
            try
            {
                JsonDocument? value = null;
                var hasToken = reader.Read();
                var line = _line + unread[..(hasToken ? (int)reader.TokenStartIndex : 0)].Count((byte)'\n');
                var isBracket =
                    reader is { CurrentDepth: 0, TokenType: JsonTokenType.StartArray or JsonTokenType.EndArray };
                if (hasToken && (isBracket || JsonDocument.TryParseValue(ref reader, out value)))
                {
                    _line += unread[..(int)reader.BytesConsumed].Count((byte)'\n');
                    (_start, _state) = (_start + (int)reader.BytesConsumed, reader.CurrentState);
                    if (value is not null)
                    {
                        return (line, value);
                    }
                }
                else if (_isFinal)
                {
                    return null;
                }
                else
                {
                    Refill();
                }
            }
            catch (JsonException error)
            {
                throw new UserException(
                    $"line {error.LineNumber + 1}, column {error.BytePositionInLine + 1}: this is not valid JSON.",
                    "Nothing was imported."
                );
            }
        }
    }

    private void Refill()
    {
        if (_end - _start == _buffer.Length)
        {
            throw new UserException(
                $"line {_line}: one JSON value is over 8 MiB. Put the animals in an array, or one on each line."
            );
        }

        _buffer.AsSpan(_start.._end).CopyTo(_buffer);
        (_start, _end) = (0, _end - _start);
        _end += utf8.ReadAtLeast(_buffer.AsSpan(_end), _buffer.Length - _end, throwOnEndOfStream: false);
        _isFinal = _end < _buffer.Length;
    }
}

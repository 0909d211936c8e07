using System.Text.Json;

namespace GrpcAnimals.Cli;

/// <summary>Reads JSON of any length one value at a time, stepping into the arrays that hold them.</summary>
/// <param name="utf8">The text.</param>
/// <param name="entersObjects">Whether to step into an object too, unless an array holds it.</param>
internal sealed class JsonValues(Stream utf8, bool entersObjects)
{
    private const int LargestObject = 8 * 1024 * 1024;

    private readonly byte[] _buffer = new byte[LargestObject];
    private readonly List<string> _keys = [];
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
    private bool _isInArray;
    private long _line = 1;

    /// <summary>Null at the end.</summary>
    public Item? Next()
    {
        while (true)
        {
            var unread = _buffer.AsSpan(_start.._end);
            var reader = new Utf8JsonReader(unread, _isFinal, _state);
            try
            {
                JsonDocument? value = null;
                var hasToken = reader.Read();
                var (line, token) = (
                    _line + unread[..(hasToken ? (int)reader.TokenStartIndex : 0)].Count((byte)'\n'),
                    reader.TokenType
                );
                if (hasToken && (Steps(ref reader) || JsonDocument.TryParseValue(ref reader, out value)))
                {
                    _line += unread[..(int)reader.BytesConsumed].Count((byte)'\n');
                    (_start, _state) = (_start + (int)reader.BytesConsumed, reader.CurrentState);
                    if (
                        value is not null
                        || token == JsonTokenType.StartArray
                        || (token == JsonTokenType.EndObject && _keys.Count == 0)
                    )
                    {
                        return new(line, string.Join('.', _keys), _isInArray, value);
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

    /// <summary>Takes a token that leads to values, and leaves one that starts a value.</summary>
    private bool Steps(ref Utf8JsonReader reader)
    {
        switch (reader.TokenType)
        {
            case JsonTokenType.StartArray when !_isInArray:
            case JsonTokenType.EndArray:
                _isInArray = !_isInArray;
                return true;
            case JsonTokenType.StartObject when entersObjects && !_isInArray:
                _keys.Add("");
                return true;
            case JsonTokenType.EndObject:
                _keys.RemoveAt(_keys.Count - 1);
                return true;
            case JsonTokenType.PropertyName:
                // Half of a surrogate pair would throw.
                _keys[^1] =
                    reader.ValueSpan.IndexOf(@"\ud"u8) >= 0 || reader.ValueSpan.IndexOf(@"\uD"u8) >= 0
                        ? "?"
                        : reader.GetString()!;
                return true;
            default:
                return false;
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

    /// <param name="Line">Where it starts.</param>
    /// <param name="Path">The keys that lead to it, with dots between.</param>
    /// <param name="IsInArray">Whether it is an item of the array at that path.</param>
    /// <param name="Value">Null for the start of an array, and for the end of an outermost object that was entered.</param>
    internal sealed record Item(long Line, string Path, bool IsInArray, JsonDocument? Value);
}

using ProtoHierarchy.Errors;

namespace ProtoHierarchy.Querying.Paging;

/// <summary>Counts the bytes of a page in the caller's format, so that it can be cut short in time.</summary>
internal sealed class PageBudget(FlatMessage shape, bool isJson, int limit)
{
    /// <summary>What the rows of a page may take. The rest of the 4 MiB is for its token, which may hold long text.</summary>
    public const int Page = Limits.MessageBytes - (160 * 1024);

    /// <summary>What one nested collection may take, leaving room for its owner.</summary>
    public const int Nested = 3 * 1024 * 1024;

    /// <summary>More than JSON ever takes for a byte of protobuf. Below this, measuring the JSON is not worth it.</summary>
    private const int JsonGrowth = 24;

    private readonly List<IMessage> _unmeasured = [];
    private long _protoBytes;
    private long _jsonBytes;
    private int _count;

    /// <summary>Whether the message still fits. The first always does, so that paging moves on.</summary>
    public bool TryAdd(IMessage message)
    {
        const int Framing = 5;
        _protoBytes += message.CalculateSize() + Framing;
        if (isJson)
        {
            _unmeasured.Add(message);
            if (_protoBytes * JsonGrowth > limit)
            {
                _jsonBytes += _unmeasured.Sum(item => shape.ToUtf8(item).Length + 1);
                _unmeasured.Clear();
            }
        }

        return ++_count == 1 || Math.Max(_protoBytes, _jsonBytes) <= limit;
    }
}

namespace ProtoHierarchy;

/// <summary>A create that had a request id, saved in the same transaction as its rows.</summary>
internal sealed class RecordedRequest
{
    public static readonly TimeSpan Retention = TimeSpan.FromDays(7);

    /// <summary>The resource's message name, a slash, and the request id.</summary>
    public required string Id { get; init; }

    public byte[] Fingerprint { get; init; } = [];

    public byte[] Response { get; set; } = [];

    public DateTime CreateTime { get; init; }
}

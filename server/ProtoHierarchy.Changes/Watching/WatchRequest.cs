using System.Buffers.Text;
using System.Security.Cryptography;
using System.Text.Json;
using Microsoft.AspNetCore.Http;
using ProtoHierarchy.Api;
using ProtoHierarchy.Api.Rest;
using ProtoHierarchy.Api.Standard;
using ProtoHierarchy.Changes.Tables;
using ProtoHierarchy.Methods.Requests;
using ProtoHierarchy.Model;

namespace ProtoHierarchy.Changes.Watching;

/// <summary>What a watch was asked, and by whom.</summary>
internal sealed class WatchRequest
{
    /// <summary>They differ from call to call, and say nothing of the caller.</summary>
    private static readonly HashSet<string> s_incidental = new(StringComparer.OrdinalIgnoreCase)
    {
        ServerSentEvents.LastIdHeader,
        "Content-Length",
        "grpc-timeout",
        "traceparent",
        "tracestate",
        "Request-Id",
        "X-Request-Id",
        "X-Correlation-Id",
        "X-Amzn-Trace-Id",
    };

    private readonly TimeProvider _clock;
    private readonly long _query;
    private readonly ResumeToken? _token;
    private readonly string _tokenAt;

    public WatchRequest(RequestReader request, TimeProvider clock)
    {
        var (call, list) = (request.Call, request.List(isStream: true));
        (Resource, ChangesOnly, _clock) = (request.Resource, call.Flag(StandardField.ChangesOnly), clock);
        var own = call.Field(StandardField.ReadMask) is null ? Resource.Own : Resource.Listed(depth: 0);

        // Watchers are compared by their SQL, and one whose SQL changes reads all its rows again.
        List = list with { DefaultSelection = own, FullSelection = own, Rows = list.Rows with { KeepsItsSql = true } };
        var (rows, parents) = (list.Rows, list.Rows.Parents.Select(parent => $"{parent.Parent.Name}={parent.Id}"));
        _query = BitConverter.ToInt64(
            HashOf(
                Resource.Flat.Descriptor.FullName,
                rows.Filter.Value,
                rows.Query.Value,
                rows.ShowDeleted,
                parents,
                list.ReadMask.Value,
                ChangesOnly
            )
        );
        Credentials = CredentialsOf(call.Http);
        Group = $"{_query} {Credentials}";

        // EventSource comes back to the address that it began with, so its header is the later of the two.
        var header = call.Rest is null ? "" : call.Http.Request.Headers[ServerSentEvents.LastIdHeader].ToString();
        (var text, _tokenAt) =
            header.Length > 0 ? new(header, ServerSentEvents.LastIdHeader) : call.Sent(StandardField.ResumeToken, "");
        _token =
            text.Length == 0 ? null
            : ResumeToken.Read(text) is { } token && token.Query == _query ? token
            : throw ApiException.Of(
                _tokenAt,
                "is damaged, or is from a watch of other rows or fields. Start again without it."
            );
    }

    public ResourceModel Resource { get; }

    public ListRequest List { get; }

    public bool ChangesOnly { get; }

    public bool HasToken => _token is not null;

    public LogPlace? TokensPlace => _token?.Place;

    /// <summary>A hash of all by which an application could tell this caller from another.</summary>
    public string Credentials { get; }

    /// <summary>The same for watches that would get the same answer from every query.</summary>
    public string Group { get; }

    /// <summary>Null if the watch must start from nothing.</summary>
    public LogPlace? PlaceToResume(bool isInLog) =>
        _token?.Place is not { } place ? null
        : isInLog && _clock.GetUtcNow() - _token.Time <= LogTable.Retention ? place
        : _tokenAt == ServerSentEvents.LastIdHeader ? null
        : throw ApiException.Of(
            _tokenAt,
            $"is over {LogTable.Retention.Days} days old, or from before the database was restored. Drop your copy, and watch without it.",
            ErrorReason.ResumeTokenExpired
        );

    /// <param name="place">Null while the watcher has only some of the rows.</param>
    public string TokenOf(LogPlace? place) => new ResumeToken(_query, _clock.GetUtcNow(), place).ToString();

    private static string CredentialsOf(HttpContext http) =>
        Base64Url.EncodeToString(
            HashOf(
                http.Request.Scheme,
                http.Request.PathBase.Value,
                http.Request.Path.Value,
                http.Connection.RemoteIpAddress?.ToString(),
                http.Connection.LocalPort,
                http.Connection.ClientCertificate?.Thumbprint,
                http.User.Claims.Select(claim => new[] { claim.Type, claim.Value }),
                http.Request.Headers.Where(header => !s_incidental.Contains(header.Key))
                    .Select(header => header.Value.Prepend(header.Key))
            )
        );

    private static byte[] HashOf(params object?[] parts) => SHA256.HashData(JsonSerializer.SerializeToUtf8Bytes(parts));
}

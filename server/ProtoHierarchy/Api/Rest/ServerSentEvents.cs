using Microsoft.AspNetCore.Http;
using ProtoHierarchy.Api.Standard;
using ProtoHierarchy.Errors;

namespace ProtoHierarchy.Api.Rest;

/// <summary>A watch as a browser's <c>EventSource</c> reads it.</summary>
internal static class ServerSentEvents
{
    public const string MediaType = "text/event-stream";
    public const string LastIdHeader = "Last-Event-ID";

    public static bool AreAsked(RestRoute route, HttpRequest request) =>
        route.Kind == Verb.Watch
        && route.Method.IsServerStreaming
        && request
            .GetTypedHeaders()
            .Accept.Any(type => type.MediaType.Equals(MediaType, StringComparison.OrdinalIgnoreCase));

    /// <summary>
    /// Whether an error must be an event. <c>EventSource</c> gives up on any status but 200, so one that comes back is
    /// told in this way of what will pass.
    /// </summary>
    public static bool MustCarry(HttpContext http, ApiException error) =>
        http.Response.HasStarted
        || (error.Codes.Http is 429 or 503 or 504 && http.Request.Headers.ContainsKey(LastIdHeader));

    public static async Task WriteErrorAsync(HttpResponse response, ApiException error) =>
        await response.BodyWriter.WriteAsync(
            (byte[])[.. "event: error\ndata: "u8, .. ErrorWriter.ToJson(error).Span, .. "\n\n"u8]
        );
}

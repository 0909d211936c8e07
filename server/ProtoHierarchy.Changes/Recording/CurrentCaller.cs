using Microsoft.AspNetCore.Http;
using ProtoHierarchy.Api.Access;

namespace ProtoHierarchy.Changes.Recording;

/// <summary>Who the request is from that a save is a part of, whichever endpoint it went to.</summary>
internal sealed class CurrentCaller(HttpContext http)
{
    private static readonly AsyncLocal<CurrentCaller?> s_current = new();

    private readonly Lock _lock = new();
    private HttpContext? _http = http;
    private string? _name;

    public static async Task RunAsync(HttpContext http, RequestDelegate next)
    {
        var caller = s_current.Value = new(http);
        try
        {
            await next(http);
        }
        finally
        {
            // Its context will be another request's.
            lock (caller._lock)
            {
                caller._http = null;
            }
        }
    }

    /// <summary>Once the request has ended, it is what was last found.</summary>
    public static string? FindName()
    {
        if (s_current.Value is not { } caller)
        {
            return null;
        }

        lock (caller._lock)
        {
            return caller._name = caller._http is { } open ? CallerNames.Of(open)?.Replace("\0", "") : caller._name;
        }
    }
}

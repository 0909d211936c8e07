using System.Collections.Concurrent;
using Google.Protobuf.Reflection;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.RateLimiting;
using Microsoft.AspNetCore.Routing;

namespace GrpcAnimals.Server.Security;

/// <summary>What a caller may do. Each level includes those before it.</summary>
internal enum Access
{
    None,
    Read,
    Write,
}

/// <summary>Endpoint metadata that says what a caller needs.</summary>
internal sealed record RequiredAccess(Access Level)
{
    /// <summary>A descriptor makes a copy of its options each time that it is asked.</summary>
    private static readonly ConcurrentDictionary<MethodDescriptor, bool> s_onlyReads = [];

    /// <summary>
    /// Write, unless the endpoint says otherwise or its proto marks the method NO_SIDE_EFFECTS. So a new endpoint
    /// starts closed. A request that matched no endpoint needs Read to be told so, and what is outside the rate
    /// limit needs nothing.
    /// </summary>
    public static Access Of(Endpoint? endpoint)
    {
        if (endpoint?.Metadata.GetMetadata<DisableRateLimitingAttribute>() is not null)
        {
            return Access.None;
        }

        var onlyReads =
            endpoint is not RouteEndpoint
            || (
                endpoint.Metadata.GetMetadata<MethodDescriptor>() is { } method
                && s_onlyReads.GetOrAdd(method, static own =>
                    own.GetOptions()?.IdempotencyLevel == MethodOptions.Types.IdempotencyLevel.NoSideEffects
                )
            );

        return endpoint?.Metadata.GetMetadata<RequiredAccess>()?.Level ?? (onlyReads ? Access.Read : Access.Write);
    }
}

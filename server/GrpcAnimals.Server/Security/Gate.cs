using Google.Protobuf.Reflection;
using GrpcAnimals.Server.Hosting;
using Microsoft.AspNetCore.Http;
using ProtoHierarchy;

namespace GrpcAnimals.Server.Security;

/// <summary>Lets a call in if its caller may make it and the server has room for it. Health checks and the pages' files always pass.</summary>
internal sealed class Gate(
    RequestDelegate next,
    ServerOptions options,
    Callers callers,
    LoadLimits limits,
    StreamPlaces streams
)
{
    public async Task InvokeAsync(HttpContext context)
    {
        var required = RequiredAccess.Of(context.GetEndpoint());
        if (required == Access.None)
        {
            await next(context);
            return;
        }

        var caller = await callers.IdentifyAsync(context);
        var refusal = limits.CheckRate(context, caller)
            ?? (options.HasAccessControl ? Check(context, caller, required) : ForeignRequests.Check(context, options));
        if (refusal is not null)
        {
            await refusal.WriteAsync(context);
            return;
        }

        if (caller.Name is not null)
        {
            context.Items[typeof(Caller)] = caller;
        }

        // The library has places of its own for watches.
        if (
            context
                .GetEndpoint()
                ?.Metadata.GetMetadata<MethodDescriptor>()
                ?.Name.StartsWith("Watch", StringComparison.Ordinal) == true
        )
        {
            await next(context);
            return;
        }

        var isStream = StreamPlaces.IsStream(context.GetEndpoint());
        if (!await (isStream ? streams.TryRunAsync(context, next) : limits.TryRunAsync(context, next)))
        {
            var what = isStream ? "streams" : "calls";
            await new ApiException(
                ErrorReason.Overloaded,
                $"The server has too many {what} under way. Try again shortly."
            ).WriteAsync(context);
        }
    }

    private static ApiException? Check(HttpContext context, Caller caller, Access required)
    {
        if (caller.IsUnchecked)
        {
            return new(
                ErrorReason.IssuerUnavailable,
                "The token cannot be checked, since its issuer cannot be reached. Try again later."
            );
        }

        if (caller.Name is null)
        {
            context.Response.Headers.WWWAuthenticate = "Bearer";
            return new(ErrorReason.Unauthenticated, "Send a valid API key or token as Authorization: Bearer.");
        }

        var needed =
            required == Access.Write ? "a write key or the scope animals.write" : "a key or the scope animals.read";
        return caller.Access >= required ? null : new(ErrorReason.PermissionDenied, $"This call needs {needed}.");
    }
}

using Google.Protobuf.Reflection;
using Microsoft.AspNetCore.Http;
using ProtoHierarchy.Errors;

namespace ProtoHierarchy.Api;

/// <summary>Guards the parsing of a request, and explains the two failures that gRPC answers before any interceptor runs.</summary>
internal sealed class GrpcEndpoint(MethodDescriptor method, RequestDelegate handler)
{
    public async Task InvokeAsync(HttpContext context)
    {
        if (
            !method.IsClientStreaming
            && ErrorWriter.IsGrpc(context.Request)
            && await GrpcBody.CheckAsync(context.Request.BodyReader, method.InputType) is { } refusal
        )
        {
            await refusal.WriteAsync(context);
            return;
        }

        await handler(context);
        if (context.Response.HasStarted)
        {
            return;
        }

        // The interceptor turns a handler's own exceptions into INTERNAL, so this text means that parsing threw.
        var message = context.Response.Headers.GrpcMessage.ToString();
        if (message.StartsWith("Exception was thrown by handler", StringComparison.Ordinal))
        {
            const string Explanation = "The request is not a valid protobuf message, or has text that is not UTF-8.";
            await new ApiException(ErrorReason.MalformedBody, Explanation).WriteAsync(context);
        }
        else if (message.StartsWith("Received message exceeds the maximum", StringComparison.Ordinal))
        {
            await new ApiException(
                ErrorReason.RequestTooLarge,
                "The request is larger than this server takes. Send it in smaller parts."
            ).WriteAsync(context);
        }
    }
}

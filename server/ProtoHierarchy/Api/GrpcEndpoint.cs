using System.IO.Pipelines;
using Google.Protobuf.Reflection;
using Grpc.Net.Compression;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Http.Features;
using ProtoHierarchy.Errors;

namespace ProtoHierarchy.Api;

/// <summary>Guards the parsing of a request, and explains the two failures that gRPC answers before any interceptor runs.</summary>
internal sealed class GrpcEndpoint(
    MethodDescriptor method,
    IEnumerable<ICompressionProvider> encodings,
    RequestDelegate handler
)
{
    private readonly GrpcBody _body = new(method.InputType, encodings);

    public async Task InvokeAsync(HttpContext context)
    {
        if (!method.IsClientStreaming && ErrorWriter.IsGrpc(context.Request) && !await TryReadAsync(context))
        {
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

    /// <summary>Puts the checked request in place of the one that came, or else answers it.</summary>
    private async ValueTask<bool> TryReadAsync(HttpContext context)
    {
        try
        {
            context.Features.Set<IRequestBodyPipeFeature>(
                new ReadBody(PipeReader.Create(await _body.ReadAsync(context)))
            );
            return true;
        }
        catch (Exception error)
            when (error is ApiException or IOException or OperationCanceledException or InvalidOperationException)
        {
            // gRPC-Web throws InvalidOperationException for text that is not base64.
            await (
                error as ApiException
                ?? new(
                    ErrorReason.MalformedBody,
                    "The request did not arrive whole, or is not base64 where it must be."
                )
            ).WriteAsync(context);
            return false;
        }
    }

    private sealed record ReadBody(PipeReader Reader) : IRequestBodyPipeFeature;
}

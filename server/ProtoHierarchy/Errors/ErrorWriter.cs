using System.Buffers;
using System.Text.Json;
using Google.Protobuf.Reflection;
using Google.Rpc;
using Grpc.Core;
using Microsoft.AspNetCore.Grpc.JsonTranscoding;
using Microsoft.AspNetCore.Http;
using HttpRequest = Microsoft.AspNetCore.Http.HttpRequest;

namespace ProtoHierarchy.Errors;

/// <summary>Puts an error on the wire, as gRPC trailers or as a JSON body.</summary>
internal static class ErrorWriter
{
    public static readonly TypeRegistry DetailTypes = TypeRegistry.FromMessages(
        ErrorInfo.Descriptor,
        BadRequest.Descriptor,
        PreconditionFailure.Descriptor
    );

    private const string DetailsTrailer = "grpc-status-details-bin";

    /// <summary>Most gRPC clients drop a call whose trailers pass 8 KiB, and base64 adds a third.</summary>
    private const int RoomInTrailers = 4000;

    private static readonly JsonFormatter s_json = new(JsonFormatter.Settings.Default.WithTypeRegistry(DetailTypes));

    public static RpcException ToRpcException(ApiException error) =>
        new(
            new Grpc.Core.Status((StatusCode)error.Codes.Grpc, error.Message),
            new Metadata { { DetailsTrailer, error.ToStatus(RoomInTrailers).ToByteArray() } }
        );

    public static async Task WriteAsync(HttpContext context, ApiException error)
    {
        var response = context.Response;
        if (error.Codes.Http is 429 or 503 && response.Headers.RetryAfter.Count == 0)
        {
            response.Headers.RetryAfter = "1";
        }

        if (IsGrpc(context.Request))
        {
            response.StatusCode = StatusCodes.Status200OK;
            response.ContentType = "application/grpc";
            response.Headers.GrpcStatus = $"{(int)error.Codes.Grpc}";
            response.Headers.GrpcMessage = Uri.EscapeDataString(error.Message);
            if (error.Codes.Grpc == Code.ResourceExhausted)
            {
                // gRPC's Retry-After. A negative one tells a client that retries not to send this again.
                response.Headers["grpc-retry-pushback-ms"] = error.Codes.Http == 429 ? "1000" : "-1";
            }
            response.Headers[DetailsTrailer] = Convert.ToBase64String(error.ToStatus(RoomInTrailers).ToByteArray());
            return;
        }

        var body = ToJson(error);
        response.StatusCode = error.Codes.Http;
        response.ContentType = "application/json; charset=utf-8";
        response.Headers.XContentTypeOptions = "nosniff";
        response.ContentLength = body.Length;
        await response.Body.WriteAsync(body);
    }

    public static ReadOnlyMemory<byte> ToJson(ApiException error)
    {
        using var json = JsonDocument.Parse(s_json.Format(error.ToStatus()));
        var body = new ArrayBufferWriter<byte>();
        using (var writer = new Utf8JsonWriter(body, FlatMessage.WriterOptions))
        {
            json.WriteTo(writer);
        }

        return body.WrittenMemory;
    }

    public static bool IsGrpc(HttpRequest request) =>
        request.ContentType?.StartsWith("application/grpc", StringComparison.OrdinalIgnoreCase) == true
        && request.HttpContext.GetEndpoint()?.Metadata.GetMetadata<GrpcJsonTranscodingMetadata>() is null;
}

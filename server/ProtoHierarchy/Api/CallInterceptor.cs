using Google.Protobuf.Reflection;
using Grpc.Core;
using Grpc.Core.Interceptors;
using Microsoft.AspNetCore.Http;
using Microsoft.Extensions.Logging;
using ProtoHierarchy.Api.Rest;
using ProtoHierarchy.Api.Standard;
using ProtoHierarchy.Errors;

namespace ProtoHierarchy.Api;

/// <summary>Hands each handler the request that the REST layer read, and is the one place that translates errors.</summary>
internal sealed partial class CallInterceptor(IEnumerable<FaultExplainer> explainers, ILogger<CallInterceptor> logger)
    : Interceptor
{
    public override async Task<TResponse> UnaryServerHandler<TRequest, TResponse>(
        TRequest request,
        ServerCallContext context,
        UnaryServerMethod<TRequest, TResponse> continuation
    )
    {
        var rest = context.GetHttpContext().Features.Get<RestCall>();
        try
        {
            var response = await continuation((TRequest?)rest?.Request ?? request, context);
            rest?.Response = (IMessage)response;
            return response;
        }
        catch (Exception error) when (IsOurs(error, context))
        {
            throw Translate(error, request, context, rest);
        }
    }

    public override async Task ServerStreamingServerHandler<TRequest, TResponse>(
        TRequest request,
        IServerStreamWriter<TResponse> responseStream,
        ServerCallContext context,
        ServerStreamingServerMethod<TRequest, TResponse> continuation
    )
    {
        var rest = context.GetHttpContext().Features.Get<RestCall>();
        try
        {
            var stream =
                rest is not null && rest.Route.Kind == Verb.Watch
                    ? new EventWriter<TResponse>(context.GetHttpContext().Response, rest)
                    : responseStream;
            await continuation((TRequest?)rest?.Request ?? request, stream, context);
        }
        catch (Exception error) when (IsOurs(error, context))
        {
            // Over REST the error is the stream's last line, which the REST layer writes.
            var translated = Translate(error, request, context, rest);
            if (rest?.Error is null)
            {
                throw translated;
            }
        }
    }

    private static bool IsOurs(Exception error, ServerCallContext context) =>
        error is ApiException
        || (
            error is not RpcException
            && context.GetHttpContext().GetEndpoint()?.Metadata.GetMetadata<MethodDescriptor>() is not null
        );

    private RpcException Translate(Exception error, object request, ServerCallContext context, RestCall? rest)
    {
        if (context.CancellationToken.IsCancellationRequested)
        {
            return new RpcException(new Status(StatusCode.Cancelled, "The call was cancelled."));
        }

        if (
            (
                error as ApiException
                ?? explainers.Reverse().Select(explain => explain(error)).FirstOrDefault(found => found is not null)
            )
            is not { } refusal
        )
        {
            LogFault(error, context.Method);
            refusal = new ApiException(ErrorReason.Internal, "The server failed. Its log has the cause.");
        }

        if (refusal.OfProperties is { } violations && (rest?.Request ?? request) is IMessage sent)
        {
            refusal = RequestPlaces.Name(violations, sent, context);
        }

        rest?.Error = refusal;
        return rest is null
            ? ErrorWriter.ToRpcException(refusal)
            : new RpcException(new Status((StatusCode)refusal.Codes.Grpc, refusal.Message));
    }

    [LoggerMessage(LogLevel.Error, "{Method} failed.")]
    private partial void LogFault(Exception error, string method);
}

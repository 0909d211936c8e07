using Google.Protobuf;
using Grpc.Core;
using Grpc.Core.Interceptors;

namespace GrpcAnimals.Client;

/// <summary>Gives a unary call a deadline, and a create or a batch update a request id, where the caller set none.</summary>
internal sealed class CallDefaults(TimeSpan timeout) : Interceptor
{
    public const string RequestId = "request_id";

    public override AsyncUnaryCall<TResponse> AsyncUnaryCall<TRequest, TResponse>(
        TRequest request,
        ClientInterceptorContext<TRequest, TResponse> context,
        AsyncUnaryCallContinuation<TRequest, TResponse> continuation
    ) => continuation(WithRequestId(request, context.Options), WithDeadline(context));

    public override TResponse BlockingUnaryCall<TRequest, TResponse>(
        TRequest request,
        ClientInterceptorContext<TRequest, TResponse> context,
        BlockingUnaryCallContinuation<TRequest, TResponse> continuation
    ) => continuation(WithRequestId(request, context.Options), WithDeadline(context));

    /// <summary>Sets it on a copy: a caller who sends one request twice means it twice.</summary>
    private static TRequest WithRequestId<TRequest>(TRequest request, CallOptions options)
    {
        var field = ((IMessage)request!).Descriptor.FindFieldByName(RequestId)?.Accessor;
        if (field?.GetValue((IMessage)request) is not "" || options.Headers?.Get("idempotency-key") is not null)
        {
            return request;
        }

        var copy = ((IDeepCloneable<TRequest>)request).Clone();
        field.SetValue((IMessage)copy!, Guid.CreateVersion7().ToString());
        return copy;
    }

    private ClientInterceptorContext<TRequest, TResponse> WithDeadline<TRequest, TResponse>(
        ClientInterceptorContext<TRequest, TResponse> context
    )
        where TRequest : class
        where TResponse : class =>
        context.Options.Deadline is not null || timeout == Timeout.InfiniteTimeSpan
            ? context
            : new(context.Method, context.Host, context.Options.WithDeadline(DateTime.UtcNow + timeout));
}

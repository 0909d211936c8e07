using Google.Protobuf.Reflection;
using Grpc.Core;
using Grpc.Core.Interceptors;

namespace ProtoHierarchy.Api.Standard;

/// <summary>A service's last interceptor. It answers the calls that no handler overrides, so no handler is made for them.</summary>
internal sealed class StandardAnswers : Interceptor
{
    private readonly Dictionary<string, (StandardMethod Method, ResourceCalls Calls)> _answered = [];

    /// <summary>Only at start-up.</summary>
    public void Add(StandardMethod method, ResourceCalls calls) => _answered[PathOf(method.Method)] = (method, calls);

    public bool Has(MethodDescriptor method) => _answered.ContainsKey(PathOf(method));

    public override async Task<TResponse> UnaryServerHandler<TRequest, TResponse>(
        TRequest request,
        ServerCallContext context,
        UnaryServerMethod<TRequest, TResponse> continuation
    ) =>
        _answered.TryGetValue(context.Method, out var own)
            ? (TResponse)
                await own.Calls.AnswerAsync(own.Method.Verb, (IMessage)request, context, own.Method.Method.OutputType)
            : await continuation(request, context);

    public override Task ServerStreamingServerHandler<TRequest, TResponse>(
        TRequest request,
        IServerStreamWriter<TResponse> responseStream,
        ServerCallContext context,
        ServerStreamingServerMethod<TRequest, TResponse> continuation
    ) =>
        !_answered.TryGetValue(context.Method, out var own) ? continuation(request, responseStream, context)
        : own.Method.Verb == Verb.Watch
            ? own.Calls.WatchAsync(
                (IMessage)request,
                context,
                MessageStream.Of(responseStream, own.Method.Method.OutputType)
            )
        : own.Calls.StreamAsync((IMessage)request, context, message => responseStream.WriteAsync((TResponse)message));

    private static string PathOf(MethodDescriptor method) => $"/{method.Service.FullName}/{method.Name}";
}

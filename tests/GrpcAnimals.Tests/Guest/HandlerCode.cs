using Grpc.Core.Interceptors;
using Microsoft.Extensions.DependencyInjection;

namespace GrpcAnimals.Tests;

/// <summary>Lets a test put code around the next call to a resource, as a hand-written handler would.</summary>
internal sealed class HandlerCode : Interceptor
{
    private Func<IServiceProvider, Func<Task>, Task>? _around;

    public static void AddTo(IServiceCollection services) =>
        services.AddSingleton<HandlerCode>().AddGrpc(grpc => grpc.Interceptors.Add<HandlerCode>());

    /// <summary>The code gets the request's context, and the call to make.</summary>
    public static void Around<TContext>(SampleHost host, Func<TContext, Func<Task>, Task> code)
        where TContext : notnull =>
        host.App.Services.GetRequiredService<HandlerCode>()._around = (scope, call) =>
            code(scope.GetRequiredService<TContext>(), call);

    public override async Task<TResponse> UnaryServerHandler<TRequest, TResponse>(
        TRequest request,
        ServerCallContext context,
        UnaryServerMethod<TRequest, TResponse> continuation
    )
    {
        TResponse? response = null;
        var around = Interlocked.Exchange(ref _around, null) ?? ((_, call) => call());
        await around(context.GetHttpContext().RequestServices, async () =>
            response = await continuation(request, context)
        );
        return response ?? Activator.CreateInstance<TResponse>();
    }
}

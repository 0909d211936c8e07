using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.DependencyInjection.Extensions;
using ProtoHierarchy.Api;
using ProtoHierarchy.Api.Rest;
using ProtoHierarchy.Errors;
using ProtoHierarchy.Methods;
using ProtoHierarchy.Model;
using ProtoHierarchy.Storage;
using ProtoHierarchy.Storage.Running;
using ProtoHierarchy.Storage.Shortcuts;

namespace ProtoHierarchy;

/// <summary>Lists the resources of one context that a service serves.</summary>
public sealed class HierarchyBuilder
{
    private readonly IServiceCollection _services;
    private readonly ContextSource _source;
    private readonly Action<Action<DbContextOptionsBuilder>> _configureContext;

    internal HierarchyBuilder(
        IServiceCollection services,
        ContextSource source,
        Action<Action<DbContextOptionsBuilder>> configureContext
    ) => (_services, _source, _configureContext) = (services, source, configureContext);

    /// <summary>
    /// Pairs a message with an entity class and its subclasses, and registers a <see cref="Resource{TMessage}"/>
    /// for handlers to call. The class need not have subclasses.
    /// </summary>
    public HierarchyBuilder AddResource<TMessage, TEntity>(Action<ResourceBuilder<TEntity>>? configure = null)
        where TMessage : IMessage<TMessage>, new()
        where TEntity : class
    {
        var resource = new ResourceBuilder<TEntity>(
            new(new TMessage().Descriptor, typeof(TEntity), _source.Type) { IsGuest = _source.IsGuest }
        );
        configure?.Invoke(resource);
        if (resource.Options.Rules is { } rules)
        {
            _services.TryAddScoped(rules);
            _source.HasRules = true;
        }

        if (resource.Options.ActsAfterCommit)
        {
            _configureContext(CommitWatcher.AddTo);
        }

        _services
            .AddSingleton(resource.Options)
            .AddSingleton(provider => new Resource<TMessage>(
                provider.GetRequiredService<HierarchyModel>(),
                provider.GetRequiredService<MethodTable>(),
                provider.GetRequiredService<RestRoutes>()
            ));
        return this;
    }

    /// <summary>
    /// Answers one of the application's own exceptions, as from a save hook, with the error that <paramref name="map"/>
    /// gives. It holds for all contexts, and the latest that gives an error wins. Null leaves it a fault, which is INTERNAL.
    /// </summary>
    public HierarchyBuilder MapException<TException>(Func<TException, ApiException?> map)
        where TException : Exception
    {
        _services.AddSingleton<FaultExplainer>(error => error is TException own ? map(own) : null);
        return this;
    }

    /// <summary>
    /// Bounds the memory that large requests take, which is several times their size. A request is large once more than
    /// 256 KB of it has arrived or been decoded. One limit holds for all contexts, and past it the answer is OVERLOADED.
    /// </summary>
    /// <param name="atOnce">How many may be handled at once.</param>
    /// <param name="waiting">How many more may wait.</param>
    public HierarchyBuilder LimitLargeRequests(int atOnce, int waiting)
    {
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(atOnce);
        ArgumentOutOfRangeException.ThrowIfNegative(waiting);
        _services.AddSingleton(_ => new LargeRequests(atOnce, waiting));
        return this;
    }

    /// <summary>Turns on a faster way to run, for the calls whose request makes no context of its own.</summary>
    internal HierarchyBuilder Use(Shortcut shortcut)
    {
        _source.Shortcut = shortcut;
        if (
            _services.LastOrDefault(service => service.ServiceType == _source.Type && !service.IsKeyedService)
                is { Lifetime: ServiceLifetime.Scoped } registered
            && registered.ImplementationType == _source.Type
        )
        {
            _services[_services.IndexOf(registered)] = ServiceDescriptor.Scoped(_source.Type, scope =>
                RequestState.CreateContext(scope, _source.Type)
            );
        }

        return this;
    }
}

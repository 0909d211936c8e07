using System.Reflection;
using System.Runtime.CompilerServices;
using Google.Protobuf.Reflection;
using Microsoft.AspNetCore.Http;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.DependencyInjection.Extensions;
using Microsoft.Extensions.Logging;
using ProtoHierarchy.Api;
using ProtoHierarchy.Api.Access;
using ProtoHierarchy.Errors;
using ProtoHierarchy.Model;
using ProtoHierarchy.Setup;
using ProtoHierarchy.Storage;
using ProtoHierarchy.Storage.Running;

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
        var resource = new ResourceBuilder<TEntity>(new(new TMessage().Descriptor, typeof(TEntity), _source.Type));
        configure?.Invoke(resource);
        if (resource.Options.Rules is { } rules)
        {
            _services.TryAddScoped(rules);
            _source.HasRules = true;
        }

        if (resource.Options.ActsAfterCommit)
        {
            _configureContext(WatchedTransaction.AddTo);
        }

        _services.AddSingleton(resource.Options);
        AddCalls(resource.Options.Descriptor);
        return this;
    }

    /// <summary>
    /// Adds each message of the application's services that has the name of a base entity class, apart from those that
    /// <see cref="AddResource"/> is called for, before or after. A service that is all hand-written is left alone.
    /// </summary>
    /// <param name="protoPackage">Looks only at the services of this package, such as <c>shop.v1</c>.</param>
    [MethodImpl(MethodImplOptions.NoInlining)]
    public HierarchyBuilder AddAllResources(string? protoPackage = null)
    {
        var messages = FoundMessages.In(new(Assembly.GetCallingAssembly(), _source.Type.Assembly), protoPackage);
        _services.AddSingleton(new FoundMessages(_source, messages));
        messages.ForEach(AddCalls);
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

    /// <summary>
    /// Sets how long a get, a page or a total of this context may take. The default is 10 seconds, and past it the
    /// answer is TIMED_OUT. A stream has that long for each of its pages.
    /// </summary>
    public HierarchyBuilder LimitReadTime(TimeSpan limit)
    {
        ArgumentOutOfRangeException.ThrowIfLessThanOrEqual(limit, TimeSpan.Zero);
        ArgumentOutOfRangeException.ThrowIfGreaterThan(limit, TimeSpan.FromDays(1));
        _source.ReadTimeLimit = limit;
        return this;
    }

    /// <summary>Sets how many watches of this context one server has at once. The default is 2,000, and past it the answer is OVERLOADED.</summary>
    public HierarchyBuilder LimitWatches(int most)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(most);
        _source.MostWatches = most;
        return this;
    }

    /// <summary>
    /// Says which zone the context's <see cref="DateTime"/> values are in, where neither the column nor a converter does.
    /// Start-up asks for this on a host that is not on UTC.
    /// </summary>
    public HierarchyBuilder TimesAreIn(TimeZoneInfo zone)
    {
        _source.TimeZone = zone;
        return this;
    }

    /// <summary>
    /// Says what tells one caller from another, in place of the principal's name identifier. A request id belongs to the
    /// caller that used it, and a revision shows it. It holds for all contexts, and all callers for whom it gives null are one.
    /// </summary>
    public HierarchyBuilder IdentifyCallers(Func<HttpContext, string?> name)
    {
        _services.AddSingleton(new CallerNames(name));
        return this;
    }

    internal HierarchyBuilder Use(Model.Rules.ValidatorKind validators)
    {
        _source.Validators = validators;
        return this;
    }

    /// <summary>Turns on a faster way to run, for the calls whose request makes no context of its own.</summary>
    internal HierarchyBuilder Use(Func<StartupContext, ILogger, IShortcut?> start)
    {
        _source.StartShortcut = start;
        if (
            _services.LastOrDefault(service => service.ServiceType == _source.Type && !service.IsKeyedService)
                is { Lifetime: ServiceLifetime.Scoped } registered
            && registered.ImplementationType == _source.Type
        )
        {
            _services[_services.IndexOf(registered)] = new(
                _source.Type,
                scope => RequestState.CreateContext(scope, _source.Type),
                ServiceLifetime.Scoped
            );
        }

        return this;
    }

    private void AddCalls(MessageDescriptor message)
    {
        var type = typeof(Resource<>).MakeGenericType(message.ClrType);
        _services.TryAddSingleton(type, provider =>
        {
            var resource = provider.GetRequiredService<HierarchyModel>().Find(message)
                ?? throw new InvalidOperationException(
                    $"{message.FullName} is not a resource: no base entity class has its name. Pair it with AddResource."
                );
            var calls = provider.GetRequiredService<CallTable>().Of(resource);
            return Activator.CreateInstance(type, BindingFlags.Instance | BindingFlags.NonPublic, null, [calls], null)!;
        });
    }
}

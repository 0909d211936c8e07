using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.Extensions.DependencyInjection;
using ProtoHierarchy.Api;
using ProtoHierarchy.Api.Rest;
using ProtoHierarchy.Methods;
using ProtoHierarchy.Model;
using ProtoHierarchy.Storage;

namespace ProtoHierarchy.Setup;

/// <summary>Gives each resource what answers its calls, with those of the package for changes if its context has that.</summary>
internal sealed class CallTable(IServiceProvider services, Stores stores) : IStartupFilter
{
    private readonly Dictionary<Type, IChangeCalls> _changes = (
        from store in stores.All
        let package = store.Database.Changes as IChangePackage
        where package is not null
        select (store.Source.Type, package.Start(services, store))
    ).ToDictionary();

    public ResourceCalls Of(ResourceModel resource) =>
        new(
            resource,
            services.GetRequiredService<MethodTable>()[resource],
            services.GetRequiredService<RestRoutes>(),
            _changes.GetValueOrDefault(resource.Options.ContextType)
        );

    public Action<IApplicationBuilder> Configure(Action<IApplicationBuilder> next) =>
        _changes.Values.OfType<IStartupFilter>().Aggregate(next, (inner, filter) => filter.Configure(inner));
}

/// <summary>Starts the package for changes, for one context. What it gives may also be a start-up filter.</summary>
internal interface IChangePackage : IChangeOptions
{
    IChangeCalls Start(IServiceProvider services, Store store);
}

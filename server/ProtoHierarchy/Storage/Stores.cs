using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Logging;

namespace ProtoHierarchy.Storage;

/// <summary>A store for each context that the application serves.</summary>
internal sealed class Stores(IEnumerable<ContextSource> sources, IServiceScopeFactory scopes, ILogger<Store> logger)
    : IDisposable
{
    private readonly Dictionary<Type, Store> _stores = sources.ToDictionary(
        source => source.Type,
        source => new Store(source, scopes, logger)
    );

    public IEnumerable<Store> All => _stores.Values;

    public Store this[Type context] => _stores[context];

    public void Dispose()
    {
        foreach (var store in All)
        {
            store.Dispose();
        }
    }
}

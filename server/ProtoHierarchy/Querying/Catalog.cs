using System.Linq.Expressions;
using ProtoHierarchy.Model;
using ProtoHierarchy.Storage;

namespace ProtoHierarchy.Querying;

/// <summary>What all queries on one store share.</summary>
internal sealed class Catalog(HierarchyModel model, Store store)
{
    public HierarchyModel Model { get; } = model;

    public Store Store { get; } = store;

    public Dialect Dialect { get; } =
        new(store.Provider)
        {
            PrefersConstant = store.PrefersConstant,
            SortsUnsetLast = store.SortsNullsLast,
            SeeksRuns = store.Provider is Provider.Sqlite or Provider.Postgres && !store.RefusesUnorderedLimits,
        };

    public QueryCache Cache { get; } = new();

    public QueryBinder BinderOf(Expression query) => new(Model, Store.Model, Dialect, query);
}

using System.Linq.Expressions;
using ProtoHierarchy.Model;
using ProtoHierarchy.Model.Rules;
using ProtoHierarchy.Storage;

namespace ProtoHierarchy.Querying;

/// <summary>What all queries on one store share.</summary>
internal sealed class Catalog(HierarchyModel model, Store store)
{
    public HierarchyModel Model { get; } = model;

    public Store Store { get; } = store;

    public Dialect Dialect { get; } =
        new(store.Database, store.Source.TimeZone) { PrefersConstant = store.PrefersConstant };

    public RuleTargets Targets { get; } = new(model);

    public QueryCache Cache { get; } = new();

    public QueryBinder BinderOf(Expression query) => new(Model, Store.Database.Model, Dialect, query);
}

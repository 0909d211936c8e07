using ProtoHierarchy.Model;
using ProtoHierarchy.Storage;

namespace ProtoHierarchy.Methods;

/// <summary>The methods of every resource.</summary>
internal sealed class MethodTable
{
    private readonly Dictionary<ResourceModel, ResourceMethods> _methods;

    public MethodTable(HierarchyModel model, Stores stores, TimeProvider clock)
    {
        model.Differences.ThrowIfAny();
        var sessions = stores.All.ToDictionary(store => store.Source.Type, store => new Sessions(new(model, store)));
        _methods = model.Resources.ToDictionary(
            resource => resource,
            resource => new ResourceMethods(resource, sessions[resource.Options.ContextType], clock)
        );
    }

    public ResourceMethods this[ResourceModel resource] => _methods[resource];
}

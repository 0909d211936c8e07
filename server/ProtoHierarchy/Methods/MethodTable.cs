using Microsoft.Extensions.Logging;
using ProtoHierarchy.Methods.Writing;
using ProtoHierarchy.Model;
using ProtoHierarchy.Storage;

namespace ProtoHierarchy.Methods;

/// <summary>The methods of every resource.</summary>
internal sealed class MethodTable
{
    private readonly Dictionary<ResourceModel, ResourceMethods> _methods;

    public MethodTable(HierarchyModel model, Stores stores, TimeProvider clock, ILogger<MethodTable> logger)
    {
        model.Differences.ThrowIfAny();
        var starters = stores.All.ToDictionary(store => store.Source.Type, store => new WorkStarter(new(model, store)));
        _methods = model.Resources.ToDictionary(
            resource => resource,
            resource => new ResourceMethods(resource, starters[resource.Options.ContextType], clock)
        );
        foreach (var resource in model.Resources)
        {
            SingleSaves.LogObstacles(resource, logger);
        }
    }

    public ResourceMethods this[ResourceModel resource] => _methods[resource];
}

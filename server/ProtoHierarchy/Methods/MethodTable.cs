using Microsoft.Extensions.DependencyInjection;
using ProtoHierarchy.Methods.Writing;
using ProtoHierarchy.Model;
using ProtoHierarchy.Storage;

namespace ProtoHierarchy.Methods;

/// <summary>The methods of every resource.</summary>
internal sealed class MethodTable
{
    private readonly Dictionary<ResourceModel, ResourceMethods> _methods = [];

    public MethodTable(HierarchyModel model, Stores stores, TimeProvider clock, IServiceProviderIsService registered)
    {
        model.Differences.ThrowIfAny();

        foreach (var store in stores.All)
        {
            var own = model.Resources.Where(resource => resource.Options.ContextType == store.Source.Type).ToList();
            var (sessions, validators) = (
                new Sessions(new(model, store)),
                new Validators(own, store.Source.Validators, registered)
            );
            if (validators.Problem is { } problem)
            {
                throw new InvalidOperationException(problem);
            }

            own.ForEach(resource => _methods[resource] = new(resource, sessions, validators, clock));
        }
    }

    public ResourceMethods this[ResourceModel resource] => _methods[resource];
}

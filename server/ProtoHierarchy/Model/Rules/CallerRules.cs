using Microsoft.Extensions.DependencyInjection;

namespace ProtoHierarchy.Model.Rules;

/// <summary>The rules of each resource for one call, each made and prepared when it is first needed.</summary>
internal sealed class CallerRules(IServiceProvider scope, CancellationToken cancellationToken)
{
    private Dictionary<ResourceModel, IRules>? _prepared;

    /// <summary>Null if the resource has none.</summary>
    public async ValueTask<IRules?> OfAsync(ResourceModel resource)
    {
        if (resource.Options.Rules is not { } type)
        {
            return null;
        }

        if (!(_prepared ??= []).TryGetValue(resource, out var rules))
        {
            rules = (IRules)scope.GetRequiredService(type);
            await rules.PrepareAsync(cancellationToken);
            _prepared[resource] = rules;
        }

        return rules;
    }
}

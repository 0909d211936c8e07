using Microsoft.Extensions.DependencyInjection;
using ProtoHierarchy.Model.Fields;

namespace ProtoHierarchy.Model.Rules;

/// <summary>
/// All that decides what one caller may see and change: policies, row rules and field rules. Every path asks here, and
/// each is worked out when a call first needs it.
/// </summary>
internal sealed class CallerAccess(
    IServiceProvider scope,
    Policies policies,
    RuleTargets targets,
    CancellationToken cancellationToken
)
{
    private readonly Dictionary<ResourceModel, ResourceAccess> _fields = [];
    private Dictionary<Type, IRules>? _prepared;
    private Dictionary<IRules, List<FieldRule>>? _fieldRules;
    private Dictionary<(ResourceModel, Right), Permission>? _permissions;

    /// <summary>Null if the resource has none.</summary>
    public async ValueTask<IRules?> RulesOfAsync(ResourceModel resource)
    {
        if (resource.Options.Rules is not { } type)
        {
            return null;
        }

        if (!(_prepared ??= []).TryGetValue(type, out var rules))
        {
            rules = (IRules)scope.GetRequiredService(type);
            await rules.PrepareAsync(cancellationToken);
            _prepared[type] = rules;
        }

        return rules;
    }

    public async ValueTask<Permission> PermissionAsync(ResourceModel resource, Right right)
    {
        if (!(_permissions ??= []).TryGetValue((resource, right), out var permission))
        {
            permission = _permissions[(resource, right)] = await policies(resource, right);
        }

        return permission;
    }

    /// <summary>Whether a policy keeps the caller from all its rows, so that not even an id of one may be confirmed.</summary>
    public async ValueTask<bool> IsClosedAsync(ResourceModel? resource) =>
        resource is not null && await PermissionAsync(resource, Right.Get) == Permission.Denied;

    /// <summary>Refuses a change that a call makes on its way, and that the resource's own methods would not let the caller make.</summary>
    public async ValueTask RequireAsync(ResourceModel resource, Right right)
    {
        var permission = await PermissionAsync(resource, right);
        if (permission != Permission.Allowed && (permission != Permission.NoService || right == Right.Create))
        {
            var (verb, noun) = (right.ToString().ToLowerInvariant(), Wording.A(resource.Flat.Noun));
            throw new ApiException(
                ErrorReason.PermissionDenied,
                $"This call would {verb} {noun}, which {(permission == Permission.Denied ? "you may not do" : "the API has no method for")}."
            );
        }
    }

    /// <summary>Whether any rules have a say in its fields.</summary>
    public bool MayLimitFields(ResourceModel resource) => targets.Limiting(resource).Length > 0;

    public async ValueTask<ResourceAccess> FieldsOfAsync(ResourceModel resource)
    {
        if (!_fields.TryGetValue(resource, out var access))
        {
            access = new(resource);
            await AddRulesAsync(access);
            await AddPoliciesAsync(access);
            _fields[resource] = access;
        }

        return access;
    }

    private async ValueTask AddRulesAsync(ResourceAccess access)
    {
        foreach (var ruled in targets.Limiting(access.Resource))
        {
            var rules = (await RulesOfAsync(ruled))!;
            if (!(_fieldRules ??= []).TryGetValue(rules, out var all))
            {
                all = _fieldRules[rules] = rules.Limit();
            }

            all.ForEach(rule => access.Add(rule, targets.Of(ruled, rule.Name, access.Resource)));
        }
    }

    /// <summary>What the caller may not get is neither nested nor filtered, and a link to it is not shown.</summary>
    private async ValueTask AddPoliciesAsync(ResourceAccess access)
    {
        foreach (var relation in access.Resource.Relations)
        {
            if (await PermissionAsync(relation.Target, Right.Get) != Permission.Allowed)
            {
                access.Limits.Add(
                    new([relation.Flat], relation.Navigation.DeclaringEntityType.ClrType) { Hides = true }
                );
            }
        }

        foreach (var later in access.Resource.Reads.Later)
        {
            if (later.Field is LinkField links && await IsClosedAsync(links.Link.Far.Target))
            {
                access.Limits.Add(new([links.Flat], links.Member.Owner) { Hides = true, Locks = true });
            }
        }
    }
}

using Google.Protobuf.Reflection;
using Microsoft.AspNetCore.Authorization;
using Microsoft.AspNetCore.Builder;
using ProtoHierarchy.Api.Access;
using ProtoHierarchy.Api.Standard;
using ProtoHierarchy.Model;
using ProtoHierarchy.Querying;

namespace ProtoHierarchy;

/// <summary>The endpoints of the services that were mapped, on both protocols.</summary>
public sealed class HierarchyEndpoints : IEndpointConventionBuilder
{
    private static readonly AllowAnonymousAttribute s_opened = new();

    private readonly List<(IEndpointConventionBuilder Endpoints, ServiceDescriptor Service)> _services;
    private readonly HierarchyModel _model;
    private readonly HashSet<MethodDescriptor>? _chosen;

    internal HierarchyEndpoints(
        List<(IEndpointConventionBuilder, ServiceDescriptor)> services,
        HierarchyModel model,
        HashSet<MethodDescriptor>? chosen = null
    ) => (_services, _model, _chosen) = (services, model, chosen);

    /// <summary>Some methods of one resource, as in <c>For&lt;Payment&gt;(StandardMethods.Writes).RequireAuthorization("clerks")</c>.</summary>
    /// <typeparam name="TResource">Its base entity class, or its message.</typeparam>
    /// <exception cref="InvalidOperationException">There is no such method, so that a policy would guard nothing.</exception>
    public IEndpointConventionBuilder For<TResource>(StandardMethods methods = StandardMethods.All) =>
        Choose(methods, typeof(TResource).Name, resource =>
            resource.Entity.ClrType == typeof(TResource) || resource.Flat.Descriptor.ClrType == typeof(TResource)
        );

    /// <summary>Some methods of every resource.</summary>
    /// <exception cref="InvalidOperationException">There is no such method.</exception>
    public IEndpointConventionBuilder For(StandardMethods methods) => Choose(methods, "any resource", _ => true);

    /// <inheritdoc/>
    public void Add(Action<EndpointBuilder> convention) =>
        _services.ForEach(mapped => mapped.Endpoints.Add(IfChosen(convention)));

    /// <inheritdoc/>
    public void Finally(Action<EndpointBuilder> finallyConvention) =>
        _services.ForEach(mapped => mapped.Endpoints.Finally(IfChosen(finallyConvention)));

    private Action<EndpointBuilder> IfChosen(Action<EndpointBuilder> convention) =>
        endpoint =>
        {
            if (_chosen is null || endpoint.Metadata.OfType<MethodDescriptor>().Any(_chosen.Contains))
            {
                var before = endpoint.Metadata.Count;
                convention(endpoint);
                SettleAnonymous(endpoint.Metadata, before);
            }
        };

    /// <summary>
    /// In ASP.NET Core, AllowAnonymous beats any policy, which would open what a team means to guard. Here a later line
    /// beats it, and one for all methods opens only those that nothing else guards.
    /// </summary>
    private void SettleAnonymous(IList<object> metadata, int firstAdded)
    {
        for (var index = firstAdded; index < metadata.Count; index++)
        {
            metadata[index] = metadata[index] is IAllowAnonymous ? s_opened : metadata[index];
        }

        var opensAll = _chosen is null && metadata.Skip(firstAdded).Any(added => added is IAllowAnonymous);
        if (metadata.Skip(opensAll ? 0 : firstAdded).Any(EndpointPolicy.IsGuard))
        {
            // What an earlier line opened by name stays open beside one for all.
            var first = opensAll ? firstAdded : 0;
            for (var index = metadata.Count - 1; index >= first; index--)
            {
                if (ReferenceEquals(metadata[index], s_opened))
                {
                    metadata.RemoveAt(index);
                }
            }
        }
    }

    private HierarchyEndpoints Choose(StandardMethods kinds, string what, Func<ResourceModel, bool> isMeant)
    {
        var chosen = new HashSet<MethodDescriptor>();
        foreach (var (_, service) in _services)
        {
            var standard = service
                .Methods.Select(method => StandardMethod.Find(method, _model))
                .OfType<StandardMethod>()
                .ToList();
            var own = standard.FindAll(method => isMeant(method.Resource));
            chosen.UnionWith(own.Where(method => (kinds & method.Verb.Kind) != 0).Select(method => method.Method));
            if (own.Count > 0 && kinds.HasFlag(StandardMethods.Custom))
            {
                chosen.UnionWith(service.Methods.Except(standard.Select(method => method.Method)));
            }
        }

        return chosen.Count > 0
            ? new(_services, _model, chosen)
            : throw new InvalidOperationException(
                $"No method of the kind {kinds} is mapped for {what}. Name a base entity class or its message, and methods that its proto has."
            );
    }
}

using Google.Protobuf.Reflection;
using Grpc.AspNetCore.Server;
using Grpc.Core;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;
using ProtoHierarchy.Api.Standard;
using ProtoHierarchy.Model;
using ProtoHierarchy.Model.Fields;
using ProtoHierarchy.Model.Rules;
using ProtoHierarchy.Model.Values;

namespace ProtoHierarchy.Api.Access;

/// <summary>The methods that are mapped and that something answers, each with its gRPC endpoint and so with its policy.</summary>
internal sealed class ServedMethods
{
    private readonly Dictionary<(ResourceModel, Right), Endpoint[]> _byRight = [];
    private readonly HashSet<Type> _withService;

    /// <summary>It must not be made before all endpoints are mapped.</summary>
    public ServedMethods(EndpointDataSource source, HierarchyModel model, StandardAnswers answers)
    {
        All = (
            from endpoint in source.Endpoints
            let method = endpoint.Metadata.GetMetadata<MethodDescriptor>()
            let handlers = endpoint.Metadata.GetMetadata<GrpcMethodMetadata>()?.ServiceType
            where method is not null && handlers is not null && endpoint.Metadata.GetMetadata<Rest.RestRoute>() is null
            where answers.Has(method) || handlers.Overrides(method.Name, GeneratedBaseOf(handlers))
            select (Method: method, Endpoint: endpoint)
        ).ToLookup(served => served.Method, served => served.Endpoint);

        var standard = All.Select(served => StandardMethod.Find(served.Key, model))
            .OfType<StandardMethod>()
            .OrderBy(method => Verb.All.ToList().IndexOf(method.Verb))
            .ToList();
        _withService = [.. standard.Select(method => method.Resource.Options.EntityType)];
        foreach (var resource in model.Resources)
        {
            var hasMethods = standard.Exists(method => method.Resource == resource);
            foreach (var right in Enum.GetValues<Right>())
            {
                // Another version's message may show other fields, but its write changes the same row.
                var deciding = standard
                    .Where(method => (method.Verb.Kind & KindOf(right)) != 0)
                    .Where(method =>
                        right == Right.Get
                            ? method.Resource == resource || (!hasMethods && IsPartOf(resource, method.Resource))
                            : IsOfSameRows(method.Resource.Options, resource.Options)
                    )
                    .DistinctBy(method => method.Resource);
                _byRight[(resource, right)] = [.. deciding.SelectMany(method => All[method.Method])];
            }
        }
    }

    public ILookup<MethodDescriptor, Endpoint> All { get; }

    /// <summary>The first of a kind decides: Get before List, and Create before a batch.</summary>
    public async ValueTask<Permission> PermissionAsync(HttpContext http, ResourceModel resource, Right right)
    {
        var endpoints = _byRight[(resource, right)];
        if (endpoints.Length == 0)
        {
            return _withService.Contains(resource.Options.EntityType) ? Permission.NoMethod : Permission.NoService;
        }

        foreach (var endpoint in endpoints)
        {
            if (await EndpointPolicy.FindRefusalAsync(http, endpoint) is null)
            {
                return Permission.Allowed;
            }
        }

        return Permission.Denied;
    }

    public bool CanBeRead(ResourceModel resource) => _byRight[(resource, Right.Get)].Length > 0;

    /// <summary>Whether a message shows nothing that another of its package does not. Two proto files can nest each other only so.</summary>
    private static bool IsPartOf(ResourceModel part, ResourceModel whole) =>
        part.Package == whole.Package
        && IsOfSameRows(part.Options, whole.Options)
        && part.Relations.IsEmpty
        && part.Fields.All(field =>
            field is not ObjectField
            && whole.Fields.Any(other =>
                (other.Member.Owner, other.Member.Name) == (field.Member.Owner, field.Member.Name)
            )
        );

    private static bool IsOfSameRows(ResourceOptions one, ResourceOptions other) =>
        one.EntityType == other.EntityType && one.ContextType == other.ContextType;

    private static Type GeneratedBaseOf(Type handlers) =>
        handlers.IsDefined(typeof(BindServiceMethodAttribute), inherit: false)
            ? handlers
            : GeneratedBaseOf(handlers.BaseType!);

    private static StandardMethods KindOf(Right right) =>
        right switch
        {
            Right.Get => StandardMethods.Reads,
            Right.Create => StandardMethods.Create,
            Right.Update => StandardMethods.Update,
            _ => StandardMethods.Delete,
        };
}

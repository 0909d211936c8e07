using Humanizer;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;
using ProtoHierarchy.Api.OpenApi;
using ProtoHierarchy.Api.Rest;
using ProtoHierarchy.Api.Standard;
using ProtoHierarchy.Model;
using ProtoHierarchy.Model.Relations;

namespace ProtoHierarchy.Api.Pages;

/// <summary>The resources that have standard methods on REST, in the shapes that Files/browse/model.d.ts declares.</summary>
internal sealed class ModelOutline
{
    private readonly ProtoComments _comments = new();
    private readonly ILookup<ResourceModel, (StandardMethod Standard, RestRoute Route, string Group)> _served;

    public ModelOutline(HierarchyModel model, IEnumerable<Endpoint> endpoints)
    {
        _served = (
            from endpoint in endpoints.OfType<RouteEndpoint>()
            let route = endpoint.Metadata.GetMetadata<RestRoute>()
            let standard = route is null ? null : StandardMethod.Find(route.Method, model)
            where standard is not null
            select (Standard: standard, Route: route, Group: GroupOf(endpoint, route))
        ).ToLookup(served => served.Standard.Resource);
        Title = string.Join(", ", _served.Select(served => served.Key.Flat.Descriptor.File.Package).Distinct());
        Resources = [.. _served.Select(served => Of(served.Key))];
    }

    public string Title { get; }

    public IReadOnlyList<object> Resources { get; }

    /// <summary>What a route group puts before the proto's path.</summary>
    private static string GroupOf(RouteEndpoint endpoint, RestRoute route) =>
        string.Concat(
            endpoint
                .RoutePattern.RawText!.Split('/', StringSplitOptions.RemoveEmptyEntries)
                .SkipLast(route.Template.TrimEnd('/').Count('/'))
                .Select(segment => $"/{segment}")
        );

    /// <summary>What the page's URLs call it. Two packages may each have a resource of one name.</summary>
    private string? KeyOf(ResourceModel? resource) =>
        resource is null || !_served.Contains(resource) ? null
        : _served.Count(other => other.Key.Name == resource.Name) > 1 ? resource.Flat.Descriptor.FullName
        : resource.Name.Pluralize().Camelize();

    private object Of(ResourceModel resource)
    {
        var fields = new FieldOutline(resource, KeyOf, _comments);
        return new
        {
            Key = KeyOf(resource),
            resource.Name,
            resource.Flat.Noun,
            Title = resource.Name.Pluralize().Humanize(),
            resource.Flat.Discriminator,
            Etag = resource.Etag?.Name,
            resource.IsSoftDeleted,
            DeleteTime = resource.DeleteTimeField?.Name,
            Queries = resource.Options.Queries.Select(query => query.Name).ToList(),
            Classes = resource
                .Classes.Select(type => new
                {
                    type.Name,
                    type.Flat.IsConcrete,
                    Base = type.Flat.Parent?.Name,
                    Path = type.Flat.ProtoPath,
                    Fields = fields.Of(type),
                })
                .ToList(),
            Routes = _served[resource]
                .Select(served => new
                {
                    Kind = served.Standard.Verb.Name,
                    Rpc = $"{served.Route.Method.Service.FullName}/{served.Route.Method.Name}",
                    served.Route.Verb,
                    Template = served.Group + served.Route.FlatTemplate,
                    Takes = served
                        .Route.Input.Fields.Where(field => field.Scalar is not null)
                        .Select(field => field.Name)
                        .ToList(),
                    Holder = served.Standard.Verb.HasRows
                        ? resource.FieldIn(served.Route.Input, served.Standard.Verb.IsPlural).Name
                        : null,
                    Page = served.Standard.Verb.Kind == StandardMethods.List
                        ? resource.FieldIn(served.Route.Output, repeated: true).Name
                        : null,
                    BodyIsRequest = served.Route.Body == served.Route.Input,
                })
                .ToList(),
            Dependents = (
                from holder in _served.Select(served => served.Key)
                from parent in holder.Parents
                where parent.Reference.Target == resource && parent.Reference.TargetField is not null
                select Of(holder, parent)
            ).ToList(),
        };
    }

    /// <summary>The rows of <paramref name="holder"/> that belong to one row of another resource.</summary>
    private object Of(ResourceModel holder, Parent parent)
    {
        var (reference, owner) = (parent.Reference, parent.Reference.Target!);
        return new
        {
            Resource = KeyOf(holder),
            Parameter = parent.Name,
            By = reference.TargetField!.Name,
            Class = owner.Classes.FirstOrDefault(type => type.ClrType == reference.Principal.Owner)?.Name,
            Field = parent.Link is null && reference.HasOwnField ? reference.Field!.Name : null,
            Nested = owner
                .Relations.FirstOrDefault(relation => !relation.LeadsToParent && relation.Reference.IsSameAs(reference))
                ?.Flat.Name,
        };
    }
}

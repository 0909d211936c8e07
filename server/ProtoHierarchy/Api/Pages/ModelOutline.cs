using Humanizer;
using ProtoHierarchy.Api.OpenApi;
using ProtoHierarchy.Api.Standard;
using ProtoHierarchy.Methods;
using ProtoHierarchy.Model;
using ProtoHierarchy.Model.Relations;

namespace ProtoHierarchy.Api.Pages;

/// <summary>The resources of the routes that one caller may use, in the shapes that Files/browse/model.d.ts declares.</summary>
internal sealed class ModelOutline(List<ServedRoute> routes, ProtoComments comments)
{
    private readonly ILookup<ResourceModel, ServedRoute> _served = routes.ToLookup(served => served.Standard.Resource);

    public string Title => string.Join(", ", _served.Select(served => served.Key.Package).Distinct());

    /// <summary>What the page's URLs call it. Two packages may each have a resource of one name.</summary>
    public string? KeyOf(ResourceModel? resource) =>
        resource is null || !_served.Contains(resource) ? null
        : _served.Count(other => other.Key.Name == resource.Name) > 1 ? resource.Flat.Descriptor.FullName
        : resource.Name.Pluralize().Camelize();

    public object Of(ResourceModel resource, Refusals refusals)
    {
        var fields = new FieldOutline(resource, KeyOf, comments, refusals.Limits);
        return new
        {
            Key = KeyOf(resource),
            resource.Name,
            resource.Flat.Noun,
            Title = resource.Name.Pluralize().Humanize(),
            resource.Flat.Discriminator,
            Etag = resource.Etag?.Name,
            resource.IsSoftDeleted,
            HasRules = resource.Options is { ReadsRows: true } or { LimitsFields: true },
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
                .Where(served => !IsRefused(served.Standard.Verb, refusals))
                .Select(served => new
                {
                    Kind = served.Standard.Verb.Name,
                    Rpc = $"{served.Route.Method.Service.FullName}/{served.Route.Method.Name}",
                    served.Route.Verb,
                    Template = served.Group + served.Route.FlatTemplate,
                    Takes = served
                        .Route.Input.Fields.Where(field => field.Scalar is not null)
                        .Where(field =>
                            field.Name != StandardField.Purge.Name || !refusals.Writes.Contains(WriteKind.Purge)
                        )
                        .Select(field => field.Name)
                        .ToList(),
                    Holder = served.Standard.Verb.HasRows
                        ? resource.FieldIn(served.Route.Input, served.Standard.Verb.IsPlural).Name
                        : null,
                    Page = served.Standard.Verb == Verb.List
                        ? resource.FieldIn(served.Route.Output, repeated: true).Name
                        : null,
                    BodyIsRequest = served.Route.Body == served.Route.Input,
                })
                .ToList(),
            Dependents = (
                from holder in _served.Select(served => served.Key)
                from parent in holder.Parents
                where parent.Reference.Target == resource && parent.Reference.TargetField is not null
                where !refusals.Access.Hides(parent.Reference.ForeignKey)
                select Of(holder, parent)
            ).ToList(),
        };
    }

    private static bool IsRefused(Verb verb, Refusals refusals) =>
        verb == Verb.Undelete
            ? refusals.Writes.Contains(WriteKind.Undelete)
            : (verb.Kind == StandardMethods.Update && refusals.Writes.Contains(WriteKind.Update))
                || (verb.Kind == StandardMethods.Delete && refusals.Writes.Contains(WriteKind.Delete));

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

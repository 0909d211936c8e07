using Humanizer;
using ProtoHierarchy.Api.OpenApi;
using ProtoHierarchy.Api.Routing;
using ProtoHierarchy.Api.Standard;
using ProtoHierarchy.Methods;
using ProtoHierarchy.Methods.Deleting;
using ProtoHierarchy.Model;
using ProtoHierarchy.Model.Fields;
using ProtoHierarchy.Model.Relations;

namespace ProtoHierarchy.Api.Pages;

/// <summary>The resources of the routes that one caller may use, in the shapes that Files/browse/model.d.ts declares.</summary>
internal sealed class ModelOutline(List<ServedRoute> routes, ProtoComments comments)
{
    public ILookup<ResourceModel, ServedRoute> Served { get; } = routes.ToLookup(served => served.Standard.Resource);

    public string Title => string.Join(", ", Served.Select(served => served.Key.Package).Distinct());

    /// <summary>What the page's URLs call it. Two packages may each have a resource of one name.</summary>
    public string? KeyOf(ResourceModel? resource) =>
        resource is null || !Served.Contains(resource) ? null
        : Served.Count(other => other.Key.Name == resource.Name) > 1 ? resource.Flat.Descriptor.FullName
        : resource.Name.Pluralize().Camelize();

    /// <summary>The resource that the page calls so, if the caller has one of these methods for it.</summary>
    public ResourceModel? Find(string? key, params Verb[] verbs) =>
        routes
            .Select(route => route.Standard)
            .FirstOrDefault(own => verbs.Contains(own.Verb) && KeyOf(own.Resource) == key)
            ?.Resource;

    public object Of(ResourceModel resource, Preview preview)
    {
        var fields = new FieldOutline(resource, KeyOf, comments, preview);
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
            preview.IsSearched,
            DeleteTime = resource.DeleteTimeField?.Name,
            Queries = resource.Options.Queries.Select(query => query.Name).ToList(),
            Classes = resource
                .Classes.Select(type => new
                {
                    type.Name,
                    CanCreate = fields.CanCreate(type),
                    Becomes = preview.ClassChanges[type].Select(next => next.Name).ToList(),
                    Base = type.Flat.Parent?.Name,
                    Path = type.Flat.ProtoPath,
                    Fields = fields.Of(type),
                })
                .ToList(),
            Routes = new RouteOutline(resource, preview, fields).Of(Served[resource]),
            Dependents = (
                from holder in Served.Select(served => served.Key)
                from parent in ParentsOf(holder)
                where parent.Reference.Target == resource && parent.Reference.TargetField is not null
                where !preview.Access.Hides(parent.Reference.ForeignKey)
                select Of(holder, parent)
            ).ToList(),
        };
    }

    public object Of(DeleteEffect effect) =>
        new
        {
            Resource = KeyOf(effect.Holder),
            effect.Rows,
            effect.Outcome,
            effect.NeedsForce,
            IsBlocking = effect.Fate == Fate.Blocking,
            effect.CountsDeleted,
            Ways = effect.WaysToList().Select(way => new[] { way.Name, way.Value }),
        };

    /// <summary>Links that the API has only at the holder's end count too, under the name of that field.</summary>
    private static IEnumerable<Parent> ParentsOf(ResourceModel holder) =>
        holder
            .Parents.Concat(
                holder.Fields.OfType<LinkField>().Select(links => new Parent(links.Name, links.Link.Far, links.Link))
            )
            .DistinctBy(
                parent => parent.Reference,
                EqualityComparer<Reference>.Create((one, other) => one!.IsSameAs(other!), _ => 0)
            );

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
            Field = reference.HasOwnField
                ? reference.Field!.Name
                : holder.Fields.OfType<LinkField>().FirstOrDefault(links => links.Link.Far.IsSameAs(reference))?.Name,
            Nested = owner
                .Relations.FirstOrDefault(relation => !relation.LeadsToParent && relation.Reference.IsSameAs(reference))
                ?.Flat.Name,
        };
    }
}

using System.Reflection;
using Google.Protobuf.Reflection;
using Microsoft.EntityFrameworkCore.Metadata;
using ProtoHierarchy.Errors;
using ProtoHierarchy.Model.Fields;
using ProtoHierarchy.Model.Members;
using ProtoHierarchy.Model.Relations;
using ProtoHierarchy.Model.Rules;
using ProtoHierarchy.Model.Values;

namespace ProtoHierarchy.Model.Pairing;

/// <summary>Links foreign keys to the resources that they refer to, and pairs message fields with navigations.</summary>
internal sealed class RelationPairing(HierarchyModel model, Func<MessageDescriptor, bool> isResource)
{
    private readonly Differences _differences = model.Differences;

    public void Pair()
    {
        foreach (
            var type in model.Resources.SelectMany(resource => resource.Classes).SelectMany(type => type.WithValues())
        )
        {
            foreach (
                var reference in type.References.Where(reference =>
                    reference.ForeignKey.DeclaringEntityType == type.Mapped
                )
            )
            {
                Link(reference, type.Fields, type.Flat);
            }
        }

        foreach (var resource in model.Resources)
        {
            var nested = resource
                .Classes.SelectMany(type => type.Flat.OwnFields)
                .Where(field => field.Scalar is null && isResource(field.Descriptor.MessageType));
            resource.Link([.. nested.Select(field => PairRelation(resource, field)).OfType<Relation>()]);
            foreach (var field in resource.Fields.OfType<LinkField>())
            {
                CheckLinks(resource, field);
            }
        }

        var relations = model.Resources.SelectMany(resource => resource.Relations).ToList();
        var links = model
            .Resources.SelectMany(resource => resource.Fields)
            .OfType<LinkField>()
            .Select(field => field.Link)
            .Concat(relations.Select(relation => relation.Link).OfType<Link>())
            .ToList();
        foreach (var resource in model.Resources)
        {
            resource.Link(Parent.AllOf(resource, relations, links));
            CheckRequired(resource);
            CheckComputed(resource);
        }
    }

    private void Link(Reference reference, IReadOnlyList<FieldModel> fields, FlatClass holder)
    {
        var (columns, principal) = (reference.Own.Columns, reference.ForeignKey.PrincipalEntityType);
        var field = fields
            .Where(field => field.Member.Columns.Intersect(columns).Any())
            .OrderByDescending(field => field.Member.Columns.SequenceEqual(columns))
            .ThenByDescending(field => field.IsWritable)
            .ThenBy(field => field.Name == "id")
            .ThenByDescending(field => field.Member.Columns.Contains(columns[^1]))
            .FirstOrDefault();
        var target = model.Find(principal, holder.Details.File.Package);
        reference.Link(target, field, isChecked: target is not null || principal.HasOwnFilter());
    }

    private Link Linked(Link link, FlatClass holder)
    {
        Link(link.Near, [], holder);
        Link(link.Far, [], holder);
        link.ServeBy(model.Find(link.Navigation.JoinEntityType));
        return link;
    }

    private Relation? PairRelation(ResourceModel resource, FlatField field)
    {
        if (model.HeldBy(field) is not { } target)
        {
            return null;
        }

        var (entity, name) = (resource.ClassOf(field.Owner).Entity, field.Descriptor.FullName);
        var navigation = entity
            .GetNavigations()
            .Concat<INavigationBase>(entity.GetSkipNavigations())
            .FirstOrDefault(found =>
                resource.Options.Pairs(field.Descriptor.Name, entity.ClrType, found.Name, found.PropertyInfo)
            );
        if (
            navigation is null
            || !target.Entity.IsAssignableFrom(navigation.TargetEntityType)
            || navigation.IsCollection != field.Descriptor.IsRepeated
        )
        {
            _differences.Add(
                $"{name} needs {entity.ShortName()}.{field.Descriptor.PropertyName} to be a navigation to {(field.Descriptor.IsRepeated ? "many" : "one")} {target.Entity.ShortName()}. Remove the field, or pair it: .Rename(row => row.Other, \"{field.Descriptor.Name}\")"
            );
            return null;
        }

        var link = navigation is ISkipNavigation skip ? Linked(new Link(skip), field.Owner) : null;
        var holder = navigation is INavigation { IsOnDependent: true } ? resource : target;
        if (
            (
                link?.Near
                ?? holder.References.FirstOrDefault(key => key.ForeignKey == ((INavigation)navigation).ForeignKey)
            )
            is not { } reference
        )
        {
            return null;
        }

        var relation = new Relation(field, navigation, target, reference) { Link = link };
        if (navigation.IsCollection)
        {
            RequireToken(
                field,
                relation.NextPageToken,
                field.Descriptor.Name,
                $"holds the first {Limits.DefaultPageSize}"
            );
        }

        if ((link is not null || relation.LeadsToParent) && !field.IsOutputOnly)
        {
            _differences.Add(
                $"{name} must be OUTPUT_ONLY, since it is written through ids. Add [(google.api.field_behavior) = OUTPUT_ONLY] to it."
            );
        }

        return relation;
    }

    private void RequireToken(FlatField field, FlatField? token, string collection, string why)
    {
        if (token is not { IsOutputOnly: true, Descriptor.FieldType: FieldType.String })
        {
            var line = _differences.Line(
                field.Owner.Details,
                "string",
                Names.OfField(collection) + Names.TokenSuffix,
                isOutputOnly: true
            );
            _differences.Add($"{field.Descriptor.FullName} {why}, so it needs a token beside it. Add: {line}");
        }
    }

    private void CheckLinks(ResourceModel resource, LinkField field)
    {
        var (link, name) = (Linked(field.Link, field.Flat.Owner), field.Flat.Descriptor.FullName);
        var (other, collection) = (
            link.Navigation.TargetEntityType,
            resource.Options.NameOf(link.Name, link.Declaration)
        );
        if (link.Far.Target is not { } target)
        {
            _differences.Add(
                $"{name} holds ids of {other.ShortName()}, which is not served. Add it with AddResource, or remove the field."
            );
            return;
        }

        if (target.Id?.Flat.Descriptor is { } id && (field.Flat.Descriptor.FieldType != id.FieldType || !field.IsList))
        {
            var type = $"repeated {id.FieldType.ToString().ToLowerInvariant()}";
            _differences.Add(
                $"{name} must be a list of {id.FullName}. Write: {Differences.Line(type, field.Flat.Descriptor.Name, field.Flat.Descriptor.FieldNumber, field.Flat.IsOutputOnly)}"
            );
        }

        if (!resource.Relations.Any(relation => relation.Navigation == link.Navigation))
        {
            RequireToken(field.Flat, field.NextPageToken, collection, $"holds up to {Limits.BatchSize}");
        }

        if (!link.Near.ForeignKey.PrincipalKey.IsPrimaryKey() || !link.Far.ForeignKey.PrincipalKey.IsPrimaryKey())
        {
            _differences.Add(
                $"{name} holds ids, and the table that links the rows has alternate keys. Remove the field, and serve that table."
            );
        }

        if (field.IsWritable && model.Ruling(link.Navigation.JoinEntityType).Any())
        {
            _differences.Add(
                $"{name} must be OUTPUT_ONLY, since {link.Navigation.JoinEntityType.ShortName()} has rules. Links are written through that resource."
            );
        }
    }

    /// <summary>A create would otherwise refer to no row, and fail whatever the caller sends.</summary>
    private void CheckRequired(ResourceModel resource)
    {
        foreach (
            var reference in resource.References.Where(reference =>
                reference is { Field: null, ForeignKey.IsRequired: true }
            )
        )
        {
            var (key, options) = (reference.ForeignKey, resource.Options);
            var (navigation, message) = (
                key.DependentToPrincipal,
                resource.Classes.First(type => type.Entity == key.DeclaringEntityType).Flat.Details
            );
            if (
                reference.Own.Parts.All(part =>
                    part is ShadowMember
                    && !options.Excludes(part.Name, null)
                    && part.Column!.ValueGenerated == ValueGenerated.Never
                )
                && !options.LeavesOut(reference.Name, null, message)
                && (navigation is null || !options.Excludes(navigation.Name, navigation.PropertyInfo))
            )
            {
                var type = key.Properties is [var only] ? ValueCodecs.ProtoNameFor(only.ClrType, only) : null;
                _differences.Add(
                    $"{key.DeclaringEntityType.ShortName()} must refer to {Wording.A(key.PrincipalEntityType.ShortName())}, and {message.FullName} has no field for that. Add: {_differences.Line(message, type ?? "string", reference.Name)} or, if your own code sets it: .Exclude(\"{key.Properties[0].Name}\")"
                );
            }
        }
    }

    /// <summary>What it reads is loaded as EF includes it, which knows nothing of rules.</summary>
    private void CheckComputed(ResourceModel resource)
    {
        foreach (var field in resource.Fields.Where(field => field.Member is ClrMember))
        {
            var read = NavigationsRead.By((PropertyInfo)field.Member.Declaration!, resource.Entity.Model);
            if (
                read.Find(navigation => NavigationsRead.TypesOf(navigation).Any(type => model.Ruling(type).Any())) is
                { } ruled
            )
            {
                _differences.Add(
                    $"{field.Flat.Descriptor.FullName} is computed from {ruled.DeclaringEntityType.ShortName()}.{ruled.Name}, whose rules could hide rows that it counts. Remove the field."
                );
            }
        }
    }
}

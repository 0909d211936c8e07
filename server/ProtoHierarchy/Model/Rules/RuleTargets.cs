using System.Collections.Concurrent;
using Microsoft.EntityFrameworkCore.Metadata;
using ProtoHierarchy.Model.Fields;
using ProtoHierarchy.Model.Members;

namespace ProtoHierarchy.Model.Rules;

/// <summary>Finds, in any resource, the fields that would show or change what a field rule names.</summary>
internal sealed class RuleTargets(HierarchyModel model)
{
    private readonly ConcurrentDictionary<ResourceModel, ResourceModel[]> _limiting = [];
    private readonly ConcurrentDictionary<(ResourceModel, FieldName, ResourceModel), RuleTarget> _targets = [];

    /// <summary>One resource for each class of rules that can limit these fields: its own, and those of its relations.</summary>
    public ResourceModel[] Limiting(ResourceModel resource) => _limiting.GetOrAdd(resource, FindLimiting);

    /// <param name="ruled">Whose rules name it.</param>
    /// <param name="name">What they name.</param>
    /// <param name="resource">Whose fields are wanted.</param>
    public RuleTarget Of(ResourceModel ruled, FieldName name, ResourceModel resource) =>
        _targets.GetOrAdd((ruled, name, resource), static key => Find(key.Item1.Entity, key.Item2, key.Item3));

    private ResourceModel[] FindLimiting(ResourceModel resource)
    {
        var related = resource
            .Entity.GetDerivedTypesInclusive()
            .SelectMany(type =>
                type.GetForeignKeys()
                    .Select(key => key.PrincipalEntityType)
                    .Concat(type.GetReferencingForeignKeys().Select(key => key.DeclaringEntityType))
                    .Concat(type.GetSkipNavigations().Select(link => link.TargetEntityType))
            )
            .Prepend(resource.Entity);
        return [.. related.SelectMany(model.Ruling).Where(ruled => ruled.Options.LimitsFields).Distinct()];
    }

    private static RuleTarget Find(IEntityType root, FieldName name, ResourceModel resource)
    {
        var steps = name.Path.Split('.');
        var classes = root.GetDerivedTypesInclusive().Where(type => type.ClrType.IsAssignableTo(name.Class)).ToList();
        var members = classes
            .SelectMany(type => type.GetMembers())
            .Where(own => own.Name == steps[0])
            .Distinct()
            .ToList();
        var navigations = members
            .OfType<INavigationBase>()
            .Where(own => own is not INavigation { ForeignKey.IsOwnership: true })
            .ToList();
        if (
            members.Count == 0
            && !classes.Exists(type => ClrMember.PropertiesOf(type.ClrType).Any(own => own.Name == steps[0]))
        )
        {
            throw Wrong(name, "is no property of a mapped class");
        }

        if (navigations.Count > 0 && steps.Length > 1)
        {
            throw Wrong(
                name,
                $"is in another row. Name it in the rules of {navigations[0].TargetEntityType.GetRootType().ShortName()}"
            );
        }

        var named = members.OfType<IProperty>().ToList();
        var keys = navigations
            .SelectMany(own =>
                own is ISkipNavigation link
                    ? [link.ForeignKey, link.Inverse.ForeignKey]
                    : new[] { ((INavigation)own).ForeignKey }
            )
            .Concat(named.SelectMany(column => column.GetContainingForeignKeys()))
            .ToHashSet();
        var columns = navigations
            .OfType<INavigation>()
            .SelectMany(own =>
                own.ForeignKey.Properties.Where(column => !column.IsPrimaryKey())
                    .DefaultIfEmpty(own.ForeignKey.Properties[0])
            )
            .Concat(named)
            .ToHashSet();
        if (columns.Any(column => column.IsPrimaryKey() || column == resource.Version?.Member.Column))
        {
            throw Wrong(name, "is shown by the id or the etag, which every answer has");
        }

        // A condition is about the row of the end that the rule names, and says nothing of those at the other.
        var namesDependent = named.Count > 0 || navigations.Exists(own => own is INavigation { IsOnDependent: true });
        var found = new List<LimitedField>();
        void Add(FlatField[] path, bool isNamed)
        {
            var owner = resource.ClassOf(path[0].Owner).ClrType;
            var isNarrower = isNamed && !owner.IsAssignableTo(name.Class);
            found.Add(new(path, isNarrower ? name.Class : owner, isNamed, isNarrower));
        }

        foreach (var field in resource.Fields)
        {
            var owner = resource.ClassOf(field.Flat.Owner).ClrType;
            if (field is LinkField { Link: var link } && keys.Contains(link.Near.ForeignKey))
            {
                Add([field.Flat], navigations.Contains(link.Navigation));
            }
            else if (
                resource.Entity == root
                && field.Member.Name == steps[0]
                && classes.Exists(type => type.ClrType.IsAssignableTo(owner))
            )
            {
                if (PartsOf(field, steps[1..], name) is { } parts)
                {
                    Add([field.Flat, .. parts], isNamed: true);
                }
            }
            else if (field.Member.Columns.Any(columns.Contains))
            {
                Add([field.Flat], namesDependent);
            }
        }

        foreach (var relation in resource.Relations.Where(relation => keys.Contains(relation.Reference.ForeignKey)))
        {
            Add(
                [relation.Flat],
                navigations.Contains(relation.Navigation) || (namesDependent && relation.LeadsToParent)
            );
        }

        return new(found, keys, [.. navigations.OfType<ISkipNavigation>().Select(link => link.Inverse.ForeignKey)]);
    }

    /// <summary>Null if the message of the value has no such part.</summary>
    private static FlatField[]? PartsOf(FieldModel field, string[] steps, FieldName name)
    {
        if (steps.Length == 0)
        {
            return [];
        }

        if (field is not ObjectField { IsList: false } value)
        {
            throw Wrong(name, $"is inside {field.Member.Name}, which takes a rule only as a whole");
        }

        return
            value.Parts.Fields.FirstOrDefault(part => part.Member.Name == steps[0]) is { } next
            && PartsOf(next, steps[1..], name) is { } rest
            ? [next.Flat, .. rest]
            : null;
    }

    private static InvalidOperationException Wrong(FieldName name, string problem) =>
        new($"A field rule names {name}, which {problem}.");
}

/// <summary>What one field rule reaches in one resource.</summary>
/// <param name="Fields">The fields.</param>
/// <param name="Keys">The foreign keys whose values they would show, whether or not those have fields.</param>
/// <param name="ToLinked">For a many-to-many navigation, the key from its join table to the rows that are linked.</param>
internal sealed record RuleTarget(List<LimitedField> Fields, HashSet<IForeignKey> Keys, IForeignKey[] ToLinked);

/// <param name="Path">As <see cref="FieldLimit.Path"/>.</param>
/// <param name="Class">As <see cref="FieldLimit.Class"/>.</param>
/// <param name="IsNamed">False at the other end of a relation, where the rule holds with no exception.</param>
/// <param name="IsNarrower">Whether other classes have the field too, and the rule is not about them.</param>
internal sealed record LimitedField(FlatField[] Path, Type Class, bool IsNamed, bool IsNarrower);

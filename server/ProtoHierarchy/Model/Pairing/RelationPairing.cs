using ProtoHierarchy.Errors;
using ProtoHierarchy.Model.Rules;
using ProtoHierarchy.Querying;

namespace ProtoHierarchy.Model.Pairing;

/// <summary>Finds the foreign keys between resources, and pairs message fields with navigations.</summary>
internal sealed class RelationPairing(HierarchyModel model, List<string> problems)
{
    public void Pair()
    {
        var fields = model
            .Resources.SelectMany(resource => resource.Fields, (resource, field) => (resource, field))
            .ToList();
        fields.ForEach(pair => PairForeignKey(pair.field));
        foreach (var resource in model.Resources)
        {
            var relations = new List<Relation>();
            foreach (var field in resource.Flat.Fields.Where(field => field.Scalar is null))
            {
                if (PairRelation(resource, field, relations) is { } problem)
                {
                    problems.Add($"{field.Descriptor.FullName} {problem}");
                }
            }

            resource.Link(relations, fields.Where(pair => pair.field.Target == resource));
        }
    }

    private void PairForeignKey(FieldModel field)
    {
        foreach (var key in field.Property.GetContainingForeignKeys().Where(key => !key.IsBaseLinking()))
        {
            var principal = key.PrincipalEntityType;
            if (key.Properties.Count == 1 && key.PrincipalKey.IsPrimaryKey() && model.Find(principal) is { } target)
            {
                field.Link(key, target);
                return;
            }

            // The database would accept any row here, another tenant's too.
            if (key.Properties.Count == 1 && (principal.HasOwnFilter() || model.Ruling(principal).Any()))
            {
                field.Link(key, target: null);
            }
        }
    }

    private string? PairRelation(ResourceModel resource, FlatField field, List<Relation> relations)
    {
        var entity = resource.ClassOf(field.Owner).Entity;
        var property = $"{entity.ShortName()}.{field.Descriptor.PropertyName}";
        if (model.HeldBy(field) is not { } target)
        {
            return $"is a {field.Descriptor.MessageType.FullName}, which is neither a supported type for {property} nor added as a resource.";
        }

        var isList = field.Descriptor.IsRepeated;
        var navigation = entity
            .GetNavigations()
            .FirstOrDefault(found => ModelPairing.Matches(resource.Options, found, field));
        if (
            navigation is null
            || model.Find(navigation.TargetEntityType) != target
            || navigation.IsCollection != isList
            || navigation.IsOnDependent == isList
        )
        {
            return $"needs {property} to be a {(isList ? "one-to-many" : "many-to-one")} navigation to {target.Entity.ShortName()}.";
        }

        var holder = isList ? target : resource;
        var key = holder.Fields.FirstOrDefault(found =>
            found.Target is not null && found.Property == navigation.ForeignKey.Properties[0]
        );
        if (key is null)
        {
            return $"needs its foreign key {holder.Entity.ShortName()}.{navigation.ForeignKey.Properties[0].Name} to be a field of {holder.Flat.Descriptor.FullName}.";
        }

        var tokenName = field.Descriptor.Name + ModelPairing.TokenSuffix;
        var token = field.Owner.OwnFields.FirstOrDefault(found => found.Descriptor.Name == tokenName);
        if (isList && token is not { IsOutputOnly: true })
        {
            return $"holds the first {Limits.DefaultPageSize} of {property}, so it needs an OUTPUT_ONLY string {tokenName} beside it.";
        }

        if (!isList && !field.IsOutputOnly)
        {
            return $"must be OUTPUT_ONLY: {property} is written through {key.Flat.Descriptor.Name}.";
        }

        relations.Add(new Relation(field, navigation, target, key, token));
        return null;
    }
}

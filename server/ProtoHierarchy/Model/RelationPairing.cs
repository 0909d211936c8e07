namespace ProtoHierarchy;

/// <summary>Finds the foreign keys between resources, and pairs message fields with navigations.</summary>
internal sealed class RelationPairing(HierarchyModel model, List<string> problems)
{
    public void Pair()
    {
        foreach (var resource in model.Resources)
        {
            foreach (var field in resource.Fields)
            {
                var key = field
                    .Property.GetContainingForeignKeys()
                    .FirstOrDefault(key =>
                        key.Properties.Count == 1 && key.PrincipalKey.IsPrimaryKey() && !key.IsBaseLinking()
                    );
                if (key is not null && model.Find(key.PrincipalEntityType) is { } target)
                {
                    field.Target = (target, key.PrincipalEntityType);
                    target.Referrers.Add((resource, field));
                }
            }
        }

        foreach (var resource in model.Resources)
        {
            foreach (var field in resource.Flat.Fields.Where(field => field.Scalar is null))
            {
                if (PairRelation(resource, field) is { } problem)
                {
                    problems.Add($"{field.Descriptor.FullName} {problem}");
                }
            }
        }
    }

    private string? PairRelation(ResourceModel resource, FlatField field)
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

        resource.Relations.Add(new Relation(field, navigation, target, key, token));
        return null;
    }
}

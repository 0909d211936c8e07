using System.ComponentModel;
using System.Reflection;
using Microsoft.EntityFrameworkCore.Metadata;
using ProtoHierarchy.Model.Values;
using ProtoHierarchy.Querying;

namespace ProtoHierarchy.Model.Pairing;

/// <summary>Pairs one message's classes and fields with entity classes and properties, by name.</summary>
internal sealed class ModelPairing(ResourceOptions options, List<string> problems)
{
    public const string TokenSuffix = "_next_page_token";

    private static readonly Type[] s_keyTypes = [typeof(int), typeof(long), typeof(Guid)];

    private readonly List<ClassModel> _classes = [];

    /// <summary>Whether a property is the one that a field stands for.</summary>
    public static bool Matches(ResourceOptions options, IPropertyBase property, FlatField field)
    {
        var renamed = options.Renamed.FirstOrDefault(rename => IsMember(property, rename.Member)).Field;
        return SameName(renamed ?? property.Name, field.Descriptor.Name);
    }

    public static bool IsMember(IPropertyBase property, MemberInfo member) =>
        property.PropertyInfo?.HasSameMetadataDefinitionAs(member) == true;

    public static bool SameName(string left, string right) =>
        left.Replace("_", "").Equals(right.Replace("_", ""), StringComparison.OrdinalIgnoreCase);

    public ResourceModel? Pair(FlatSchema schema, IModel model)
    {
        var message = options.Descriptor.FullName;
        if (model.FindEntityType(options.EntityType) is not { BaseType: null } root)
        {
            problems.Add(
                $"{options.EntityType.Name}, paired with {message}, is not a base entity type of the context."
            );
            return null;
        }

        var before = problems.Count;
        try
        {
            PairClass(schema.Describe(options.Descriptor).Root, root, []);
        }
        catch (NotSupportedException error)
        {
            problems.Add(error.Message);
            return null;
        }

        var shared = _classes[0].Fields;
        if (
            root.FindPrimaryKey()?.Properties is not [{ ValueGenerated: ValueGenerated.OnAdd } key]
            || !s_keyTypes.Contains(key.ClrType)
            || !shared.Any(field => field.Property == key && field is { Name: "id", Flat.IsOutputOnly: true })
        )
        {
            problems.Add(
                $"{root.ShortName()} needs one generated int, long or Guid key, paired with an OUTPUT_ONLY field {message}.id. With a table per concrete type, SQLite can generate only a Guid."
            );
        }

        if (
            shared.Any(field => field.Name == "etag" && !(field.Flat.IsOutputOnly && field.Property.IsConcurrencyToken))
        )
        {
            problems.Add($"{message}.etag must be OUTPUT_ONLY, and {root.ShortName()} must configure it with HasEtag.");
        }

        problems.AddRange(
            from query in options.Queries
            from order in query.Order
            where
                !_classes
                    .SelectMany(type => type.Fields)
                    .Any(field => field.IsComparable && IsMember(field.Property, order.Member))
            select $"The query {query.Name} sorts by {order.Member.Name}, which is not a field of {message} that can be sorted."
        );
        return problems.Count == before ? new ResourceModel(options, _classes[0].Flat.Message, _classes) : null;
    }

    private void PairClass(FlatClass flat, IEntityType entity, IReadOnlyList<FieldModel> inherited)
    {
        var type = new ClassModel(flat, entity, [.. inherited, .. PairFields(flat, entity)]);
        _classes.Add(type);
        const BindingFlags AnyInstance = BindingFlags.Instance | BindingFlags.Public | BindingFlags.NonPublic;
        if (!entity.ClrType.IsAbstract && entity.ClrType.GetConstructor(AnyInstance, []) is null)
        {
            problems.Add(
                $"{entity.ShortName()}, paired with {flat.Details.FullName}, needs a constructor with no parameters."
            );
        }

        if (
            entity.GetChangeTrackingStrategy() != ChangeTrackingStrategy.Snapshot
            && !entity.ClrType.IsAssignableTo(typeof(INotifyPropertyChanged))
        )
        {
            problems.Add(
                $"{entity.ShortName()} needs a change-tracking proxy, which the library does not make. Remove UseChangeTrackingProxies."
            );
        }

        if (entity.ClrType.IsAbstract && flat.Children.Length == 0)
        {
            problems.Add(
                $"{entity.ShortName()} is abstract, but {flat.Details.FullName} has no oneof kind of subclasses."
            );
        }

        var subclasses = entity.GetDirectlyDerivedTypes().ToList();
        foreach (var child in flat.Children)
        {
            if (subclasses.Find(subclass => SameName(subclass.ClrType.Name, child.Name)) is { } match)
            {
                subclasses.Remove(match);
                PairClass(child, match, type.Fields);
            }
            else
            {
                problems.Add(
                    $"{child.Member!.FullName} has no entity class {child.Name} that derives from {entity.ShortName()}."
                );
            }
        }

        problems.AddRange(
            subclasses.Select(subclass =>
                $"The entity class {subclass.ShortName()} has no member in the oneof {flat.Details.FullName}.kind."
            )
        );
    }

    private List<FieldModel> PairFields(FlatClass flat, IEntityType entity)
    {
        var unpaired = entity
            .GetDeclaredProperties()
            .Where(property => !property.IsShadowProperty() && property != entity.FindDiscriminatorProperty())
            .Concat<IPropertyBase>(entity.GetDeclaredComplexProperties())
            .Concat(entity.GetDeclaredNavigations().Where(navigation => navigation.TargetEntityType.IsOwned()))
            .Where(property => !options.Excluded.Any(member => IsMember(property, member)))
            .ToList();
        var fields = new List<FieldModel>();
        foreach (var field in flat.OwnFields.Where(field => field.Scalar is not null && !IsPageToken(field)))
        {
            if (unpaired.Find(property => Matches(options, property, field)) is not IProperty property)
            {
                problems.Add(
                    $"{field.Descriptor.FullName} has no mapped property {entity.ShortName()}.{field.Descriptor.PropertyName}."
                );
                continue;
            }

            unpaired.Remove(property);
            if (ValueCodecs.Find(field, property, out var problem) is { } codec)
            {
                fields.Add(new FieldModel(field, property, codec));
            }
            else
            {
                problems.Add(
                    $"{field.Descriptor.FullName} cannot hold {entity.ShortName()}.{property.Name}: {problem}"
                );
            }
        }

        problems.AddRange(
            unpaired.Select(property =>
                property is IProperty
                    ? $"{entity.ShortName()}.{property.Name} has no field in {flat.Details.FullName}. Add one, or Exclude it."
                    : $"{entity.ShortName()}.{property.Name} is an owned or complex type, which {flat.Details.FullName} cannot hold. Exclude it."
            )
        );
        return fields;
    }

    private static bool IsPageToken(FlatField field) =>
        field.Owner.OwnFields.Any(list =>
            list.Scalar is null && list.Descriptor.Name + TokenSuffix == field.Descriptor.Name
        );
}

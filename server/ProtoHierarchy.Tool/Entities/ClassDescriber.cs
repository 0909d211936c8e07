using System.Reflection;
using Microsoft.EntityFrameworkCore.Metadata;
using ProtoHierarchy.Model;
using ProtoHierarchy.Model.Etags;
using ProtoHierarchy.Model.Exposure;
using ProtoHierarchy.Model.Fields;
using ProtoHierarchy.Model.Keys;
using ProtoHierarchy.Model.Members;
using ProtoHierarchy.Model.Values;

namespace ProtoHierarchy.Tool.Entities;

/// <summary>Lists the fields that the classes of one resource can have.</summary>
/// <param name="options">What the application says of the resource in code.</param>
/// <param name="registered">The same for all resources.</param>
internal sealed class ClassDescriber(ResourceOptions options, List<ResourceOptions> registered)
{
    /// <summary>No property can have these names.</summary>
    private const string IdProperty = "(id)";
    private const string EtagProperty = "(etag)";

    private readonly Stack<Type> _open = [];

    public ObjectShape OfEntity(IEntityType entity)
    {
        var factory = new Factory(entity.ClrType, entity);
        var members = factory
            .Members.Where(member =>
                member.Mapped!.DeclaringType == entity && member.Mapped != entity.FindDiscriminatorProperty()
            )
            .ToList();
        var version = entity.BaseType is null ? FindVersion(members) : null;
        var relations = new RelationDescriber(options, entity);
        List<FieldShape> fields =
        [
            .. entity.BaseType is null ? [OfKey(entity)] : Array.Empty<FieldShape>(),
            .. InOrder(
                entity.ClrType,
                [
                    .. members.Where(member => !IsExcluded(member)).Select(member => OfStored(member, entity, version)),
                    .. OfComputed(entity.ClrType, entity),
                ]
            ),
            .. relations.Describe(),
            .. entity.BaseType is null ? [OfEtag(version)] : Array.Empty<FieldShape>(),
        ];
        var subclasses = entity.GetDirectlyDerivedTypes().Select(OfEntity).ToList();
        var taken = subclasses
            .Select(subclass => subclass.Name)
            .Concat([
                "id",
                "etag",
                .. entity.GetRootType().GetDerivedTypes().Any()
                    ? [options.Discriminator, "kind"]
                    : Array.Empty<string>(),
            ])
            .ToList();
        fields = relations.NameForeignKeys(fields);
        fields = fields.ConvertAll(field =>
            field.Property is not (IdProperty or EtagProperty) && taken.Exists(name => Names.AreSame(name, field.Name))
                ? field with
                {
                    Name = Names.OfField($"{entity.ClrType.Name}_{field.Name}"),
                    Aliases = Names.AreSame(field.Name, "id") || Names.AreSame(field.Name, "etag") ? [] : [field.Name],
                }
                : field
        );
        return new(entity.ClrType.Name, entity.ClrType.FullName!, DocComments.Of(entity.ClrType), fields)
        {
            Subclasses = subclasses,
            IsAbstract = entity.ClrType.IsAbstract,
            HasFullerConstructor = entity
                .ClrType.GetConstructors()
                .Any(other => other.GetParameters().Length > factory.Parameters.Count),
            IsStoredByName =
                entity.FindDiscriminatorProperty() is not null
                && entity.ClrType.Name.Equals(entity.GetDiscriminatorValue()),
        };
    }

    private static IEnumerable<FieldShape> InOrder(Type type, List<FieldShape> fields)
    {
        static int Depth(Type? type) => type is null ? 0 : 1 + Depth(type.BaseType);

        var declared = ClrMember
            .PropertiesOf(type)
            .OrderBy(property => Depth(property.DeclaringType))
            .ThenBy(property => property.MetadataToken)
            .Select(property => property.Name)
            .ToList();
        return fields.OrderBy(field => (uint)declared.IndexOf(field.Property));
    }

    private static FieldShape OfKey(IEntityType entity)
    {
        var key = Key.Of(entity.FindPrimaryKey()!, entity);
        var own =
            key.Parts is [{ Column: { } column } only]
            && !column.GetContainingForeignKeys().Any(other => !other.IsBaseLinking())
                ? only
                : null;
        var parts = string.Join(" and ", key.Parts.Select(part => Names.OfField(part.Name).Replace('_', ' ')));
        var natural = key.Parts is [var single]
            ? ValueCodecs.ProtoNamesFor(single.ClrType, single.Column).ToList()
            : [];
        return new("id", IdProperty)
        {
            Types = own is null ? ["string", .. natural] : [.. natural, "string"],
            IsOptional = false,
            IsLarge = own is not null && IsLarge(own, natural),
            Privacy = Privacy.OfId(key),
            IsOutputOnly = own is null || own.Column!.ValueGenerated != ValueGenerated.Never,
            Comment = own is null
                ? $"Its {parts}{(key.Parts.Length > 1 ? ", with commas between" : "")}."
                : DocComments.Of(own.Declaration)
                    ?? (own.Column!.ValueGenerated == ValueGenerated.Never ? FieldShape.GivenId : null),
        };
    }

    private static bool IsLarge(Member member, List<string> types) =>
        types is ["int64" or "uint64", ..] && LargeNumbers.FitIn(member);

    private static FieldShape OfEtag(Member? version) =>
        new("etag", EtagProperty)
        {
            Types = ["string"],
            IsOptional = false,
            IsOutputOnly = true,
            Columns = version is null ? [] : [version.Name],
            Comment = "Changes with each write. Send it back to make a write fail if another came between.",
        };

    /// <summary>One that only looks like a version gets no field until the application has said what it is, which start-up asks.</summary>
    private Member? FindVersion(List<Member> members) =>
        VersionColumn.Find(members, options)?.Member
        ?? members.Find(member => !options.HashesEtag && !IsExcluded(member) && VersionColumn.LooksLikeOne(member));

    private bool IsExcluded(Member member) => options.Excludes(member.Name, member.Declaration);

    private FieldShape OfStored(Member member, ITypeBase? holder, Member? version)
    {
        var (column, entity) = (member.Column, holder as IEntityType);
        var isKey = column?.IsPrimaryKey() == true;
        var isSaidElsewhere =
            member == version
            || (
                entity?.IsOwned() == true
                    ? column?.GetContainingForeignKeys().Any(key => key.IsOwnership) == true
                        || (isKey && column!.ValueGenerated != ValueGenerated.Never)
                    : isKey
                        && entity!.FindPrimaryKey()!.Properties.Count == 1
                        && !column!.GetContainingForeignKeys().Any(key => !key.IsBaseLinking())
            )
            || (
                entity?.BaseType is { } parent
                && ClrMember.PropertiesOf(parent.ClrType).Any(property => property.Name == member.Name)
            );
        var field = Of(member);
        return field with
        {
            Demands = Demands.Of(member, holder, isSingle: field.Label == Label.Single),
            Refers = column
                ?.GetContainingForeignKeys()
                .FirstOrDefault(key =>
                    key.Properties.Count == 1 && key.PrincipalKey.IsPrimaryKey() && !key.IsBaseLinking()
                )
                ?.PrincipalEntityType.GetRootType()
                .ClrType.Name,
            IsOffered = !isSaidElsewhere && (member is not ShadowMember || (isKey && entity?.IsOwned() == false)),
            IsOutputOnly = !member.CanBeGiven || (column is not null && OwnColumns.AreSetByApplication(column)),
            MustBeOutputOnly = !member.CanBeGiven,
            IsNeeded = member.CanBeGiven && Demands.LacksInitialValue(member, holder),
            Columns = [member.Name],
        };
    }

    private IEnumerable<FieldShape> OfComputed(Type type, ITypeBase? mapped)
    {
        var entity = mapped as IEntityType;
        var stored = new Factory(type, mapped)
            .Members.Select(member => member.Name)
            .Concat(
                entity
                    ?.GetNavigations()
                    .Concat<INavigationBase>(entity.GetSkipNavigations())
                    .Select(navigation => navigation.Name)
                    ?? []
            );
        foreach (
            var property in ClrMember
                .PropertiesOf(type)
                .Where(property => !stored.Any(name => Names.AreSame(name, property.Name)))
                .Where(property => !options.Excludes(property.Name, property))
        )
        {
            var member = new ClrMember(type, property, isStored: false);
            var field = Of(member);
            var isStoredBelow =
                entity?.GetDerivedTypes().Any(derived => derived.FindDeclaredProperty(property.Name) is not null)
                == true;
            var isInherited =
                entity?.BaseType is { } parent
                && ClrMember.PropertiesOf(parent.ClrType).Any(other => other.Name == property.Name);
            var readsRuled =
                mapped is not null
                && NavigationsRead
                    .By(property, mapped.Model)
                    .Exists(navigation =>
                        registered.Exists(other =>
                            other.Rules is not null
                            && NavigationsRead
                                .TypesOf(navigation)
                                .Any(read => other.EntityType.IsAssignableFrom(read.ClrType))
                        )
                    );
            yield return field with
            {
                IsOffered = field.WhyUnsupported is null && field.Value is null && !isInherited && !readsRuled,
                IsOutputOnly = !isStoredBelow,
                MustBeOutputOnly = !isStoredBelow,
            };
        }
    }

    private FieldShape Of(Member member)
    {
        var type = member.ClrType.WithoutNull();
        var (label, item, column) =
            MapField.ValuesOf(type) is { } values ? (Label.Map, values, null)
            : FlagsField.Fits(type) ? (Label.Repeated, type, null)
            : Sequences.ItemOf(type) is { } each && (!member.CanBeGiven || Sequences.CanCreate(member.StoredType))
                ? (Label.Repeated, each, member.Column?.GetElementType())
            : (Label.Single, type, (Microsoft.EntityFrameworkCore.Infrastructure.IReadOnlyAnnotatable?)member.Column);
        item = item.WithoutNull();
        var types = ValueCodecs.ProtoNamesFor(item, column).ToList();
        var value = label == Label.Map || item.IsEnum ? null : OfValue(member, item, types);
        if (label != Label.Single && types.Count == 0 && value is null && !item.IsEnum)
        {
            (label, types) = (Label.Single, [.. ValueCodecs.ProtoNamesFor(type, member.Column)]);
        }

        var name = Names.OfField(options.NameOf(member.Name, member.Declaration));
        return new(name, member.Name)
        {
            Aliases = [member.Owner.Name + member.Name],
            Comment = OwnColumns.CommentOf(member),
            Label = label,
            Types = types,
            IsLarge = IsLarge(member, types),
            Enum = item.IsEnum ? OfEnum(item, asFlags: FlagsField.Fits(type)) : null,
            Value = value,
            TakesAnyMessage = value is null && !item.IsEnum && !ValueCodecs.ProtoNamesFor(item, column: null).Any(),
            IsNullable = member.IsNullable,
            Privacy = Privacy.Of(member),
            WhyUnsupported =
                types.Count == 0 && value is null && !item.IsEnum ? $"its type, {type.Name}, is not supported" : null,
        };
    }

    /// <summary>A class that a converter stores is an object if it is plain data, and otherwise the value that is stored.</summary>
    private ObjectShape? OfValue(Member member, Type type, List<string> scalars)
    {
        var mapped = (ITypeBase?)(member.Mapped as IComplexProperty)?.ComplexType
            ?? (member.Mapped as INavigation)?.TargetEntityType;
        var isData =
            member.CanBeGiven
            && !ValueCodecs.ProtoNamesFor(type, column: null).Any()
            && type.Namespace?.Split('.')[0] is not ("System" or "NetTopologySuite")
            && new Factory(type, mapped: null) is { CanCreate: true } factory
            && (
                scalars.Count == 0
                    ? factory.Members.Count > 0
                    : factory.Members.Count > 1 && type.GetConstructors().Length > 0
            );
        if ((mapped is null && !isData) || type.IsAbstract || _open.Contains(type))
        {
            return null;
        }

        _open.Push(type);
        var members = new Factory(type, mapped).Members.Where(part => part is not ShadowMember && !IsExcluded(part));
        List<FieldShape> fields =
        [
            .. InOrder(
                type,
                [.. members.Select(part => OfStored(part, mapped, version: null)), .. OfComputed(type, mapped)]
            ),
        ];
        _open.Pop();
        return new(
            type.Name.Split('`')[0],
            $"{type.FullName} {string.Join(' ', fields.Select(field => $"{field.Name}{field.IsOutputOnly}{field.IsOffered}"))}",
            DocComments.Of(type),
            fields
        );
    }

    private static ObjectShape OfEnum(Type type, bool asFlags)
    {
        var needed = EnumCodec.NeededOf(type, asFlags).ToList();
        var members = type.GetFields(BindingFlags.Public | BindingFlags.Static);
        return new(
            type.Name,
            type.FullName!,
            DocComments.Of(type),
            [
                .. members.Select(member => new FieldShape(Names.OfField(member.Name).ToUpperInvariant(), member.Name)
                {
                    Comment = DocComments.Of(member),
                    IsOffered = needed.Contains(member.Name),
                }),
            ]
        );
    }
}

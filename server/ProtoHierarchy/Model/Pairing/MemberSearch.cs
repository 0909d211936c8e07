using Google.Protobuf.Reflection;
using Microsoft.EntityFrameworkCore.Metadata;
using ProtoHierarchy.Model.Etags;
using ProtoHierarchy.Model.Keys;
using ProtoHierarchy.Model.Members;
using ProtoHierarchy.Model.Relations;
using ProtoHierarchy.Model.Values;

namespace ProtoHierarchy.Model.Pairing;

/// <summary>Finds the member of one class that each field stands for, and keeps count of those that none does.</summary>
/// <param name="options">The resource's.</param>
/// <param name="type">The class.</param>
/// <param name="mapped">What EF knows it as, if anything.</param>
/// <param name="isStored">Whether it is saved. A computed value is not.</param>
internal sealed class MemberSearch(ResourceOptions options, Type type, ITypeBase? mapped, bool isStored)
{
    private readonly IEntityType? _entity = mapped as IEntityType;
    private readonly List<Member> _stored =
    [
        .. new Factory(type, mapped).Members.Where(member =>
            isStored
            && (member.Column is null || member.Column != (mapped as IEntityType)?.FindDiscriminatorProperty())
            && !(member is ShadowMember && IsValue(mapped))
        ),
    ];
    private readonly HashSet<string> _paired = [];

    /// <summary>Whether this is the base class of a resource.</summary>
    public bool IsRoot => _entity is { BaseType: null } && !IsValue(_entity);

    /// <summary>The members that the class adds, that need a field, and that have none. A shadow property needs none.</summary>
    public IEnumerable<Member> Unpaired =>
        _stored.Where(member =>
            member is not ShadowMember
            && (member.Mapped is null || member.Mapped.DeclaringType == mapped)
            && !_paired.Contains(member.Name)
            && !IsExcluded(member)
            && !(IsRoot && IsForEtag(member))
            && !(
                member.Column is { } column
                && (column.IsPrimaryKey() ? IsRoot || IsKeyOfValue(column) : IsOwnersKey(column))
            )
        );

    public Member? Find(FlatField field)
    {
        var name = field.Descriptor.Name;
        var member =
            IsRoot && name == "id"
                ? FindKey(field)
                : FindExact(name)
                    ?? FindReference(field)
                    ?? FindStored(name)
                    ?? (Member?)FindLink(name)
                    ?? FindComputed(name);
        _paired.UnionWith(member?.Columns.Select(column => column.Name).Append(member.Name) ?? []);
        return member;
    }

    /// <summary>A mapped member by the name of its field.</summary>
    public Member? FindStored(string name)
    {
        var member = _stored
            .Where(member => !IsExcluded(member) && options.Pairs(name, type, member.Name, member.Declaration))
            .MinBy(member => !Names.AreSame(member.Name, name));
        _paired.UnionWith(member is null ? [] : [member.Name]);
        return member;
    }

    private static bool IsValue(ITypeBase? type) => type is not IEntityType entity || entity.IsOwned();

    private static bool IsOwnersKey(IProperty column) => column.GetContainingForeignKeys().Any(key => key.IsOwnership);

    private static bool IsKeyOfValue(IProperty column) =>
        IsOwnersKey(column) || column.ValueGenerated != ValueGenerated.Never;

    /// <summary>One column pairs like any property, unless the field is a string for a number.</summary>
    private static Member WholeOrPart(Key key, FlatField field) =>
        key.Parts is [var only]
        && (
            field.Descriptor.FieldType != FieldType.String
            || ValueCodecs.Find(field.Descriptor, only.ClrType, only.Column, out _) is not null
        )
            ? only
            : key;

    /// <summary><see cref="EtagPairing"/> says what such a member lacks.</summary>
    private bool IsForEtag(Member member) =>
        VersionColumn.Find(_stored, options) is { } version
            ? version.Member == member
            : !options.HashesEtag && VersionColumn.LooksLikeOne(member);

    private bool IsExcluded(Member member) => options.Excludes(member.Name, member.Declaration);

    private bool IsNamed(IPropertyBase? navigation, Func<string, bool> test) =>
        navigation is not null
        && !options.Excludes(navigation.Name, navigation.PropertyInfo)
        && test(options.NameOf(navigation.Name, navigation.PropertyInfo));

    private Member? FindExact(string name) =>
        _stored.Find(member =>
            !IsExcluded(member) && Names.AreSame(options.NameOf(member.Name, member.Declaration), name)
        );

    private Member FindKey(FlatField field) => WholeOrPart(Key.Of(_entity!.FindPrimaryKey()!, _entity), field);

    /// <summary>A foreign key by its navigation, whatever its columns are called.</summary>
    private Member? FindReference(FlatField field)
    {
        bool IsIdOf(string name) => Names.AreSame($"{name}Id", field.Descriptor.Name);

        var key = _entity
            ?.GetForeignKeys()
            .Where(key => !key.IsOwnership && !key.IsBaseLinking())
            .FirstOrDefault(key =>
                key.DependentToPrincipal is null
                    ? IsIdOf(key.PrincipalEntityType.ShortName())
                    : IsNamed(key.DependentToPrincipal, IsIdOf)
            );
        return key is null || (IsValue(_entity) && key.Properties.Any(column => column.IsShadowProperty()))
            ? null
            : WholeOrPart(Key.Of(key), field);
    }

    private Link? FindLink(string name) =>
        _entity
            ?.GetSkipNavigations()
            .Where(navigation => !navigation.IsShadowProperty())
            .FirstOrDefault(navigation =>
                IsNamed(navigation, plural =>
                    Names.AreSame($"{Names.OfIdAmong(plural)}s", name) || Names.AreSame($"{plural}Ids", name)
                )
            )
            is { } found
            ? new Link(found)
            : null;

    private ClrMember? FindComputed(string name) =>
        ClrMember
            .PropertiesOf(type)
            .Where(property =>
                !options.Excludes(property.Name, property) && options.Pairs(name, type, property.Name, property)
            )
            .Where(property =>
                _entity?.FindNavigation(property.Name) is null && _entity?.FindSkipNavigation(property.Name) is null
            )
            .Select(property => new ClrMember(type, property, isStored: false))
            .FirstOrDefault();
}

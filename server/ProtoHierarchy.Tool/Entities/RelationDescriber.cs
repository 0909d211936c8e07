using Microsoft.EntityFrameworkCore.Metadata;
using ProtoHierarchy.Errors;
using ProtoHierarchy.Model;
using ProtoHierarchy.Model.Exposure;
using ProtoHierarchy.Model.Keys;
using ProtoHierarchy.Model.Members;
using ProtoHierarchy.Model.Relations;
using ProtoHierarchy.Model.Values;

namespace ProtoHierarchy.Tool.Entities;

/// <summary>Lists the fields that the foreign keys and the navigations of one class can have.</summary>
internal sealed class RelationDescriber(ResourceOptions options, IEntityType entity)
{
    private readonly List<IForeignKey> _keys =
    [
        .. entity.GetDeclaredForeignKeys().Where(key => !key.IsOwnership && !key.IsBaseLinking()),
    ];

    public IEnumerable<FieldShape> Describe() =>
        _keys
            .Where(key => key.Properties.Count > 1 && !IsExcluded(key.DependentToPrincipal))
            .Select(OfCompositeKey)
            .Concat(
                entity
                    .GetDeclaredNavigations()
                    .Where(navigation => !navigation.ForeignKey.IsOwnership)
                    .Concat<INavigationBase>(entity.GetDeclaredSkipNavigations())
                    .Where(navigation =>
                        !navigation.IsShadowProperty()
                        && !IsExcluded(navigation)
                        && !navigation.TargetEntityType.HasSharedClrType
                    )
                    .SelectMany(OfNavigation)
            );

    /// <summary>Names the column of each foreign key after its navigation, and offers it even if it is a shadow.</summary>
    public List<FieldShape> NameForeignKeys(List<FieldShape> fields)
    {
        var wholes = fields.FindAll(field => field is { Columns.Count: > 1, IsOffered: true, Privacy.WhyHidden: null });
        return fields.ConvertAll(field =>
        {
            if (field.Columns is not [var column] || field.Property != column)
            {
                return field;
            }

            if (_keys.Find(key => key.Properties is [var only] && only.Name == column) is not { } key)
            {
                var isPart =
                    wholes.Exists(whole => whole.Columns.Contains(column))
                    && !entity.FindProperty(column)!.IsPrimaryKey();
                return isPart ? field with { IsOffered = false } : field;
            }

            var (navigation, isShadow) = (key.DependentToPrincipal, key.Properties[0].IsShadowProperty());
            var name = NameOf(key);
            var isRenamed = !Names.AreSame(field.Name, column);
            var isFree =
                !isRenamed
                && (navigation is not null || Names.AreSame(column, "id"))
                && !fields.Exists(other => other != field && Names.AreSame(other.Name, name));
            return field with
            {
                Name = isFree ? name : field.Name,
                Property = navigation is not null && isShadow ? navigation.Name : column,
                Aliases =
                [
                    .. field.Aliases,
                    .. Names.AreSame(field.Name, "id") ? [] : new[] { field.Name },
                    .. isFree ? [] : new[] { name },
                ],
                IsOffered = !(isShadow && IsExcluded(navigation)),
                Needs = isShadow && navigation is null && !key.IsRequired ? RootOf(key.PrincipalEntityType) : null,
                Comment = $"{CommentOf(key)} {field.Comment}".TrimEnd(),
            };
        });
    }

    private static string RootOf(IEntityType type) => type.GetRootType().ClrType.Name;

    private static string Noun(IEntityType type) => Names.OfField(type.ShortName()).Replace('_', ' ');

    private static string CommentOf(IForeignKey key) =>
        $"The {(key.PrincipalKey.IsPrimaryKey() ? "id" : Names.OfField(key.PrincipalKey.Properties[0].Name).Replace('_', ' '))} of {FlatJson.Wording.A(Noun(key.PrincipalEntityType))}.";

    private static List<string> TypesOf(IForeignKey key) =>
        key.Properties is [var only] ? [.. ValueCodecs.ProtoNamesFor(only.ClrType, only), "string"] : ["string"];

    private bool IsExcluded(IPropertyBase? navigation) =>
        navigation is not null && options.Excludes(navigation.Name, navigation.PropertyInfo);

    private string NameOf(INavigationBase navigation) =>
        Names.OfField(options.NameOf(navigation.Name, navigation.PropertyInfo));

    private string NameOf(IForeignKey key) =>
        $"{(key.DependentToPrincipal is { } navigation ? NameOf(navigation) : Names.OfField(key.PrincipalEntityType.ShortName()))}_id";

    private FieldShape OfCompositeKey(IForeignKey key) =>
        new(NameOf(key), key.DependentToPrincipal?.Name ?? key.PrincipalEntityType.ShortName())
        {
            Types = ["string"],
            Comment = CommentOf(key),
            Privacy = Privacy.Of(Key.Of(key)),
            Demands = new() { IsRequired = key.IsRequired },
            Columns = [.. key.Properties.Select(column => column.Name)],
            IsOffered =
                !Key.Of(key)
                    .Parts.Any(part =>
                        OwnColumns.AreSetByApplication(part.Column!) || options.Excludes(part.Name, part.Declaration)
                    )
                && (key.DependentToPrincipal is not null || _keys.Count(other => NameOf(other) == NameOf(key)) == 1),
        };

    private IEnumerable<FieldShape> OfNavigation(INavigationBase navigation)
    {
        var (name, target, comment) = (
            NameOf(navigation),
            RootOf(navigation.TargetEntityType),
            DocComments.Of(navigation.PropertyInfo)
        );
        // A create can bring the rows that are to refer to it. Any other relation is written through ids.
        var takesRows = navigation is INavigation { IsOnDependent: false };
        var nested = new FieldShape(name, navigation.Name)
        {
            Aliases = [entity.ClrType.Name + navigation.Name],
            Role = Role.Nested,
            Needs = target,
            IsOutputOnly = !takesRows || GuardedMembers.Why(navigation) is not null,
            MustBeOutputOnly = !takesRows,
            Comment = comment,
            Privacy = Privacy.Of(navigation),
        };
        if (!navigation.IsCollection)
        {
            yield return nested;
            yield break;
        }

        var key = (navigation as INavigation)?.ForeignKey ?? ((ISkipNavigation)navigation).ForeignKey;
        var parent = new FieldShape(name, navigation.Name)
        {
            Types = TypesOf(key),
            IsLarge = key.Properties is [var only] && LargeNumbers.FitIn(Member.Of(only)),
            Refers = key.PrincipalKey.IsPrimaryKey() ? RootOf(entity) : null,
            Columns = navigation is ISkipNavigation ? [] : [.. key.Properties.Select(column => column.Name)],
            Comment = $"Only the {name.Replace('_', ' ')} of this {Noun(entity)}.",
        };
        if (navigation is ISkipNavigation links)
        {
            yield return new(
                $"{Names.OfIdAmong(options.NameOf(navigation.Name, navigation.PropertyInfo))}s",
                navigation.Name
            )
            {
                Aliases = [$"{name}_ids"],
                Role = Role.Links,
                Refers = target,
                Privacy = Privacy.Of(new Link(links)),
                Label = Label.Repeated,
                Needs = target,
                Comment =
                    $"The ids of its {name.Replace('_', ' ')}, which a write replaces whole. A read leaves out more than {Limits.BatchSize}.",
            };
        }

        yield return nested with
        {
            Label = Label.Repeated,
            Comment = $"{comment} The first {Limits.DefaultPageSize}.".TrimStart(),
        };
        yield return new(name + Names.TokenSuffix, navigation.Name)
        {
            Role = Role.Token,
            Types = ["string"],
            Needs = target,
            IsOptional = false,
            IsOutputOnly = true,
            Parent = parent,
            Comment = $"Set if there are more {name.Replace('_', ' ')}. It is the page_token of their list.",
        };
    }
}

using System.Reflection;
using Microsoft.EntityFrameworkCore.Metadata;
using ProtoHierarchy.Model.Etags;
using ProtoHierarchy.Model.Fields;
using ProtoHierarchy.Model.Keys;
using ProtoHierarchy.Model.Members;
using ProtoHierarchy.Model.Values;

namespace ProtoHierarchy.Model;

/// <summary>What a query must fetch for the rows of one resource.</summary>
internal sealed class ReadPlan
{
    private const int SmallRow = 2000;

    private readonly ResourceModel _resource;
    private readonly bool _isSmallWhole;
    private readonly bool _isAlwaysWhole;
    private readonly Member[] _converted;
    private readonly bool _isChangedByStore;

    public ReadPlan(ResourceModel resource)
    {
        _resource = resource;
        var keys = resource
            .Relations.Select(relation => relation.OwnerKey)
            .Concat(resource.Parents.Where(parent => parent.Link is null).Select(parent => parent.Reference.Own))
            .Concat(
                resource.Classes.SelectMany(
                    type => type.Entity.GetDeclaredKeys(),
                    (type, key) => Key.Of(key, type.Entity)
                )
            );
        Keys = [.. keys.SelectMany(key => key.Columns)];
        var columns = resource.Fields.SelectMany(field => field.Member.Columns).Union(Keys).Select(Member.Of).ToList();
        Shadows = [.. columns.OfType<ShadowMember>()];
        Later =
        [
            .. from numbered in resource.Fields.Index()
            let includes = numbered.Item.Member is ClrMember computed ? IncludesOf(computed, resource.Entity) : []
            where numbered.Item is LinkField || includes.Length > 0
            select new LaterField(numbered.Index, numbered.Item, includes),
        ];
        HasListTables = resource.Classes.Any(type => HasListTable(type.Entity));
        var types = resource.Entity.GetDerivedTypesInclusive().ToList();
        _isSmallWhole =
            !types.Exists(type => type.OwnedNavigations().Any() || type.GetComplexProperties().Any())
            && types.SelectMany(type => type.GetProperties()).Distinct().Sum(MostCharactersOf) <= SmallRow;
        _isAlwaysWhole =
            resource.Options.Store.InterceptsMaterialization
            || resource.Classes.Any(type => !type.ClrType.IsAbstract && type.Factory.Parameters.Count > 0);
        _converted =
        [
            .. resource
                .Fields.Select(field => field.Member)
                .Where(member => member.Column?.MayComeBackChanged() == true),
        ];
        _isChangedByStore =
            resource.Options.Store.InterceptsMaterialization
            || resource.Version?.Source == VersionSource.Database
            || resource.Entity.HasTriggers()
            || resource.Fields.Any(field =>
                field is ObjectField
                || field.Codec?.MayBeRounded == true
                || (field is ListField or MapField && field.Comparability == Comparability.None)
                || field.Member.Column?.RoundsTimes() == true
                || field.Member.Column?.HasOwnComparer() == true
            );
    }

    /// <summary>The columns that are read in every selection, to find related rows by.</summary>
    public HashSet<IProperty> Keys { get; }

    /// <summary>The shadow properties that are selected beside each entity.</summary>
    public ShadowMember[] Shadows { get; }

    /// <summary>Whether a row owns a list that is in a table of its own.</summary>
    public bool HasListTables { get; }

    /// <summary>The fields that take a query of their own.</summary>
    public LaterField[] Later { get; }

    /// <summary>The columns that a selection needs, with any <paramref name="also"/>.</summary>
    public HashSet<IProperty> ColumnsOf(Selection selection, IEnumerable<IProperty>? also = null) =>
        [.. ShownBy(selection).SelectMany(field => field.Member.Columns), .. Keys, .. also ?? []];

    /// <summary>Whether EF must make the entities itself. Otherwise a query copies just the columns that are wanted.</summary>
    public bool NeedsWhole(Selection selection, IEnumerable<IProperty>? also = null) =>
        _isAlwaysWhole
        || ShownBy(selection).Any(field => field is ObjectField || field.Member is ClrMember)
        || ColumnsOf(selection, also)
            .Any(column =>
                column.DeclaringType is not IEntityType type
                || type.GetRootType() != _resource.Entity.GetRootType()
                || Member.Of(column) is MappedMember { CanBeCopied: false }
            );

    /// <summary>Whether the model gives a length for all that a selection fetches, and those are short.</summary>
    public bool IsSmall(Selection selection) =>
        _isSmallWhole || (!NeedsWhole(selection) && ColumnsOf(selection).Sum(MostCharactersOf) <= SmallRow);

    /// <summary>Whether a row that was just saved must be read to know what a read gives.</summary>
    public bool MayDifferFrom(Row saved) =>
        _isChangedByStore
        || Array.Exists(_converted, member =>
            member.Owner.IsInstanceOfType(saved.Entity) && member.Column!.ComesBackChanged(member.Get(saved))
        );

    private IEnumerable<FieldModel> ShownBy(Selection selection) =>
        _resource.Fields.Where((_, index) => selection.Shows[index]);

    private static long MostCharactersOf(IProperty column) =>
        column.ClrType.WithoutNull().IsEnum || column.GetTypeMapping().StoredType().IsValueType ? 0
        : column.GetPrincipals().Max(own => own.GetMaxLength()) is >= 0 and var most ? most
        : int.MaxValue;

    private static bool HasListTable(IEntityType type) =>
        type.OwnedNavigations()
            .Any(own =>
                !own.TargetEntityType.IsMappedToJson() && (own.IsCollection || HasListTable(own.TargetEntityType))
            );

    private static string[] IncludesOf(ClrMember computed, IEntityType root)
    {
        var read = NavigationsRead.By((PropertyInfo)computed.Declaration, root.Model);
        IEnumerable<string> From(IEntityType type, INavigationBase[] way) =>
            from next in read.Except(way)
            where
                next.DeclaringEntityType.GetRootType() == type.GetRootType() && next.Inverse != way.LastOrDefault(next)
            from path in From(next.TargetEntityType, [.. way, next])
                .Select(rest => $"{next.Name}.{rest}")
                .DefaultIfEmpty(next.Name)
            select path;

        return [.. From(root, []).Distinct()];
    }

    /// <param name="Index">Its place among the resource's fields.</param>
    /// <param name="Field">The ids of links, or a computed property.</param>
    /// <param name="Includes">The paths of the navigations that such a property reads.</param>
    internal sealed record LaterField(int Index, FieldModel Field, string[] Includes);
}

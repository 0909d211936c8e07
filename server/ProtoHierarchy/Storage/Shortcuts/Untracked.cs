using System.Collections;
using Microsoft.EntityFrameworkCore.Infrastructure;
using Microsoft.EntityFrameworkCore.Metadata;
using Microsoft.EntityFrameworkCore.ValueGeneration;
using ProtoHierarchy.Model;

namespace ProtoHierarchy.Storage.Shortcuts;

/// <summary>Recognises the entities of a hierarchy that are all that EF knows of their rows, so that tracking them can wait or be left out.</summary>
internal sealed class Untracked
{
    private readonly IProperty _key;
    private readonly bool _hasNavigations;
    private bool? _isNumberedByStore;

    private Untracked(IEntityType root)
    {
        var types = root.GetDerivedTypesInclusive().ToList();
        _key = root.FindPrimaryKey()!.Properties[0];
        _hasNavigations = types.Exists(type => type.GetNavigations().Any() || type.GetSkipNavigations().Any());
        CanBeRead = types.TrueForAll(type =>
            PlainMappings.Of(type) is not null
            && type.GetKeys().Count() == 1
            && type.GetChangeTrackingStrategy() == ChangeTrackingStrategy.Snapshot
            && type.GetProperties()
                .All(own =>
                    own.IsShadowProperty() == (own == type.FindDiscriminatorProperty()) && !own.IsIndexerProperty()
                )
            && !type.GetNavigations().Any(navigation => navigation.TargetEntityType.IsOwned())
        );
    }

    /// <summary>Whether one that is read without tracking can be attached, if it <see cref="IsAlone"/>.</summary>
    public bool CanBeRead { get; }

    public static Untracked Of(IEntityType type) =>
        type.GetOrAddRuntimeAnnotationValue(
            "ProtoHierarchy:Untracked",
            static type => new Untracked(type!.GetRootType()),
            type
        );

    /// <summary>A setter could add related rows, and an etag that ModelUtils does not move needs the tracker.</summary>
    public static bool CanUpdate(ResourceModel resource) =>
        Of(resource.Entity) is { CanBeRead: true, _hasNavigations: false }
        && resource.Etag is { MovesByItself: true, IsMovedByStore: false };

    public bool CanInsert(DbContext context, PlainRow row) =>
        CanBeRead
        && (
            _isNumberedByStore ??=
                _key.ValueGenerated == ValueGenerated.OnAdd
                && context.GetService<IValueGeneratorSelector>().TrySelect(_key, _key.DeclaringType, out var generator)
                && generator?.GeneratesTemporaryValues == true
        )
        && _key.GetGetter().HasSentinelValue(row.Entity)
        && IsAlone(row.Type, row.Entity);

    /// <summary>A constructor may have given it related entities, which EF would save too, or take its foreign keys from.</summary>
    public bool IsAlone(IEntityType type, object entity) =>
        !_hasNavigations || IsEmpty([.. type.GetNavigations(), .. type.GetSkipNavigations()], entity);

    private static bool IsEmpty(INavigationBase[] navigations, object entity) =>
        Array.TrueForAll(navigations, navigation =>
            navigation.IsShadowProperty()
            || navigation.GetGetter().GetClrValue(entity) is not { } related
            || (navigation.IsCollection && !((IEnumerable)related).Cast<object>().Any())
        );
}

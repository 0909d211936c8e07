using System.Collections;
using Microsoft.EntityFrameworkCore.Metadata;
using ProtoHierarchy.Storage.Shortcuts;

namespace ProtoHierarchy.Postgres;

/// <summary>Recognises entities that are all that EF knows of their rows, so that tracking them can wait or be left out.</summary>
internal static class Untracked
{
    public static bool CanBe(IEntityType root) =>
        root.GetDerivedTypesInclusive()
            .All(type =>
                PlainRows.MappingOf(type) is not null
                && type.GetKeys().Count() == 1
                && type.GetProperties()
                    .All(own =>
                        own.IsShadowProperty() == (own == type.FindDiscriminatorProperty()) && !own.IsIndexerProperty()
                    )
                && !type.GetNavigations().Any(navigation => navigation.TargetEntityType.IsOwned())
            );

    /// <summary>A constructor may have given it related entities, which EF would save too, or take its foreign keys from.</summary>
    public static bool IsAlone(IEntityType type, object entity)
    {
        bool IsEmpty(INavigationBase navigation) =>
            navigation.IsShadowProperty()
            || navigation.GetGetter().GetClrValue(entity) is not { } related
            || (navigation.IsCollection && !((IEnumerable)related).Cast<object>().Any());

        return type.GetNavigations().All(IsEmpty) && type.GetSkipNavigations().All(IsEmpty);
    }
}

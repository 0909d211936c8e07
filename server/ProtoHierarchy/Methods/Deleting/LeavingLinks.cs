using Microsoft.EntityFrameworkCore.Metadata;
using ModelUtils;
using ProtoHierarchy.Model.Keys;
using ProtoHierarchy.Querying;

namespace ProtoHierarchy.Methods.Deleting;

/// <summary>The many-to-many links of rows that are about to go for good.</summary>
internal static class LeavingLinks
{
    /// <summary>Whether there are any that a field rule of their other end keeps from the caller.</summary>
    public static async ValueTask<bool> AreKeptAsync(Queries queries, IEntityType type, RowId[] ids)
    {
        var keys = queries.Model.Find(type) is { } resource
            ? (await queries.Access.FieldsOfAsync(resource)).ToLinked
            : [];
        foreach (
            var key in keys.Where(key =>
                key.PrincipalEntityType.GetRootType() == type.GetRootType() && key.PrincipalKey.IsPrimaryKey()
            )
        )
        {
            if (await queries.AnyAsync(key.DeclaringEntityType.All().Unfiltered().WithIds(Key.Of(key), ids)))
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>Tracks them, where the database would not remove them.</summary>
    public static async ValueTask TrackAsync(Queries queries, IEntityType type, RowId[] ids)
    {
        foreach (
            var key in type.GetDerivedTypesInclusive()
                .SelectMany(own => own.GetSkipNavigations(), (_, link) => link.ForeignKey)
                .Distinct()
        )
        {
            // Soft delete turns every cascade off, since a row that stays must keep its links.
            var isTurnedOff =
                key.DeleteBehavior == DeleteBehavior.ClientNoAction
                && type.FindDeleteTime() is not null
                && queries.Model.Find(key.DeclaringEntityType) is null;
            if (
                key.PrincipalKey.IsPrimaryKey()
                && (isTurnedOff || key.DeleteBehavior == DeleteBehavior.ClientCascade || queries.Dialect.AlwaysScans)
            )
            {
                var links = await queries.ListAsync(
                    key.DeclaringEntityType.All().Unfiltered().WithIds(Key.Of(key), ids).Tracked()
                );
                links.FindAll(_ => isTurnedOff).ForEach(queries.Context.Purge);
            }
        }
    }
}

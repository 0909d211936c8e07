using Microsoft.EntityFrameworkCore.ChangeTracking;
using Microsoft.EntityFrameworkCore.Infrastructure;
using Microsoft.EntityFrameworkCore.Metadata;
using Microsoft.EntityFrameworkCore.Update;
using ProtoHierarchy.Model;

namespace ProtoHierarchy.Storage;

/// <summary>What EF's entries cannot do by themselves.</summary>
internal static class Entries
{
    /// <summary>The entry, and those of the objects that it owns, at any depth.</summary>
    public static IEnumerable<EntityEntry> WithOwned(this EntityEntry entry) =>
        entry.Metadata.OwnedNavigations().SelectMany(entry.OwnedIn).Prepend(entry);

    /// <summary>The entries of the objects in one navigation, each before those that it owns.</summary>
    public static IEnumerable<EntityEntry> OwnedIn(this EntityEntry entry, INavigation navigation) =>
        OwnedBy(entry, navigation).OfType<EntityEntry>().SelectMany(WithOwned);

    /// <summary>Makes save hooks see the row as modified, though no column is. Setting its state would rewrite them all.</summary>
    public static void MarkModified(this EntityEntry entry)
    {
        if (entry.State == EntityState.Unchanged)
        {
            var key = entry.Metadata.FindPrimaryKey()!;
            var tracked = entry.Context.GetService<IUpdateAdapterFactory>().Create();
            tracked
                .TryGetEntry(key, [.. key.Properties.Select(part => entry.Property(part).CurrentValue)])!
                .EntityState = EntityState.Modified;
        }
    }

    private static IEnumerable<EntityEntry?> OwnedBy(EntityEntry entry, INavigation navigation) =>
        navigation.IsCollection && entry.Collection(navigation) is var items
            ? (items.CurrentValue ?? Array.Empty<object>()).Cast<object>().Select(items.FindEntry)
            : [entry.Reference(navigation).TargetEntry];
}

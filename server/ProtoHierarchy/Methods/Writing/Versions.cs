using Microsoft.EntityFrameworkCore.ChangeTracking;
using Microsoft.EntityFrameworkCore.Metadata;
using ProtoHierarchy.Model;
using ProtoHierarchy.Model.Fields;
using ProtoHierarchy.Querying;

namespace ProtoHierarchy.Methods.Writing;

/// <summary>Makes a row show as changed when its links or owned values are, and moves an etag that nothing else would.</summary>
internal static class Versions
{
    /// <param name="context">Tracks the rows.</param>
    /// <param name="writes">The rows, as they are about to be saved.</param>
    /// <param name="hasChanged">Whether something has been written for them already.</param>
    public static void Move(DbContext context, List<RowWrite> writes, bool hasChanged)
    {
        foreach (var (resource, row, kind) in writes)
        {
            var own = resource.Etag is { MovesByItself: false } etag ? etag : null;
            if (kind == WriteKind.Create)
            {
                if (own is not null && (own.Get(row) is null or "" || Guid.Empty.Equals(own.Get(row))))
                {
                    own.Move(row);
                }
            }
            else if (NeedsHelp(resource, kind) && (hasChanged = hasChanged || HasChanges(context)))
            {
                own?.Move(row);
                Touch(context.Entry(row.Entity));
            }
        }
    }

    private static bool NeedsHelp(ResourceModel resource, WriteKind kind) =>
        (
            kind is WriteKind.Update or WriteKind.Undelete
            || (kind == WriteKind.Delete && resource.DeleteTime is not null)
        )
        && (
            resource.Etag is { MovesByItself: false } or { IsMovedByStore: true }
            || resource.Fields.Any(field => field is ObjectField or LinkField)
        );

    private static bool HasChanges(DbContext context)
    {
        context.ChangeTracker.DetectChanges();
        return context.ChangeTracker.HasChanges();
    }

    /// <summary>With a table per type, a row version is in the base class's table, so the statement must be for that.</summary>
    private static void Touch(EntityEntry entry)
    {
        var columns = entry
            .Metadata.GetRootType()
            .GetDeclaredProperties()
            .Where(column => !column.IsKey() && column.GetAfterSaveBehavior() == PropertySaveBehavior.Save)
            .OrderByDescending(column => column.IsConcurrencyToken)
            .Select(entry.Property)
            .ToList();
        if (
            entry.State != EntityState.Deleted
            && columns is [var first, ..]
            && !columns.Exists(column => column.IsModified)
        )
        {
            first.IsModified = true;
        }
    }
}

using Microsoft.EntityFrameworkCore.ChangeTracking;
using Microsoft.EntityFrameworkCore.Infrastructure;
using Microsoft.EntityFrameworkCore.Metadata;
using Microsoft.EntityFrameworkCore.Storage;
using Microsoft.EntityFrameworkCore.Update;

namespace ProtoHierarchy.Storage.Running;

/// <summary>Takes back the saves of a failed write on InMemory, which has no transactions.</summary>
internal sealed class MemoryUndo(DbContext context)
{
    /// <summary>Each change to a row, with the values that it had. A new row had none.</summary>
    private readonly Stack<(EntityEntry Entry, PropertyValues? Before)> _changes = new();
    private bool _hasSaved;

    public static async Task<T> RunAsync<T>(DbContext context, Func<Task<T>> write)
    {
        var undo = new MemoryUndo(context);
        context.ChangeTracker.Tracked += undo.NoteChange;
        context.ChangeTracker.StateChanged += undo.NoteChange;
        context.SavingChanges += undo.NoteSave;
        try
        {
            return await write();
        }
        catch when (undo._hasSaved)
        {
            undo.Run();
            throw;
        }
        finally
        {
            context.ChangeTracker.Tracked -= undo.NoteChange;
            context.ChangeTracker.StateChanged -= undo.NoteChange;
            context.SavingChanges -= undo.NoteSave;
        }
    }

    private void NoteSave(object? sender, SavingChangesEventArgs saving) => _hasSaved = true;

    private void NoteChange(object? sender, EntityEntryEventArgs change)
    {
        var entry = change.Entry;
        if (entry.State is EntityState.Added or EntityState.Modified or EntityState.Deleted)
        {
            _changes.Push((entry, entry.State == EntityState.Added ? null : entry.OriginalValues.Clone()));
        }
    }

    private void Run()
    {
        while (_changes.TryPop(out var change))
        {
            Write(change.Entry.Metadata, change.Entry.GetDatabaseValues(), EntityState.Deleted);
            Write(change.Entry.Metadata, change.Before, EntityState.Added);
        }
    }

    /// <summary>Writes as EF seeds a model's data, which no save hook sees.</summary>
    private void Write(IEntityType type, PropertyValues? values, EntityState state)
    {
        if (values is not null)
        {
            var rows = context.GetService<IUpdateAdapterFactory>().CreateStandalone();
            var row = rows.CreateEntry(
                values.Properties.ToDictionary(column => column.Name, column => values[column]),
                type
            );
            row.EntityState = state;
            context.GetService<IDatabase>().SaveChanges([row]);
        }
    }
}

using System.Data.Common;
using System.Runtime.CompilerServices;
using Microsoft.EntityFrameworkCore.ChangeTracking;
using Microsoft.EntityFrameworkCore.Infrastructure;
using Microsoft.EntityFrameworkCore.Metadata;
using Microsoft.EntityFrameworkCore.Storage;
using Microsoft.EntityFrameworkCore.Update;
using Microsoft.Extensions.DependencyInjection;
using ProtoHierarchy.Changes.Revisions;
using ProtoHierarchy.Changes.Setup;
using ProtoHierarchy.Changes.Tables;
using ProtoHierarchy.Errors;
using ProtoHierarchy.Model.Keys;
using ProtoHierarchy.Model.Members;
using ProtoHierarchy.Storage;
using ProtoHierarchy.Storage.RequestIds;
using ProtoHierarchy.Storage.Running;

namespace ProtoHierarchy.Changes.Recording;

/// <summary>Records the saves of one context.</summary>
internal sealed class SaveLog(ICurrentDbContext current, IDbContextOptions options) : ISaveLog
{
    private readonly ChangeOptions _chosen = options.FindExtension<ChangeOptions>()!;
    private readonly TimeProvider _clock = options
        .FindExtension<CoreOptionsExtension>()
        ?.ApplicationServiceProvider?.GetService<TimeProvider>()
        ?? TimeProvider.System;

    /// <summary>What was stored of the entities for which the tracker does not know that.</summary>
    private ConditionalWeakTable<object, PropertyValues>? _earlier;

    private IEnumerable<EntityEntry> _locked = [];
    private HashSet<object>? _fresh;

    private DbContext Context => current.Context;

    public void Trust(IEnumerable<EntityEntry> locked) => (_locked, _fresh) = (locked, null);

    /// <summary>The application may save a row that it never read, or that another has changed since.</summary>
    public bool LacksEarlierValues(IUpdateEntry entry) =>
        entry.EntityState == EntityState.Modified
        && CanBeReadAlone(entry.EntityType)
        && _chosen.Revised.Contains(Hierarchy.Of(entry.EntityType).Root)
        && _earlier?.TryGetValue(entry.ToEntityEntry().Entity, out _) != true
        && !KnowsEarlierValues(entry);

    public Task<int> SaveAsync(
        IList<IUpdateEntry> entries,
        Func<Task<int>> save,
        CancellationToken cancellationToken
    ) => SaveAsync(entries, save, isAsync: true, cancellationToken);

    /// <summary>Unless it <paramref name="isAsync"/>, it has ended on return.</summary>
    public async Task<int> SaveAsync(
        IList<IUpdateEntry> entries,
        Func<Task<int>> save,
        bool isAsync,
        CancellationToken cancellationToken
    )
    {
        if (!entries.Any(IsRecorded))
        {
            return await save();
        }

        var database = Context.Database;
        using var own =
            Transactions.IsOpen(Context) ? null
            : isAsync ? await database.BeginTransactionAsync(cancellationToken)
            : database.BeginTransaction();
        var savepoints = database.AutoSavepointsEnabled;
        database.AutoSavepointsEnabled &= own is null;
        await Run(() => database.OpenConnectionAsync(cancellationToken), database.OpenConnection);
        var unknown = entries.Where(LacksEarlierValues).ToList();
        try
        {
            await ReadEarlierAsync(unknown, isAsync, cancellationToken);
            var count = await save();
            await WriteAsync(Describe(entries)!, isAsync, cancellationToken);
            await (own is null ? Task.CompletedTask : Run(() => own.CommitAsync(cancellationToken), own.Commit));
            return count;
        }
        finally
        {
            // A save that is tried again must read again.
            unknown.ForEach(entry => _earlier?.Remove(entry.ToEntityEntry().Entity));
            database.AutoSavepointsEnabled = savepoints;
            await Run(database.CloseConnectionAsync, database.CloseConnection);
        }

        Task Run(Func<Task> later, Action now)
        {
            if (isAsync)
            {
                return later();
            }

            now();
            return Task.CompletedTask;
        }
    }

    public SaveRecord? Describe(IList<IUpdateEntry> entries) =>
        entries.Any(IsRecorded)
            ? new(
                _chosen.LogsChanges ? LogTable.Of(Context) : null,
                _chosen.Revised.Count > 0 ? RevisionTable.Of(Context) : null,
                new SaveDescriber(_chosen.Revised, TakeEarlier, KnowsEarlierValues).Describe(
                    entries.Where(IsRecorded),
                    _clock.GetUtcNow()
                ),
                _clock.GetUtcNow()
            )
            : null;

    ISaveRecord? ISaveLog.Describe(IList<IUpdateEntry> entries) => Describe(entries);

    public void NoteClassChange(EntityEntry old, object next) =>
        Remember(next, _chosen.Revised.Contains(Hierarchy.Of(old.Metadata).Root) ? old.OriginalValues.Clone() : null);

    /// <summary>Whether an entry is marked as changed, and has no other value from before.</summary>
    private static bool IsBlind(IUpdateEntry entry) =>
        StoredProperty
            .AllOf(entry.EntityType)
            .Any(stored =>
                stored.Property is var property
                && entry.IsModified(property)
                && (
                    !entry.CanHaveOriginalValue(property)
                    || property
                        .GetValueComparer()
                        .Equals(entry.GetOriginalValue(property), entry.GetCurrentValue(property))
                )
            );

    private static bool CanBeReadAlone(IEntityType type) =>
        type.FindOwnership() is not { } ownership
        || (ownership.IsUnique && !type.IsMappedToJson() && CanBeReadAlone(ownership.PrincipalEntityType));

    private bool IsRecorded(IUpdateEntry entry) =>
        _chosen.LogsChanges
            ? entry.EntityType.ClrType != typeof(RecordedRequest)
            : Hierarchy.Of(entry.EntityType).Revises(_chosen.Revised);

    private bool KnowsEarlierValues(IUpdateEntry entry)
    {
        if (_fresh is null)
        {
            using var paused = Context.WithoutDetection();
            _fresh = new(_locked.Select(own => own.Entity), ReferenceEqualityComparer.Instance);
        }

        return _fresh.Contains(entry.ToEntityEntry().Entity) && !IsBlind(entry);
    }

    private async Task ReadEarlierAsync(List<IUpdateEntry> entries, bool isAsync, CancellationToken cancellationToken)
    {
        foreach (var alike in entries.GroupBy(entry => entry.EntityType.GetRootType()))
        {
            var key = Key.Of(alike.Key.FindPrimaryKey()!, alike.Key);
            var ids = alike.Select(entry => key.IdOf([.. key.Columns.Select(entry.GetCurrentValue)])!);
            foreach (var some in ids.Chunk(Limits.BatchSize))
            {
                await RowLocks.LockAsync(new(Context, cancellationToken), key, some, isAsync: isAsync);
            }
        }

        foreach (var entry in entries.Select(entry => entry.ToEntityEntry()))
        {
            Remember(
                entry.Entity,
                isAsync ? await entry.GetDatabaseValuesAsync(cancellationToken) : entry.GetDatabaseValues()
            );
        }
    }

    private void Remember(object entity, PropertyValues? values)
    {
        if (values is not null)
        {
            (_earlier ??= []).AddOrUpdate(entity, values);
        }
    }

    private PropertyValues? TakeEarlier(IUpdateEntry entry) =>
        _earlier is not null
        && entry.EntityState == EntityState.Modified
        && _earlier.Remove(entry.ToEntityEntry().Entity, out var values)
            ? values
            : null;

    private async Task WriteAsync(SaveRecord record, bool isAsync, CancellationToken cancellationToken)
    {
        var transaction = Context.Database.CurrentTransaction?.GetDbTransaction();
        using var command = Context.Database.GetDbConnection().CreateCommand();
        try
        {
            foreach (var statement in record.StatementsOf([record]))
            {
                statement.Fill(command, transaction);
                _ = isAsync ? await command.ExecuteNonQueryAsync(cancellationToken) : command.ExecuteNonQuery();
            }
        }
        catch (DbException error)
        {
            throw new DbUpdateException(
                "A save could not be recorded. UseChangeLog and UseRevisions each need a migration.",
                error
            );
        }
    }
}

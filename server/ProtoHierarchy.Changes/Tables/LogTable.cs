using System.Data.Common;
using System.Globalization;
using System.Text.Json;
using Microsoft.EntityFrameworkCore.Metadata;
using ProtoHierarchy.Storage;

namespace ProtoHierarchy.Changes.Tables;

/// <summary>
/// The log, with an entry for each save. On SQLite one writer numbers them in the order of their commits. On PostgreSQL
/// the position is the id of the transaction, and those commit in any order. So a reader takes from its snapshot which
/// lower ones are still open, and asks for them again until they have ended. It never waits, and writes nothing.
/// </summary>
internal sealed class LogTable : OwnTable
{
    /// <summary>How long a token lasts.</summary>
    public static readonly TimeSpan Retention = TimeSpan.FromDays(7);

    private const int MostEntries = 100_000;
    private const int Chunk = 1000;

    private readonly string _insert;
    private readonly string _newest;
    private readonly string _has;
    private readonly string _since;
    private readonly string _forget;

    private LogTable(DbContext context, IEntityType type)
        : base(context, type)
    {
        // A dump that is restored elsewhere keeps the positions, which mean nothing there. It does not keep xmin.
        var (stamp, open, ended) = IsPostgres
            ? (
                "[Stamp] # xmin::text::bigint",
                "(SELECT pg_current_snapshot()::text)",
                "[Position] < (SELECT pg_snapshot_xmax(pg_current_snapshot())::text::bigint)"
            )
            : ("[Stamp]", "''", "TRUE");
        var columns =
            $"[Position], {stamp}, {open}, CASE WHEN [Position] = @last THEN '{{}}' ELSE [Rows] END FROM [Table]";
        var later = $"SELECT {columns} WHERE [Position] >= @last AND {ended} ORDER BY [Position] LIMIT {MostEntries}";
        var position = IsPostgres ? "pg_current_xact_id()::text::bigint" : "NULL";
        _insert = Named(
            $"INSERT INTO [Table] ([Position], [Stamp], [Time], [Rows]) VALUES ({position}, @stamp, @time, @rows)"
        );
        _newest = Named(
            $"SELECT [Position], {stamp}, {open} FROM [Table] WHERE {ended} ORDER BY [Position] DESC LIMIT 1"
        );
        _has = Named($"SELECT 1 FROM [Table] WHERE [Position] = @last AND {stamp} = @stamp");
        _since = Named(IsPostgres ? $"({later}) UNION ALL SELECT {columns} WHERE [Position] = ANY(@open)" : later);

        // The last old entry stays, since tokens name it until another is written.
        _forget = Named(
            $"""
            WITH oldest AS (SELECT [Position] AS place, [Time] AS made FROM [Table] ORDER BY [Position] LIMIT {Chunk})
            DELETE FROM [Table] WHERE [Position] < (
                SELECT max(place) FROM oldest WHERE made < @cutoff
                AND place < coalesce((SELECT min(place) FROM oldest WHERE made >= @cutoff), {long.MaxValue}))
            """
        );
    }

    public static LogTable Of(DbContext context) =>
        context.Model.GetOrAddRuntimeAnnotationValue(
            "ProtoHierarchy:Log",
            static own => new LogTable(own!, own!.Model.FindEntityType(ChangeTables.Log)!),
            context
        );

    public Statement Insert(ChangedKeys keys, DateTimeOffset now) =>
        new(
            _insert,
            ("stamp", Random.Shared.NextInt64()),
            ("time", Stored(now)),
            ("rows", JsonSerializer.Serialize(keys))
        );

    /// <summary>The end of the log. Null if it has no entry to name that by.</summary>
    public Task<LogPlace?> FindEndAsync(UnitOfWork work) =>
        ReadAsync(work, new(_newest), async rows =>
            await rows.ReadAsync(work.CancellationToken)
                ? PlaceOf(rows.GetInt64(0), rows.GetInt64(1), rows.GetString(2))
                : null
        );

    public Task<bool> HasAsync(UnitOfWork work, LogPlace place) =>
        ReadAsync(work, new(_has, ("last", place.Last), ("stamp", place.Stamp)), rows =>
            rows.ReadAsync(work.CancellationToken)
        );

    public async Task<LoggedChanges> SinceAsync(UnitOfWork work, LogPlace from)
    {
        var statement = IsPostgres
            ? new Statement(_since, ("last", from.Last), ("open", from.Open))
            : new(_since, ("last", from.Last));
        var changes = await ReadAsync(work, statement, rows => ReadChangesAsync(rows, from, work.CancellationToken));
        return changes.Keys is null
            ? changes with
            {
                Place = await FindEndAsync(work) ?? throw DatabaseFaults.Unavailable("has lost its log of changes"),
            }
            : changes;
    }

    /// <summary>Entries stay a day longer than tokens last, since a transaction may have made one long before its commit.</summary>
    public Task<bool> ForgetSomeAsync(UnitOfWork work, DateTimeOffset now) =>
        ReadAsync(work, new(_forget, ("cutoff", Stored(now - Retention - TimeSpan.FromDays(1)))), async rows =>
        {
            await rows.CloseAsync();
            return rows.RecordsAffected > 0;
        });

    private static async Task<LoggedChanges> ReadChangesAsync(
        DbDataReader rows,
        LogPlace from,
        CancellationToken cancellationToken
    )
    {
        var (keys, last, stamp, snapshot) = (new ChangedKeys(), from.Last, from.Stamp, "");
        var (count, hasStart) = (0, false);
        while (await rows.ReadAsync(cancellationToken))
        {
            var (position, own) = (rows.GetInt64(0), rows.GetInt64(1));
            hasStart |= (position, own) == (from.Last, from.Stamp);
            (last, stamp) = position > last ? (position, own) : (last, stamp);
            snapshot = count++ == 0 ? rows.GetString(2) : snapshot;
            keys.AddJson(rows.GetString(3));
        }

        return new(PlaceOf(last, stamp, snapshot), hasStart && count < MostEntries ? keys : null);
    }

    /// <summary>A snapshot ends with the open transactions, as in <c>10:20:10,14</c>.</summary>
    private static LogPlace PlaceOf(long last, long stamp, string snapshot) =>
        new(
            last,
            stamp,
            [
                .. snapshot
                    .Split(':')[^1]
                    .Split(',', StringSplitOptions.RemoveEmptyEntries)
                    .Select(id => long.Parse(id, CultureInfo.InvariantCulture))
                    .Where(id => id < last),
            ]
        );
}

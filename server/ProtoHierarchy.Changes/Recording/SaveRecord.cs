using System.Data.Common;
using System.Globalization;
using ProtoHierarchy.Changes.Tables;
using ProtoHierarchy.Storage;

namespace ProtoHierarchy.Changes.Recording;

/// <summary>The rows of one save, ready to be written to whichever tables the context has.</summary>
internal sealed class SaveRecord(LogTable? log, RevisionTable? revisions, List<SavedRow> rows, DateTimeOffset now)
    : ISaveRecord
{
    private List<SavedRow> Rows => rows;

    public void SetKeys(object[] keys)
    {
        foreach (var (row, key) in rows.Where(row => row.IsNew).Zip(keys))
        {
            row.Key = Convert.ToString(key, CultureInfo.InvariantCulture);
        }
    }

    public async Task CommitAsync(DbConnection connection, List<ISaveRecord> group, CancellationToken cancellationToken)
    {
        await using var command = Statement
            .Join([.. StatementsOf(group.Cast<SaveRecord>()), new("COMMIT")])
            .On(connection, transaction: null);
        await command.ExecuteNonQueryAsync(cancellationToken);
    }

    /// <summary>Saves that share a transaction share an entry of the log too.</summary>
    public List<Statement> StatementsOf(IEnumerable<SaveRecord> records)
    {
        var (all, statements) = (records.SelectMany(record => record.Rows).ToList(), new List<Statement>());
        if (log is not null)
        {
            var changes = new ChangedKeys();
            all.ForEach(row => changes.Add(row.Hierarchy, row.Key));
            statements.Add(log.Insert(changes, now));
        }

        if (revisions is not null)
        {
            statements.AddRange(
                revisions.Purge([.. all.Where(row => row.IsPurged).Select(row => (row.Hierarchy, row.Key!))])
            );
            statements.AddRange(
                revisions.Insert([
                    .. all.Where(row => row.Revision is not null)
                        .Select(row => (row.Hierarchy, row.Key!, row.Revision!)),
                ])
            );
        }

        return (log ?? (OwnTable)revisions!).IsPostgres && statements.Count > 1
            ? [Statement.Join(statements)]
            : statements;
    }
}

/// <summary>One row that a save changed. With no key it stands for any row of its hierarchy.</summary>
internal sealed class SavedRow(string hierarchy)
{
    public string Hierarchy => hierarchy;

    public string? Key { get; set; }

    public bool IsNew { get; set; }

    /// <summary>Whether it is gone, and its revisions must go too.</summary>
    public bool IsPurged { get; set; }

    public Revision? Revision { get; set; }
}

namespace ProtoHierarchy.Sqlite;

/// <summary>The ways in which calls can be made faster on SQLite. Each goes with contexts and connections that stay open.</summary>
[Flags]
public enum SqliteShortcuts
{
    /// <summary>Only the open connections, and one thread that writes.</summary>
    None = 0,

    /// <summary>Statements stay prepared, and columns are read through SQLite's own functions.</summary>
    PreparedStatements = 1,

    /// <summary>Inserts and updates of plain rows skip EF's SQL generation, and so its command log.</summary>
    DirectSaves = 2,

    /// <summary>Writes that wait together share a transaction and its sync to disk.</summary>
    SharedCommits = 4,

    /// <summary>All of them.</summary>
    All = PreparedStatements | DirectSaves | SharedCommits,
}

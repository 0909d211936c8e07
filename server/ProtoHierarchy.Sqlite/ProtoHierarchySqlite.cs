using ProtoHierarchy.Shortcuts;
using ProtoHierarchy.Storage;

namespace ProtoHierarchy.Sqlite;

/// <summary>Turns the shortcuts for SQLite on.</summary>
public static class ProtoHierarchySqlite
{
    /// <summary>
    /// Makes calls faster, with the same results. It says that a context may serve one caller after another. One
    /// that visibly cannot, or that has hooks, runs as plain EF, and start-up logs why.
    /// </summary>
    public static HierarchyBuilder UseSqliteShortcuts(
        this HierarchyBuilder hierarchy,
        SqliteShortcuts shortcuts = SqliteShortcuts.All
    ) =>
        PlainContext.Use(
            hierarchy,
            Provider.Sqlite,
            (context, _) => new SqliteShortcut(context, shortcuts),
            SqliteShortcut.FindObstacle
        );
}

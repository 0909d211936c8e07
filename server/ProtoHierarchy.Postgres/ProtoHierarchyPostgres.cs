using ProtoHierarchy.Shortcuts;
using ProtoHierarchy.Storage;

namespace ProtoHierarchy.Postgres;

/// <summary>Turns the shortcuts for PostgreSQL on.</summary>
public static class ProtoHierarchyPostgres
{
    /// <summary>
    /// Runs calls on contexts that are kept between them, inserts many rows in one statement, and lets waiting calls
    /// share a query or an insert. It says that a context may serve one caller after another. One that visibly cannot, or
    /// that has hooks, runs as plain EF, and start-up logs why.
    /// </summary>
    public static HierarchyBuilder UsePostgresShortcuts(this HierarchyBuilder hierarchy) =>
        PlainContext.Use(hierarchy, Provider.Postgres, (context, logger) => new PostgresShortcut(context, logger));
}

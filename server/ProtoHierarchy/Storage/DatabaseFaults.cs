using System.Data.Common;
using Microsoft.Data.Sqlite;
using static SQLitePCL.raw;

namespace ProtoHierarchy;

/// <summary>Tells what a database's exception means for the caller.</summary>
internal static class DatabaseFaults
{
    /// <summary>Whether another transaction changed the same rows first.</summary>
    public static bool IsLostRace(Exception error) =>
        error is DbUpdateConcurrencyException || Cause(error)?.SqlState is "40001" or "40P01";

    public static bool IsConstraint(Exception error) => Cause(error)?.SqlState is "23503" or "23505";

    /// <summary>The error for the caller, or null if the fault is the server's own.</summary>
    public static ApiException? Explain(Exception error) =>
        Cause(error) switch
        {
            SqliteException { SqliteExtendedErrorCode: SQLITE_CONSTRAINT_UNIQUE or SQLITE_CONSTRAINT_PRIMARYKEY }
            or { SqlState: "23505" } => new(
                ErrorReason.AlreadyExists,
                "Another row, perhaps a deleted one, already has a value that must be unique."
            ),
            SqliteException { SqliteExtendedErrorCode: SQLITE_CONSTRAINT_FOREIGNKEY or SQLITE_CONSTRAINT_TRIGGER }
            or { SqlState: "23503" or "23001" } => new(
                ErrorReason.StillReferenced,
                "The change would leave a reference to a row that does not exist."
            ),
            SqliteException { SqliteErrorCode: SQLITE_BUSY or SQLITE_LOCKED or SQLITE_PROTOCOL }
            or { SqlState: "55P03" } => Unavailable("is locked"),
            SqliteException { SqliteExtendedErrorCode: SQLITE_CONSTRAINT_CHECK } or { SqlState: "23514" } => new(
                ErrorReason.InvalidField,
                "The values break a check constraint of the database."
            ),
            SqliteException { SqliteErrorCode: SQLITE_FULL } or { SqlState: "53100" } => Unavailable("is full"),
            SqliteException { SqliteErrorCode: SQLITE_IOERR or SQLITE_CANTOPEN or SQLITE_READONLY or SQLITE_NOMEM } =>
                Unavailable("cannot use its disk"),
            null or SqliteException => null,

            // No state means that no server answered. The classes are those of connections, logins and resources.
            { SqlState: null or "25006" } or { IsTransient: true } => Unavailable("is not available"),
            { SqlState: var state } when state[..2] is "08" or "28" or "3D" or "53" or "55" or "57" or "58" =>
                Unavailable("is not available"),
            _ => null,
        };

    private static ApiException Unavailable(string state) =>
        new(ErrorReason.DatabaseUnavailable, $"The database {state}. Try again later.");

    private static DbException? Cause(Exception? error) =>
        error is null ? null : error as DbException ?? Cause(error.InnerException);
}

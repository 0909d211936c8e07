using System.Data.Common;
using Microsoft.EntityFrameworkCore.Diagnostics;

namespace ProtoHierarchy.Storage;

/// <summary>Tells what a database's exception means for the caller.</summary>
internal static class DatabaseFaults
{
    /// <summary>How EF starts to say that it read the name of an enum member that there is not.</summary>
    private static readonly string s_unknownName = CoreStrings.CannotConvertEnumValue("\0", "").Split('\0')[0];

    private enum Fault
    {
        Unknown,
        Duplicate,
        Reference,
        Check,
        DoesNotFit,
        Aborted,
        Locked,
        Full,
        Disk,
        Down,
    }

    /// <summary>Whether another transaction changed the same rows first.</summary>
    public static bool IsLostRace(Exception error) => error is DbUpdateConcurrencyException || IsAborted(error);

    /// <summary>Whether the database gave up the whole transaction, to let another go on.</summary>
    public static bool IsAborted(Exception error) => FaultOf(error) == Fault.Aborted;

    public static bool IsConstraint(Exception error) => FaultOf(error) is Fault.Duplicate or Fault.Reference;

    /// <summary>Whether the database said no, as against failing to answer.</summary>
    public static bool IsRefusal(Exception error) => FaultOf(error) is not (Fault.Unknown or Fault.Disk or Fault.Down);

    public static bool IsDuplicate(Exception error) => FaultOf(error) == Fault.Duplicate;

    /// <summary>Makes <see cref="Explain"/> give this error, for a fault that must first pass through the retries as it is.</summary>
    public static void Word(Exception error, ApiException? wording) => error.Data[typeof(ApiException).Name] = wording;

    public static bool IsLocked(Exception error) => FaultOf(error) == Fault.Locked;

    /// <summary>The error for the caller, or null if the fault is the server's own.</summary>
    public static ApiException? Explain(Exception error) =>
        (IsLostRace(error) ? Fault.Aborted : FaultOf(error)) switch
        {
            Fault.Duplicate or Fault.Reference when error.Data[typeof(ApiException).Name] is ApiException worded =>
                worded,
            Fault.Unknown
                when error is InvalidOperationException
                    && error.Message.StartsWith(s_unknownName, StringComparison.Ordinal) => new(
                ErrorReason.UnknownValue,
                "A stored row has an enum value whose name this version of the server does not know. It needs a newer one."
            ),
            Fault.Duplicate => new(
                ErrorReason.AlreadyExists,
                "Another row, perhaps a deleted one, already has a value that must be unique."
            ),
            Fault.Reference => new(
                ErrorReason.StillReferenced,
                "The change would leave a reference to a row that does not exist."
            ),
            Fault.Check => new(ErrorReason.InvalidField, "The values break a check constraint of the database."),
            Fault.DoesNotFit => new(ErrorReason.InvalidField, "A value does not fit its column in the database."),
            Fault.Aborted => new(
                ErrorReason.WriteConflict,
                "Other writes kept getting in the way, or the database let this one change no row. Try again."
            ),
            Fault.Locked => Unavailable("is locked"),
            Fault.Full => Unavailable("is full"),
            Fault.Disk => Unavailable("cannot use its disk"),
            Fault.Down => Unavailable("is not available"),
            _ => null,
        };

    public static ApiException Unavailable(string state) =>
        new(ErrorReason.DatabaseUnavailable, $"The database {state}. Try again later.");

    /// <summary>The library references no driver, so it reads their codes by name.</summary>
    private static Fault FaultOf(Exception? error)
    {
        int Code(string name) => Convert.ToInt32(error.GetType().GetProperty(name)?.GetValue(error), null);

        return error switch
        {
            null => Fault.Unknown,
            DbException fault => fault.GetType().Name switch
            {
                "SqliteException" => OfSqlite(Code("SqliteExtendedErrorCode")),
                "MySqlException" => OfMySql(Code("Number"), fault),
                "SqlException" => OfSqlServer(Code("Number"), fault),
                _ => OfState(fault),
            },
            // Npgsql wraps every timeout but that of a wait for another connection to load the types.
            TimeoutException { Source: "Npgsql" } => Fault.Down,
            _ => FaultOf(error.InnerException),
        };
    }

    /// <summary>The low byte is the primary result code.</summary>
    private static Fault OfSqlite(int code) =>
        (code, code & 0xFF) switch
        {
            (1555 or 2067, _) => Fault.Duplicate,
            (787 or 1811, _) => Fault.Reference,
            (275, _) => Fault.Check,
            (_, 5 or 6 or 15) => Fault.Locked,
            (_, 13) => Fault.Full,
            (_, 7 or 8 or 10 or 14) => Fault.Disk,
            _ => Fault.Unknown,
        };

    private static Fault OfMySql(int number, DbException fault) =>
        number switch
        {
            1062 or 1586 => Fault.Duplicate,
            1216 or 1217 or 1451 or 1452 => Fault.Reference,
            3819 or 4025 => Fault.Check,
            1264 or 1267 or 1292 or 1366 => Fault.DoesNotFit,
            1020 or 1213 => Fault.Aborted,
            1205 => Fault.Locked,
            1021 or 1114 => Fault.Full,
            1049 or 1290 or 1927 => Fault.Down,
            _ => OfState(fault),
        };

    private static Fault OfSqlServer(int number, DbException fault) =>
        number switch
        {
            2601 or 2627 => Fault.Duplicate,
            547 => fault.Message.Contains("CHECK", StringComparison.Ordinal) ? Fault.Check : Fault.Reference,
            242 or 2628 or 8115 or 8152 => Fault.DoesNotFit,
            1205 or 3960 => Fault.Aborted,
            1222 => Fault.Locked,
            1105 or 9002 => Fault.Full,
            <= 64 or 233 or 4060 or 10054 or 10060 or 18456 or 40197 or 40501 or 40613 => Fault.Down,
            _ => Fault.Unknown,
        };

    private static Fault OfState(DbException fault) =>
        fault.SqlState switch
        {
            "23505" => Fault.Duplicate,
            "23503" or "23001" => Fault.Reference,
            "23514" => Fault.Check,
            "22001" or "22003" or "22008" or "22P02" or "22P05" => Fault.DoesNotFit,
            "40001" or "40P01" => Fault.Aborted,
            "55P03" => Fault.Locked,
            "53100" => Fault.Full,

            // No state means that no server answered. The classes are those of connections, logins and resources.
            null or "25006" => Fault.Down,
            [_, _, ..] state when state[..2] is "08" or "28" or "3D" or "53" or "55" or "57" or "58" => Fault.Down,
            _ => fault.IsTransient ? Fault.Down : Fault.Unknown,
        };
}

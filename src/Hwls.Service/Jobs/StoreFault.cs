using System.Text.RegularExpressions;
using Hwls.Service.Hosting;
using Microsoft.Data.Sqlite;
using Npgsql;

namespace Hwls.Service.Jobs;

/// <summary>What is wrong with the job store, from the mildest.</summary>
internal enum FaultKind
{
    /// <summary>It is down or busy, and waiting may help.</summary>
    Unreachable,

    /// <summary>It answers, but refuses a statement for some other reason.</summary>
    Refusing,
    Full,
    Damaged,
}

/// <param name="Reason">The database's own words, without job ids.</param>
internal sealed partial record StoreFault(FaultKind Kind, string Reason)
{
    /// <summary>For callers, who are not shown the database's words.</summary>
    public string Summary =>
        Kind switch
        {
            FaultKind.Unreachable => "The job store cannot be reached",
            FaultKind.Refusing => "The job store refuses a statement",
            FaultKind.Full => "The job store's disk is full or cannot be written",
            _ => "The job store is damaged",
        };

    public static StoreFault Of(Exception exception)
    {
        var cause = exception;
        while (cause is not (SqliteException or PostgresException) && cause.InnerException is { } inner)
        {
            cause = inner;
        }

        return new(KindOf(cause), WithoutIds(cause.Message));
    }

    /// <summary>Whoever has a job's id can read it in an open service, so ids stay out of logs.</summary>
    public static string WithoutIds(string text) => Id().Replace(text, "(id)");

    // SQLite's result codes, and PostgreSQL's SQLSTATE classes.
    private static FaultKind KindOf(Exception cause) =>
        cause switch
        {
            SqliteException { SqliteErrorCode: 5 or 6 } => FaultKind.Unreachable,
            SqliteException { SqliteErrorCode: 8 or 10 or 13 } => FaultKind.Full,
            SqliteException { SqliteErrorCode: 11 or 26 } => FaultKind.Damaged,
            PostgresException { SqlState: "53100" or "58030" } => FaultKind.Full,
            PostgresException { SqlState: "XX001" or "XX002" } => FaultKind.Damaged,
            PostgresException { SqlState: var state }
                when state[..2] is "08" or "25" or "28" or "3D" or "40" or "53" or "55" or "57" =>
                FaultKind.Unreachable,
            SqliteException or PostgresException => FaultKind.Refusing,
            _ => FaultKind.Unreachable,
        };

    [GeneratedRegex("[0-9a-f]{32}")]
    private static partial Regex Id();
}

/// <summary>The store cannot be used just now. The call changed nothing, or may safely be repeated.</summary>
internal sealed class StoreUnavailableException(StoreFault fault, Exception? cause = null)
    : ProblemException(503, "jobs-unavailable", Explain(fault), cause)
{
    public StoreFault Fault => fault;

    private static string Explain(StoreFault fault) =>
        fault.Kind == FaultKind.Unreachable
            ? $"{fault.Summary}. Accepted jobs are safe, and short work is still answered. "
                + "Try again after the seconds in Retry-After."
            : $"{fault.Summary}. Short work is still answered. Tell the service's operator, whose log has the cause.";
}

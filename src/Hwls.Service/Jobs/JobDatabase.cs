using System.Data.Common;
using Hwls.Service.Hosting;
using Microsoft.Data.Sqlite;
using Npgsql;

namespace Hwls.Service.Jobs;

/// <summary>The store cannot be used just now. Nothing is lost, and the call may be repeated.</summary>
internal sealed class StoreUnavailableException(Exception? cause = null)
    : ProblemException(503, "jobs-unavailable", "The job store cannot be reached. Accepted jobs are safe, and short work is still answered. Try again after the seconds in Retry-After.", cause);

/// <summary>Connections to the job store, and all that differs between SQLite and PostgreSQL.</summary>
internal sealed class JobDatabase : IDisposable
{
    private readonly DbDataSource source;
    private readonly FileStream? lockFile;

    public JobDatabase(Settings settings)
    {
        IsPostgres = settings.Jobs.Store == StoreKind.Postgres;
        if (IsPostgres)
        {
            ConnectionString = PostgresConnection(settings.JobsConnection);
            source = NpgsqlDataSource.Create(ConnectionString);
            return;
        }

        lockFile = LockDirectory(settings.DataDirectory);
        ConnectionString = new SqliteConnectionStringBuilder { DataSource = Path.GetFullPath("jobs.db", Path.GetFullPath(settings.DataDirectory)), ForeignKeys = true }.ToString();
        source = SqliteFactory.Instance.CreateDataSource(ConnectionString);
    }

    public bool IsPostgres { get; }

    public string ConnectionString { get; }

    public string BlobType => IsPostgres ? "BYTEA" : "BLOB";

    /// <summary>Whether waiting cannot help: a wrong password, a missing database or privilege, or a file that is none.</summary>
    public static bool IsMisconfiguration(Exception? cause) => cause is SqliteException or PostgresException { SqlState: ['2', '8', ..] or "3D000" or "42501" };

    public async Task<T> UseAsync<T>(Func<Session, Task<T>> work)
    {
        try
        {
            await using var connection = await source.OpenConnectionAsync();
            return await work(new(connection, null));
        }
        catch (Exception exception) when (exception is DbException or TimeoutException or IOException or System.Net.Sockets.SocketException)
        {
            throw new StoreUnavailableException(exception);
        }
    }

    /// <param name="exclusive">Whether to wait for other nodes' exclusive transactions. On SQLite every one is exclusive.</param>
    public Task<T> TransactAsync<T>(Func<Session, Task<T>> work, bool exclusive = false) => UseAsync(async outer =>
    {
        await using var transaction = await outer.Connection.BeginTransactionAsync();
        var session = outer with { Transaction = transaction };
        if (exclusive && IsPostgres)
        {
            await session.ExecuteAsync("SELECT pg_advisory_xact_lock(hashtext('hwls'))");
        }

        var result = await work(session);
        await transaction.CommitAsync();
        return result;
    });

    public void Dispose()
    {
        source.Dispose();
        if (lockFile is not null)
        {
            // Closing the last connection folds the write-ahead log into the file, which can then be copied alone.
            using var pooled = new SqliteConnection(ConnectionString);
            SqliteConnection.ClearPool(pooled);
            lockFile.Dispose();
        }
    }

    private static string PostgresConnection(string? given)
    {
        try
        {
            // An outage should be a prompt 503, not a wait of the driver's 15 seconds.
            var connection = new NpgsqlConnectionStringBuilder(given);
            StartupException.Require(!string.IsNullOrEmpty(connection.Host), "ConnectionStrings:Jobs", "a connection string with a Host");
            connection.Timeout = connection.ShouldSerialize("Timeout") ? connection.Timeout : 3;
            connection.GssEncryptionMode = connection.ShouldSerialize("GSS Encryption Mode") ? connection.GssEncryptionMode : GssEncryptionMode.Disable;
            return connection.ToString();
        }
        catch (Exception exception) when (exception is ArgumentException or KeyNotFoundException or FormatException)
        {
            // The driver's message may quote the password.
            throw new StartupException("The setting ConnectionStrings:Jobs must look like Host=db;Database=hwls;Username=hwls;Password=...");
        }
    }

    // Two processes on one SQLite file would each run every job. The wait lets a restart overlap its predecessor's exit.
    private static FileStream LockDirectory(string directory)
    {
        for (int tries = 1; ; tries++)
        {
            try
            {
                Directory.CreateDirectory(directory);
                return new FileStream(Path.Combine(directory, "jobs.lock"), FileMode.OpenOrCreate, FileAccess.ReadWrite, FileShare.None);
            }
            catch (IOException) when (tries < 15)
            {
                Thread.Sleep(200);
            }
            catch (Exception exception) when (exception is IOException or UnauthorizedAccessException or ArgumentException)
            {
                throw new StartupException($"The data directory {directory} cannot be locked: {exception.Message} Give each process a writable Hwls:DataDirectory of its own, or share jobs through PostgreSQL.");
            }
        }
    }
}

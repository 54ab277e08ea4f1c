using System.Data.Common;
using Hwls.Service.Hosting;
using Microsoft.Data.Sqlite;
using Npgsql;

namespace Hwls.Service.Jobs;

/// <summary>Connections to the job store, and all that differs between SQLite and PostgreSQL.</summary>
internal sealed class JobDatabase : IDisposable
{
    private readonly StoreHealth health;
    private readonly FileStream? lockFile;

    // The driver's limits are for each step, and add up. This one is for a whole call.
    private readonly TimeSpan longestWait = Timeout.InfiniteTimeSpan;

    // SQLite has one writer. Waiting here, and not in its driver, blocks no thread and keeps the order of arrival.
    private readonly SemaphoreSlim writer = new(1);

    public JobDatabase(Settings settings, StoreHealth health)
    {
        this.health = health;
        IsPostgres = settings.Jobs.Store == StoreKind.Postgres;
        if (IsPostgres)
        {
            ConnectionString = PostgresConnection(settings.JobsConnection);
            var limits = new NpgsqlConnectionStringBuilder(ConnectionString);
            if (limits is { Timeout: > 0, CommandTimeout: > 0 })
            {
                longestWait = TimeSpan.FromSeconds(Math.Max(limits.Timeout, limits.CommandTimeout));
            }

            Source = NpgsqlDataSource.Create(ConnectionString);
            return;
        }

        lockFile = LockDirectory(settings.DataDirectory);
        ConnectionString = new SqliteConnectionStringBuilder
        {
            DataSource = Path.GetFullPath("jobs.db", Path.GetFullPath(settings.DataDirectory)),
            ForeignKeys = true,
        }.ToString();
        Source = SqliteFactory.Instance.CreateDataSource(ConnectionString);
    }

    public bool IsPostgres { get; }

    public string ConnectionString { get; }

    /// <summary>The node's one pool of connections, which Quartz shares.</summary>
    public DbDataSource Source { get; }

    public string BlobType => IsPostgres ? "BYTEA" : "BLOB";

    /// <summary>
    /// Whether waiting cannot help: a wrong password, a missing database or privilege, or a file that is none.
    /// </summary>
    public static bool IsMisconfiguration(Exception? cause) =>
        cause is SqliteException or PostgresException { SqlState: ['2', '8', ..] or "3D000" or "42501" };

    /// <param name="patient">Whether it may take as long as it needs, as a migration must.</param>
    public async Task<T> UseAsync<T>(Func<Session, Task<T>> work, bool patient = false)
    {
        async Task<T> OpenAndWorkAsync()
        {
            await using var connection = await Source.OpenConnectionAsync();
            return await work(new(connection, null) { IsPatient = patient });
        }

        try
        {
            return await OpenAndWorkAsync().WaitAsync(patient ? Timeout.InfiniteTimeSpan : longestWait);
        }
        catch (Exception exception)
            when (exception is DbException or TimeoutException or IOException or System.Net.Sockets.SocketException)
        {
            throw health.Report(exception);
        }
    }

    /// <param name="exclusive">
    /// Whether to wait for other nodes' exclusive transactions. On SQLite every one is exclusive.
    /// </param>
    public Task<T> TransactAsync<T>(Func<Session, Task<T>> work, bool exclusive = false, bool patient = false) =>
        WriteAsync(
            async outer =>
            {
                await using var transaction = await outer.Connection.BeginTransactionAsync();
                var session = outer with { Transaction = transaction };
                if (exclusive)
                {
                    await ExcludeOthersAsync(session);
                }

                var result = await work(session);
                await transaction.CommitAsync();
                return result;
            },
            patient
        );

    /// <summary>Makes the rest of a transaction exclusive.</summary>
    public Task ExcludeOthersAsync(Session session) =>
        IsPostgres ? session.ExecuteAsync("SELECT pg_advisory_xact_lock(hashtext('hwls'))") : Task.CompletedTask;

    /// <summary>
    /// Folds SQLite's write-ahead log into the file and cuts it to nothing, with all that was erased. False if a reader
    /// held it.
    /// </summary>
    public async Task<bool> TryEmptyLogAsync() =>
        IsPostgres
        || await WriteAsync(async session =>
        {
            await session.ExecuteAsync("PRAGMA busy_timeout = 200");
            return await session.NumberAsync("PRAGMA wal_checkpoint(TRUNCATE)") == 0;
        });

    /// <summary>
    /// Looks for damage in SQLite's file, which would otherwise show only when a job happened to meet it.
    /// </summary>
    public async Task CheckPagesAsync()
    {
        if (
            !IsPostgres
            && await UseAsync(session => session.QueryAsync(row => row.GetString(0), "PRAGMA quick_check(1)"))
                is [not "ok" and var finding, ..]
        )
        {
            throw health.Report(new StoreFault(FaultKind.Damaged, finding.ReplaceLineEndings(" ")));
        }
    }

    /// <summary>Null where the disk is another machine's, or does not say.</summary>
    public long? FreeDiskBytes()
    {
        try
        {
            return
                Path.GetDirectoryName(lockFile?.Name) is { } folder && new DriveInfo(folder) is { TotalSize: > 0 } drive
                ? drive.AvailableFreeSpace
                : null;
        }
        catch (Exception exception) when (exception is IOException or UnauthorizedAccessException or ArgumentException)
        {
            return null;
        }
    }

    public void Dispose()
    {
        Source.Dispose();
        writer.Dispose();
        if (lockFile is not null)
        {
            // Closing the last connection folds the write-ahead log into the file, which can then be copied alone.
            using var pooled = new SqliteConnection(ConnectionString);
            SqliteConnection.ClearPool(pooled);
            lockFile.Dispose();
        }
    }

    private async Task<T> WriteAsync<T>(Func<Session, Task<T>> work, bool patient = false)
    {
        if (IsPostgres)
        {
            return await UseAsync(work, patient);
        }

        await writer.WaitAsync();
        try
        {
            return await UseAsync(
                async session =>
                {
                    // What is deleted is overwritten, and not left in the file's free space.
                    await session.ExecuteAsync("PRAGMA secure_delete = ON");
                    return await work(session);
                },
                patient
            );
        }
        finally
        {
            writer.Release();
        }
    }

    private static string PostgresConnection(string? given)
    {
        try
        {
            // An outage should be a prompt 503, not a wait of the driver's 15 or 30 seconds and then of its
            // cancellation.
            var connection = new NpgsqlConnectionStringBuilder(given);
            StartupException.Require(
                !string.IsNullOrEmpty(connection.Host),
                "ConnectionStrings:Jobs",
                "a connection string with a Host"
            );
            if (!connection.ShouldSerialize("Timeout"))
            {
                connection.Timeout = 3;
            }

            if (!connection.ShouldSerialize("Command Timeout"))
            {
                connection.CommandTimeout = 4;
            }

            if (!connection.ShouldSerialize("Cancellation Timeout"))
            {
                connection.CancellationTimeout = -1;
            }

            if (!connection.ShouldSerialize("GSS Encryption Mode"))
            {
                connection.GssEncryptionMode = GssEncryptionMode.Disable;
            }

            return connection.ToString();
        }
        catch (Exception exception) when (exception is ArgumentException or KeyNotFoundException or FormatException)
        {
            // The driver's message may quote the password.
            throw new StartupException(
                "The setting ConnectionStrings:Jobs must look like Host=db;Database=hwls;Username=hwls;Password=..."
            );
        }
    }

    // Two processes on one SQLite file would each run every job. The wait lets a restart overlap its predecessor's
    // exit.
    private static FileStream LockDirectory(string directory)
    {
        for (int tries = 1; ; tries++)
        {
            try
            {
                Directory.CreateDirectory(directory);
                return new FileStream(
                    Path.Combine(directory, "jobs.lock"),
                    FileMode.OpenOrCreate,
                    FileAccess.ReadWrite,
                    FileShare.None
                );
            }
            catch (IOException) when (tries < 15)
            {
                Thread.Sleep(200);
            }
            catch (Exception exception)
                when (exception is IOException or UnauthorizedAccessException or ArgumentException)
            {
                throw new StartupException(
                    $"The data directory {directory} cannot be locked: "
                        + $"{exception.Message} Give each process a writable Hwls:DataDirectory of its own, "
                        + "or share jobs through PostgreSQL."
                );
            }
        }
    }
}

using System.Data.Common;
using System.Reflection;
using Microsoft.Data.Sqlite;
using Npgsql;
using Xunit.Sdk;

namespace Hwls.Service.Tests.Support;

/// <summary>Runs a theory on SQLite, whose parameter is then false.</summary>
internal sealed class OnSqliteAttribute : DataAttribute
{
    public override IEnumerable<object[]> GetData(MethodInfo testMethod) =>
        [
            [false],
        ];
}

/// <summary>Runs a theory on PostgreSQL, or skips it visibly.</summary>
internal sealed class OnPostgresAttribute : DataAttribute
{
    public OnPostgresAttribute() => Skip = Site.WhyNoPostgres;

    public override IEnumerable<object[]> GetData(MethodInfo testMethod) =>
        [
            [true],
        ];
}

internal sealed class LinuxFactAttribute : FactAttribute
{
    public LinuxFactAttribute() => Skip = OperatingSystem.IsLinux() ? null : "It needs Linux's prlimit.";
}

internal sealed class PostgresFactAttribute : FactAttribute
{
    public PostgresFactAttribute() => Skip = Site.WhyNoPostgres;
}

/// <summary>A fresh job store, and the processes that a test starts on it.</summary>
internal sealed class Site : IDisposable
{
    private static readonly string? Server = Environment.GetEnvironmentVariable("HWLS_TEST_POSTGRES");

    private readonly Scratch folder = new();
    private readonly List<Node> nodes = [];
    private readonly NpgsqlConnectionStringBuilder? database;

    public Site(bool postgres)
    {
        if (postgres)
        {
            database = new(Server) { Database = $"hwls_test_{Guid.NewGuid():N}" };
            Run(new NpgsqlConnection(Server), $"CREATE DATABASE {database.Database}");
            Link = new(database.Host ?? "", database.Port);
        }
    }

    public static string? WhyNoPostgres =>
        string.IsNullOrEmpty(Server)
            ? "Set HWLS_TEST_POSTGRES to a connection string whose user may create databases."
            : null;

    /// <summary>What the nodes reach PostgreSQL through.</summary>
    public Relay? Link { get; }

    public string Folder => folder.Path;

    public string[] Settings =>
        database is null || Link is null
            ? [$"Hwls:DataDirectory={folder.Path}"]
            :
            [
                "Hwls:Jobs:Store=postgres",
                $"ConnectionStrings:Jobs={new NpgsqlConnectionStringBuilder(database.ToString()) { Host = "127.0.0.1", Port = Link.Port }}",
            ];

    /// <summary>Each node computes on one thread unless told otherwise, which leaves a core for other tests.</summary>
    public Task<Node> StartAsync(params string[] settings) => StartAsync(settings, []);

    public async Task<Node> StartAsync(string[] settings, params string[] environment)
    {
        nodes.Add(await Node.StartAsync(["Hwls:Threads=1", .. Settings, .. settings], environment));
        return nodes[^1];
    }

    /// <summary>The first value that the SQL returns.</summary>
    public object? Sql(string sql) =>
        Run(
            database is null
                ? new SqliteConnection($"Data Source={Path.Combine(folder.Path, "jobs.db")};Pooling=false")
                : new NpgsqlConnection($"{database};Pooling=false"),
            sql
        );

    public Task UntilAsync(string sql, long value) =>
        Calls.UntilAsync(() => Task.FromResult(Sql(sql)), found => value.Equals(found), seconds: 30);

    public void Dispose()
    {
        nodes.ForEach(node => node.Dispose());
        Link?.Dispose();
        folder.Dispose();
        if (database is not null)
        {
            Run(new NpgsqlConnection(Server), $"DROP DATABASE {database.Database} WITH (FORCE)");
        }
    }

    private static object? Run(DbConnection connection, string sql)
    {
        using (connection)
        {
            connection.Open();
            using var command = connection.CreateCommand();
            command.CommandText = sql;
            return command.ExecuteScalar();
        }
    }
}

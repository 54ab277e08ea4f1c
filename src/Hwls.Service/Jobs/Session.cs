using System.Data.Common;

namespace Hwls.Service.Jobs;

/// <summary>Runs SQL on one connection. Values go only in parameters, which are named @0, @1 and so on.</summary>
internal sealed record Session(DbConnection Connection, DbTransaction? Transaction)
{
    /// <summary>Whether statements may take as long as they need, as a migration's must.</summary>
    public bool IsPatient { get; init; }

    public async Task<int> ExecuteAsync(string sql, params object?[] values)
    {
        await using var command = Command(sql, values);
        return await command.ExecuteNonQueryAsync();
    }

    public async Task<List<T>> QueryAsync<T>(Func<DbDataReader, T> read, string sql, params object?[] values)
    {
        await using var command = Command(sql, values);
        await using var reader = await command.ExecuteReaderAsync();
        List<T> rows = [];
        while (await reader.ReadAsync())
        {
            rows.Add(read(reader));
        }

        return rows;
    }

    public async Task<long> NumberAsync(string sql, params object?[] values) =>
        (await QueryAsync(row => row.GetInt64(0), sql, values)).Single();

    private DbCommand Command(string sql, object?[] values)
    {
        var command = Connection.CreateCommand();
        command.CommandText = sql;
        command.Transaction = Transaction;
        if (IsPatient)
        {
            command.CommandTimeout = 0;
        }

        foreach (var (index, value) in values.Index())
        {
            var parameter = command.CreateParameter();
            parameter.ParameterName = $"@{index}";
            parameter.Value = value ?? DBNull.Value;
            command.Parameters.Add(parameter);
        }

        return command;
    }
}

using System.Buffers;
using System.Collections;
using System.Text;
using System.Text.Json;

namespace Hwls;

/// <summary>A table that is yet to be read. Only the columns that the model names will be.</summary>
public sealed class DataSource
{
    private readonly byte[]? json;

    // Where it stands in a submission's JSON, which spares a large table a copy.
    private readonly Range place;

    internal DataSource(Range place) => this.place = place;

    internal DataSource(byte[]? json, byte[]? file = null)
    {
        this.json = json;
        File = file;
    }

    internal byte[]? File { get; }

    internal string? FileName { get; private init; }

    internal byte[] Json =>
        json
        ?? throw RefusalException.Invalid(
            "invalid-data",
            "Only a request's own 'data' may be a file. Give other rows with DataSource.FromColumns or FromJson."
        );

    /// <summary>A CSV, TSV, space-separated, xlsx or xls file, plain or gzipped.</summary>
    public static DataSource FromFile(string path) => new(null, System.IO.File.ReadAllBytes(path)) { FileName = path };

    /// <summary>What such a file holds.</summary>
    public static DataSource FromBytes(ReadOnlySpan<byte> content) => new(null, content.ToArray());

    /// <summary>
    /// Named columns of numbers, strings or truth values. Null and NaN are missing, and a lone string repeats down its
    /// column.
    /// </summary>
    public static DataSource FromColumns(params IEnumerable<(string Name, IEnumerable Values)> columns)
    {
        var buffer = new ArrayBufferWriter<byte>();
        using (var writer = new Utf8JsonWriter(buffer))
        {
            writer.WriteStartObject();
            foreach (var (name, values) in columns)
            {
                writer.WritePropertyName(name);
                WriteColumn(writer, values);
            }

            writer.WriteEndObject();
        }

        return new(buffer.WrittenSpan.ToArray());
    }

    /// <summary>JSON in one of the API's shapes: columns, rows or groups.</summary>
    public static DataSource FromJson(string json) => new(Encoding.UTF8.GetBytes(json));

    internal ReadOnlyMemory<byte> In(Submission submission) => submission.Request.AsMemory()[place];

    private static void WriteColumn(Utf8JsonWriter writer, IEnumerable values)
    {
        if (values is string repeated)
        {
            writer.WriteStringValue(repeated);
            return;
        }

        writer.WriteStartArray();
        foreach (object? value in values)
        {
            JsonSerializer.Serialize(writer, value is double.NaN or float.NaN ? null : value, ContractJson.ForUsers);
        }

        writer.WriteEndArray();
    }
}

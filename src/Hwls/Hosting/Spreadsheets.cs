using System.Text.Json;
using Hwls.Reports.Sheets;

namespace Hwls.Hosting;

/// <summary>Makes spreadsheets from the JSON of a fit, or of fits by a column, as a store may hold it.</summary>
public static class Spreadsheets
{
    // A growing buffer and its copy, with room for quotes.
    private const int MemoryPerByte = 4;

    /// <summary>The bytes of <see cref="Report.ToCsv"/>.</summary>
    public static byte[] ToCsv(ReadOnlyMemory<byte> result, CancellationToken cancellation) =>
        ToCsv(result, Resources.Default, cancellation);

    /// <summary>The same, within a host's limits.</summary>
    public static byte[] ToCsv(ReadOnlyMemory<byte> result, Resources resources, CancellationToken cancellation) =>
        Write(result, CsvReport.Write, resources, cancellation);

    /// <summary>The bytes of <see cref="Report.ToWorkbook"/>.</summary>
    public static byte[] ToWorkbook(ReadOnlyMemory<byte> result, CancellationToken cancellation) =>
        ToWorkbook(result, Resources.Default, cancellation);

    /// <summary>The same, within a host's limits.</summary>
    public static byte[] ToWorkbook(ReadOnlyMemory<byte> result, Resources resources, CancellationToken cancellation) =>
        Write(result, WorkbookReport.Write, resources, cancellation);

    private static byte[] Write(
        ReadOnlyMemory<byte> result,
        Func<ResultTable[], byte[]> write,
        Resources resources,
        CancellationToken cancellation
    )
    {
        ArgumentNullException.ThrowIfNull(resources);
        using var scope = new ComputeScope(cancellation);
        using var document = JsonDocument.Parse(result);
        long repeated = ResultTables.RepeatedBytes(document.RootElement);
        Limits.Require(
            repeated,
            resources.Limits.ResultBytes,
            "bytes in a spreadsheet, whose every row repeats the labels of 'by',",
            "Shorten the labels, or ask for JSON."
        );
        resources.Claim(MemoryPerByte * repeated);
        return write(ResultTables.Of(document.RootElement));
    }
}

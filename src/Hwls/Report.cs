using System.Text.Json;
using Hwls.Reports;

namespace Hwls;

/// <summary>Writes a result, just as the service does.</summary>
public static class Report
{
    /// <summary>
    /// All that a page of <see cref="ToHtml"/> needs, so that a fault in escaping could still run nothing.
    /// </summary>
    public static string ContentSecurityPolicy => "default-src 'none'; style-src 'unsafe-inline'; img-src data:";

    /// <summary>The whole result as the API's JSON.</summary>
    public static string ToJson(this Response response) =>
        JsonSerializer.Serialize(response, response.GetType(), ContractJson.Options);

    /// <summary>A summary for a terminal.</summary>
    public static string ToText(this Response response)
    {
        using var scope = new ComputeScope(CancellationToken.None);
        return TextReport.Write(Summary.Of(response));
    }

    /// <summary>
    /// One self-contained page. A fit's has plots, unless <see cref="RunOptions.WithPlots"/> was false.
    /// </summary>
    public static string ToHtml(this Response response)
    {
        using var scope = new ComputeScope(CancellationToken.None);
        return HtmlReport.Write(Summary.Of(response), response.Provenance);
    }

    /// <summary>
    /// A CSV file of a fit, or of fits by a column. Its first column says which list each row is from.
    /// </summary>
    /// <exception cref="RefusalException">The result is of another kind.</exception>
    public static byte[] ToCsv(this Response response) =>
        Spreadsheets.ToCsv(Utf8Json(response), CancellationToken.None);

    /// <summary>The same as an xlsx workbook, with a sheet for each list.</summary>
    /// <exception cref="RefusalException">The result is of another kind.</exception>
    public static byte[] ToWorkbook(this Response response) =>
        Spreadsheets.ToWorkbook(Utf8Json(response), CancellationToken.None);

    private static byte[] Utf8Json(Response response) =>
        JsonSerializer.SerializeToUtf8Bytes(response, response.GetType(), ContractJson.Options);
}

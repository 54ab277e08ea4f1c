using System.Text.Json;
using Hwls.Tables;

namespace Hwls.Analyses;

/// <summary>The rows that took no part, as a result lists them. Those that were picked one by one come first.</summary>
/// <param name="where">The request's condition.</param>
internal sealed class RowRecord(Table table, string? where)
{
    /// <summary>Of each of the causes that may take any number of rows: blank, hidden and where.</summary>
    public const int MostOfCause = 200;

    private const int MostColumns = 24;
    private const int LongestText = 200;

    /// <summary>With those that are not listed; null for none.</summary>
    public int? Count => table.Omitted.Count + table.LeftOut.Length is > 0 and var count ? count : null;

    public Omission[] Listed =>
        field ??= [
            .. table
                .Omitted.GroupBy(each => each.Cause)
                .OrderBy(alike => alike.Key)
                .SelectMany(alike =>
                    alike.Key is ExclusionCause.Exclude or ExclusionCause.Rejected ? alike : alike.Take(MostOfCause)
                ),
            .. table
                .LeftOut.Take(MostOfCause)
                .Select(row => new Omission(
                    row,
                    ExclusionCause.Where,
                    $"does not meet {Printable.Text(where ?? "", LongestText)}"
                )),
        ];

    /// <summary>About how long its JSON will be.</summary>
    public double Bytes =>
        Listed.Sum(each =>
            100.0
            + each.Reason.Length
            + Columns.Sum(column =>
                RequestContext.BytesPerNumber + Label(column.Name).Length + Label(column.Text(each.Row) ?? "").Length
            )
        );

    private IEnumerable<Column> Columns => table.Columns.DistinctBy(column => Label(column.Name)).Take(MostColumns);

    /// <summary>Null if there are none.</summary>
    public IReadOnlyList<ExcludedResponse>? Describe() => Listed is [] ? null : [.. Listed.Select(Describe)];

    private static string Label(string text) => Printable.Text(text, LongestText);

    private static JsonElement ValueOf(Column column, int row) =>
        double.IsFinite(column.Number(row)) && !column.Use.HasFlag(ColumnUse.Labels)
            ? JsonSerializer.SerializeToElement(column.Number(row))
            : JsonSerializer.SerializeToElement(column.Spelling(row) is { } text ? Label(text) : null);

    private ExcludedResponse Describe(Omission omission) =>
        new()
        {
            Row = table.RowNumber(omission.Row),
            Part = table.RowPart(omission.Row),
            Cause = omission.Cause,
            Reason = omission.Reason,
            Values = new OrderedDictionary<string, JsonElement>(
                Columns.Select(column => KeyValuePair.Create(Label(column.Name), ValueOf(column, omission.Row)))
            ),
        };
}

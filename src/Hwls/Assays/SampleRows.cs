using Hwls.Models;
using Hwls.Tables;

namespace Hwls.Assays;

/// <summary>Tells a table's unknown samples from its standards, by 'calibrate.where'.</summary>
internal sealed class SampleRows
{
    private readonly CalibrateRequest request;
    private readonly RowFilter filter;
    private bool[] isSample = [];

    private SampleRows(CalibrateRequest request, string condition, Limits limits)
    {
        this.request = request;
        filter = new(condition, limits, "calibrate.where");
    }

    public IEnumerable<(string Name, ColumnUse Use)> Columns =>
        [
            .. filter.Columns,
            .. Optional(request.Id, ColumnUse.Labels | ColumnUse.Required),
            .. Optional(request.Dilution, ColumnUse.Values | ColumnUse.Required),
        ];

    /// <summary>Null if the request's data are all standards.</summary>
    public static SampleRows? Of(SourceRequest source, Limits limits)
    {
        var request = (source as AnalysisRequest)?.Calibrate;
        RefusalException.RequireOption(
            request is null or { Where: not null } or { Id: null, Dilution: null },
            "calibrate.where",
            "given with 'id' and 'dilution', to say which rows are samples, as in role == 'sample'"
        );
        return request is { Where: { } condition } ? new(request, condition, limits) : null;
    }

    /// <summary>The samples among a table's rows. It warns of nothing.</summary>
    public int[] Among(Table table) => RefusalException.Blaming("calibrate.where", () => filter.Matches(table));

    /// <param name="isFiltered">Whether the request's own 'where' has left rows out.</param>
    public void Find(Table table, bool isFiltered)
    {
        RequireColumn(table, request.Id, "id");
        RequireColumn(table, request.Dilution, "dilution");
        int[] chosen = filter.Choose(table);
        if (chosen is [] && table.Rows.Length > 0)
        {
            throw isFiltered
                ? filter.NoneLeft(
                    table,
                    "It sees only the rows that 'where' keeps, so let that keep the samples too, as in "
                        + "role %in% c('standard', 'sample')."
                )
                : filter.NoneLeft(table);
        }

        isSample = new bool[table.RowCount];
        Array.ForEach(chosen, row => isSample[row] = true);
    }

    /// <param name="table">The one that they were found in, or a part of it.</param>
    public (Table Standards, int[] Samples) Split(Table table)
    {
        var rows = table.Rows.ToLookup(row => isSample[row]);
        return rows[false].Any() || !rows[true].Any()
            ? (table.Part([.. rows[false]]), [.. rows[true]])
            : throw RefusalException.NotEstimable(
                "too-few-rows",
                "'calibrate.where' holds for every row, which leaves no standards. Let it choose the samples alone, "
                    + "and let any 'where' keep the standards."
            );
    }

    private static (string, ColumnUse)[] Optional(string? name, ColumnUse use) => name is null ? [] : [(name, use)];

    private static void RequireColumn(Table table, string? name, string field)
    {
        if (name is not null && table.Schema.Find(name) is null)
        {
            throw table.Schema.Unknown(name, $" It stands in 'calibrate.{field}'.");
        }
    }
}

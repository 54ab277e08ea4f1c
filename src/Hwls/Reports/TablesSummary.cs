namespace Hwls.Reports;

internal sealed class TablesSummary(TablesResponse preview) : Summary(TitleOf(preview), preview.Warnings)
{
    private const int MostColumnsOfRows = 12;
    private const int LongestList = 60;

    public override string TitleLabel => "Table";

    public override IEnumerable<(string Label, string Value)> Facts() => Describe(preview.File, preview.RowsLeftOut);

    public override IEnumerable<Section> Results()
    {
        var found = preview
            .Sheets.SelectMany(sheet => sheet.Tables.Select(table => (Sheet: sheet, Table: table)))
            .ToArray();
        var shown = preview.Columns.Take(MostColumnsOfRows).Select(column => Printable.Text(column.Name));
        string? more = preview.Columns.Count > MostColumnsOfRows ? $"The first {MostColumnsOfRows} columns." : null;
        Section[] sections =
        [
            Table("Tables", ["Range", "Header rows", "Rows", "Title", "Columns"], found, (each, _) =>
                [
                    (each.Sheet.Name is { } name ? $"{name}!" : "") + each.Table.Range,
                    $"{each.Table.HeaderRows}",
                    $"{each.Table.RowCount}",
                    Printable.Text(each.Table.Title ?? "", LongestList / 2)
                        + (each.Sheet.Hidden ? " (hidden sheet)" : ""),
                    List(each.Table.Names.Where(column => column.Length > 0)),
                ]
            ),
            Table(
                "Plates laid out as grids",
                ["Wells", "Title"],
                [.. preview.Sheets.SelectMany(sheet => sheet.Grids, (sheet, grid) => (sheet.Name, Grid: grid))],
                (each, _) => [(each.Name is { } name ? $"{name}!" : "") + each.Grid.Range, each.Grid.Title ?? ""]
            ),
            Table("Columns", ["", "Name", "Kind", "Missing", "Stray", "Values"], preview.Columns, (column, _) =>
                [
                    column.Letter ?? "",
                    column.Name,
                    Phrases.Kebab(column.Kind),
                    $"{column.Missing}",
                    column.Stray == 0 ? "0" : $"{column.Stray}: {List(column.StrayValues.Take(3))}",
                    List(column.Values),
                ]
            ),
            Table("First rows", ["Row", .. shown], preview.Rows, (row, _) =>
                [$"{row.Row}", .. row.Cells.Take(MostColumnsOfRows)]
            ) with
            {
                Note = more,
            },
        ];
        return sections.Where(section => section.Rows.Count > 0).Select(section => section with { IsText = true });
    }

    private static string List(IEnumerable<string> texts) => Printable.Text(string.Join(", ", texts), LongestList);

    private static string TitleOf(TablesResponse preview) =>
        $"{Phrases.Count(preview.RowCount)} rows of {Phrases.Count(preview.Columns.Count)} columns";
}

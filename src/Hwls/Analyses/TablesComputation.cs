using Hwls.Core.Execution;
using Hwls.Files;
using Hwls.Models;
using Hwls.Tables;

namespace Hwls.Analyses;

/// <summary>Shows what is in a file. Reading it is all the work, so it is done at once.</summary>
internal sealed class TablesComputation : Computation
{
    private const int RowsShown = 20;
    private const int NamesShown = 50;
    private const int MostTablesListed = 5000;

    private readonly TablesRequest request;
    private readonly RequestContext context;
    private readonly TablesResponse response;

    public TablesComputation(RequestContext context)
    {
        this.context = context;
        request = context.Parse<TablesRequest>();
        var choices = new TableOptions(request, context.Submission).Choices;
        var columns = request.Formula is { } formula
            ? new ModelPlan(new(formula) { IsDesignOnly = !formula.Contains('~') }, context.Limits).Columns
            : [];
        if (context.Submission.File.Count == 0)
        {
            response = Describe([], new(request, columns, context, ColumnUse.Values), []);
            return;
        }

        using var file = DataFile.Open(context.Submission.File, choices, context.Resources);
        List<FitWarning> warnings = [];
        FoundSheet[] found = [.. file.Sheets.Select(sheet => TryFind(sheet, warnings))];
        bool isPlaced =
            request
            is not {
                Formula: null,
                Table: null or { Range: null, Grids: null, Stack: null, FillDown: null },
                Where: null
            };
        var sheets = request.Sheet is { } name ? file.Candidates(name) : file.Sheets;
        var placed = isPlaced ? request : AtLargest(found.Where(each => sheets.Contains(each.Sheet)));
        response = Describe(List(found), TryRead(placed, columns, file, warnings), warnings);
    }

    public override double Seconds => 0;

    private protected override Response Compute(Workers workers, Detail detail) => response;

    private static SheetResponse[] List(FoundSheet[] found) => Array.ConvertAll(found, each => new SheetResponse
        {
            Name = each.Sheet.Name,
            Hidden = each.Sheet.IsHidden,
            Tables =
            [
                .. each
                    .Tables.Take(MostTablesListed / found.Length)
                    .Select(table => new FoundTableResponse
                    {
                        Range = $"{table.Range}",
                        HeaderRows = table.HeaderRows,
                        Title = table.Title is { } title ? ColumnPreview.Shorten(title) : null,
                        Names = [.. table.Names.Take(NamesShown).Select(ColumnPreview.Shorten)],
                        RowCount = table.Rows,
                    }),
            ],
            Grids =
            [
                .. each.Grids.Select(grid => new FoundGridResponse
                {
                    Range = $"{grid.Range}",
                    Title = grid.Title is { } title ? ColumnPreview.Shorten(title) : null,
                }),
            ],
        });

    // The file's own faults do not cost the user the list of its tables, which is how to get round them.
    private static bool IsFaultOfFile(RefusalException refusal) =>
        refusal.Code is "ragged-columns" or "stray-quote" or "mixed-decimal-marks" or "ambiguous-number";

    private FoundSheet TryFind(Sheet sheet, List<FitWarning> warnings)
    {
        try
        {
            var rows = RowShapes.Of(sheet, context.Resources);
            return new(sheet, TableFinder.Find(rows), GridFinder.Find(rows));
        }
        catch (RefusalException refusal) when (IsFaultOfFile(refusal))
        {
            warnings.Add(new(refusal.Code, refusal.Message));
            return new(sheet, [], []);
        }
    }

    private SourceTable? TryRead(
        TablesRequest placed,
        IEnumerable<(string, ColumnUse)> columns,
        DataFile file,
        List<FitWarning> warnings
    )
    {
        try
        {
            return new(placed, columns, context, ColumnUse.Values, file);
        }
        catch (RefusalException refusal) when (IsFaultOfFile(refusal))
        {
            warnings.Add(new(refusal.Code, refusal.Message));
            return null;
        }
    }

    private TablesRequest AtLargest(IEnumerable<FoundSheet> found)
    {
        var tables = found.SelectMany(each => each.Tables.Select(table => (each.Sheet, Table: table))).ToArray();
        if (tables.Length == 0)
        {
            return request;
        }

        var (sheet, largest) = tables.MaxBy(each => (!each.Sheet.IsHidden, each.Table.Numbers));
        return request with
        {
            Sheet = sheet.Name,
            Table = (request.Table ?? new()) with
            {
                Range = $"{largest.Range}",
                HeaderRows = request.Table?.HeaderRows ?? largest.HeaderRows,
            },
        };
    }

    private TablesResponse Describe(SheetResponse[] sheets, SourceTable? source, List<FitWarning> warnings)
    {
        int[] rows = source?.Table.Rows ?? [];
        Column[] columns =
        [
            .. source?.Table.Columns.Where(column =>
                ColumnLetters.PositionOf(column.Name) is null || !Array.TrueForAll(rows, column.IsEmpty)
            )
                ?? [],
        ];
        return new()
        {
            Sheets = sheets,
            File = source?.File,
            RowCount = rows.Length,
            RowsLeftOut = source?.RowsLeftOut,
            Columns = Array.ConvertAll(columns, column => ColumnPreview.Of(column, rows)),
            Rows =
            [
                .. rows.Take(RowsShown)
                    .Select(row => new PreviewRowResponse
                    {
                        Row = source?.Table.RowNumber(row) ?? 0,
                        Part = source?.Table.RowPart(row),
                        Cells = Array.ConvertAll(columns, column => ColumnPreview.Shorten(column.Spelling(row) ?? "")),
                    }),
            ],
            Warnings = WarningResponse.Of([.. warnings, .. source?.Table.AllWarnings() ?? []], warning =>
                Fixes.OfReading(warning.Remedy, request)
            ),
        };
    }

    private sealed record FoundSheet(Sheet Sheet, IReadOnlyList<FoundTable> Tables, FoundGrid[] Grids);
}

using Hwls.Core.Execution;
using Hwls.Tables;

namespace Hwls.Files;

/// <summary>One column's cells, laid out as the plate is.</summary>
internal sealed record PlateGrid(string Name, Sheet Sheet, CellRange Range)
{
    public string Field => $"table.grids.{Name}";

    public int RowNumber(int plateRow) => Range.Top + (plateRow * Range.Step);
}

/// <summary>Pairs grids of one shape cell by cell. Each well is a row, in the order A1, A2 and so on.</summary>
internal sealed class PlateReader(PlateGrid[] grids, bool skipsHidden, Resources resources)
{
    public const string WellColumn = "well";

    private readonly (int Rows, int Columns) shape = grids[0].Range.Shape ?? default;

    public FileReading Read(WantedColumns wanted, DecimalMark mark)
    {
        long wells = (long)shape.Rows * shape.Columns;
        resources.Limits.RequireRows(wells);
        var main = Array.Find(grids, grid => wanted.UseOf(grid.Name, null).HasFlag(ColumnUse.Response)) ?? grids[0];
        var table = new Table(wanted, mark, resources, (int)wells)
        {
            Schema = { Title = $"'table.grids' of {main.Sheet.Title}" },
            RowNumber = well => main.RowNumber(well / shape.Columns),
            RowContext = well => $" (well {Well(well)})",
            RowPart = Well,
        };
        var columns = Array.ConvertAll(grids, grid => table.Declare(grid.Name, position: null));
        bool hasOwnWells = Array.Exists(grids, grid => Spelling.Key(grid.Name) == Spelling.Key(WellColumn));
        var names = hasOwnWells ? null : table.Declare(WellColumn, position: null);
        table.ExtendTo(wells);
        HashSet<int> hidden = [];
        foreach (var (grid, column) in grids.Zip(columns))
        {
            Fill(grid, column, hidden);
        }

        for (int well = 0; names is not null && well < wells; well++)
        {
            names.AddText(Well(well));
        }

        var read = columns.OfType<Column>().ToArray();
        HashSet<int> unused =
        [
            .. table.Rows.Where(well => read.Length > 0 && Array.TrueForAll(read, column => column.IsEmpty(well))),
        ];
        HiddenRowRule.Apply(table, hidden, skipsHidden, unused);
        return new(table, main.Sheet, HeaderLine: 0, string.Join(", ", grids.Select(grid => grid.Range)));
    }

    private string Well(int well) => $"{ColumnLetters.Of(well / shape.Columns)}{(well % shape.Columns) + 1}";

    private void Fill(PlateGrid grid, Column? column, HashSet<int> hidden)
    {
        if (Header.At(grid.Sheet, grid.Range, 0) is null)
        {
            throw grid.Sheet.Outside(grid.Range, grid.Field);
        }

        if (column is null)
        {
            return;
        }

        column.RowNumber = well => grid.RowNumber(well / shape.Columns);
        grid.Sheet.Read(grid.Range.Top, cursor =>
        {
            while (cursor.MoveNext() && cursor.RowNumber <= grid.Range.Bottom)
            {
                Cancellation.Check();
                var (plateRow, rest) = Math.DivRem(cursor.RowNumber - grid.Range.Top, grid.Range.Step);
                if (rest == 0 && plateRow * shape.Columns >= column.Count)
                {
                    AddRow(cursor, grid, column, plateRow, hidden);
                }
            }

            return column;
        });
        column.PadTo(shape.Rows * shape.Columns);
    }

    private void AddRow(Row row, PlateGrid grid, Column column, int plateRow, HashSet<int> hidden)
    {
        column.PadTo(plateRow * shape.Columns);
        if (row.IsHidden)
        {
            hidden.UnionWith(Enumerable.Range(column.Count, shape.Columns));
        }

        for (int cell = grid.Range.Left; cell <= grid.Range.Right; cell++)
        {
            row.AddTo(column, cell);
        }
    }
}

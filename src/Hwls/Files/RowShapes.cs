using Hwls.Core.Execution;
using Hwls.Tables;

namespace Hwls.Files;

/// <summary>What one row that is not empty looks like.</summary>
/// <param name="Numbers">Its cells that are quantities; 0 for a header, whatever it holds.</param>
/// <param name="Mask">Its filled cells. The last bit stands for all further ones.</param>
/// <param name="Texts">Its cells, if it may be a header or a title.</param>
internal readonly record struct RowShape(
    int Row,
    int First,
    int Last,
    int Filled,
    int Numbers,
    ulong Mask,
    string[]? Texts,
    bool InPlate = false
)
{
    public const int MaskedColumns = 64;

    /// <summary>Whether it lies under a plate's header, and begins with the letter of a row of wells.</summary>
    public bool IsLettered { get; init; }

    public int Words => Filled - Numbers;
}

/// <summary>Reduces a sheet to the shapes of its rows.</summary>
internal sealed class RowShapes(Resources resources)
{
    private const int MostTextsKept = 200_000;
    private const int BytesPerRow = 80;
    private const int RowsPerClaim = 4096;
    private const int SurePlateColumns = 6;

    private readonly List<RowShape> rows = [];
    private int textsKept;

    public static List<RowShape> Of(Sheet sheet, Resources resources) => sheet.Read(1, cursor =>
        {
            var shapes = new RowShapes(resources);
            while (cursor.MoveNext())
            {
                Cancellation.Check();
                shapes.Add(cursor);
            }

            return shapes.rows;
        });

    /// <summary>
    /// How many cells count 1, 2, 3 and so on, as a plate's header does, after a corner that is no number.
    /// </summary>
    public static int CountedColumns(string[] cells)
    {
        int first = Array.FindIndex(cells, cell => NumberText.IsQuantity(cell));
        return first < 1 ? 0 : cells.Skip(first).TakeWhile((cell, index) => cell == $"{index + 1}").Count();
    }

    private static bool MayCountColumns(Row row, RowShape shape)
    {
        int cell = 0;
        while (cell < shape.Last && !row.IsQuantity(cell))
        {
            cell++;
        }

        return cell > 0 && cell + 1 < shape.Last && row.Text(cell) is "1" && row.Text(cell + 1) is "2";
    }

    private static RowShape ShapeOf(Row row, int filled)
    {
        var shape = new RowShape(row.RowNumber, filled, filled - 1, 0, 0, 0, null);
        for (int cell = 0; cell < filled; cell++)
        {
            if (!row.IsEmpty(cell))
            {
                shape = shape with
                {
                    First = Math.Min(shape.First, cell),
                    Filled = shape.Filled + 1,
                    Numbers = shape.Numbers + (row.IsQuantity(cell) ? 1 : 0),
                    Mask = shape.Mask | (1UL << Math.Min(cell, RowShape.MaskedColumns - 1)),
                };
            }
        }

        return shape;
    }

    private void Add(Row row)
    {
        int filled = Math.Min(row.FilledCount(), Limits.Columns);
        if (filled == 0)
        {
            return;
        }

        resources.Limits.RequireRows(rows.Count);
        if (rows.Count % RowsPerClaim == 0)
        {
            resources.Claim(RowsPerClaim * BytesPerRow);
        }

        var shape = ShapeOf(row, filled);
        var above = rows.Count > 0 && rows[^1].Row == row.RowNumber - 1 ? rows[^1] : default;
        bool mayBePlate = MayCountColumns(row, shape);
        if ((shape.Numbers == 0 || above.Numbers == 0 || mayBePlate) && textsKept < MostTextsKept)
        {
            shape = shape with { Texts = row.Texts() };
            textsKept += filled;
        }

        // Three or four numbers that count up may well be data, unless they open the block.
        int counted = mayBePlate ? CountedColumns(shape.Texts ?? []) : 0;
        if (counted >= SurePlateColumns || (counted == shape.Numbers && counted >= 3 && above.Filled <= 1))
        {
            shape = shape with { Numbers = 0, InPlate = true };
        }
        else if (above.InPlate && shape.Filled > 1)
        {
            // A plate's layout may be all labels.
            shape = shape with { Numbers = Math.Max(1, shape.Numbers), InPlate = true };
        }
        else if (IsHeaderWithNumbers(above, shape))
        {
            rows[^1] = above with { Numbers = 0 };
        }

        bool isUnderPlate = above.InPlate || above.IsLettered;
        rows.Add(
            shape with
            {
                IsLettered = isUnderPlate && row.Text(shape.First) is [>= 'A' and <= 'Z'] or ['A', >= 'A' and <= 'F'],
            }
        );
    }

    // A column may be called 450, for its wavelength. Such a header opens its block, with words above numbers.
    private bool IsHeaderWithNumbers(RowShape above, RowShape below)
    {
        bool opensBlock = rows.Count < 2 || rows[^2].Row < above.Row - 1 || rows[^2].Filled == 1;
        return opensBlock && above.Numbers > 0 && above.Words >= below.Words + 2 && below.Numbers > above.Numbers;
    }
}

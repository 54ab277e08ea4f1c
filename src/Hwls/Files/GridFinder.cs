using Hwls.Tables;

namespace Hwls.Files;

internal sealed record FoundGrid(CellRange Range, string? Title);

/// <summary>Finds the plates among a sheet's rows: wells under the numbers 1, 2, 3, with a letter for each row.</summary>
internal static class GridFinder
{
    private const int MostGrids = 100;
    private const int MostInterleaved = 10;

    public static FoundGrid[] Find(List<RowShape> rows) =>
        [
            .. Enumerable
                .Range(0, rows.Count)
                .Where(index => IsHeader(rows[index]))
                .SelectMany(index => Below(rows, index))
                .Take(MostGrids),
        ];

    private static bool IsHeader(RowShape row) => row is { InPlate: true, Numbers: 0, Texts: not null };

    // A row of empty wells has only its letter. One with another label, such as a total, ends the plate.
    private static bool IsInPlate(RowShape row, int left) =>
        !IsHeader(row) && (row.First < left ? row.IsLettered : row.Filled > 1);

    private static IEnumerable<FoundGrid> Below(List<RowShape> rows, int top)
    {
        var header = rows[top];
        string[] cells = header.Texts ?? [];
        int left = Array.FindIndex(cells, cell => NumberText.IsQuantity(cell));
        int right = left + RowShapes.CountedColumns(cells) - 1;
        RowShape[] body =
        [
            .. rows.Skip(top + 1).TakeWhile((row, below) => row.Row == header.Row + 1 + below && IsInPlate(row, left)),
        ];
        if (body is [])
        {
            return [];
        }

        // A reader that interleaves several readings letters only the first line of each row of wells.
        int[] lettered = [.. body.Where(row => row.First < left).Select(row => row.Row)];
        int step = lettered is [var first, var second, ..] && second - first <= MostInterleaved ? second - first : 1;
        int last = lettered is [.., var lowest] ? lowest : body[^1].Row;
        string[] above =
            top > 0 && rows[top - 1] is { Numbers: 0, Filled: <= 3, InPlate: false, Texts: { } texts } ? texts : [];
        return from line in Enumerable.Range(0, step)
            let words = above
                .Concat(cells[..left])
                .Where(text => text.Any(char.IsLetter))
                .Concat(step > 1 ? [$"line {line + 1} of each well"] : [])
            select new FoundGrid(
                new(body[0].Row + line, last + line, left, right) { Step = step },
                words.Any() ? string.Join(", ", words) : null
            );
    }
}

using System.Globalization;
using System.Text.RegularExpressions;
using Hwls.Tables;

namespace Hwls.Files;

/// <summary>A rectangle of cells, whose sides may be open. Rows count from 1, and columns from 0.</summary>
internal sealed partial record CellRange(int? FirstRow, int? LastRow, int? FirstColumn, int? LastColumn)
{
    public static CellRange Whole { get; } = new(null, null, null, null);

    /// <summary>The one that stands before an exclamation mark.</summary>
    public string? Sheet { get; init; }

    /// <summary>A grid may take every second or third row, where a reader interleaves several.</summary>
    public int Step { get; init; } = 1;

    public int Left => FirstColumn ?? 0;

    public int Right => LastColumn ?? Limits.Columns - 1;

    public int Top => FirstRow ?? 1;

    public int Bottom => LastRow ?? int.MaxValue;

    /// <summary>Null if a side is open.</summary>
    public (int Rows, int Columns)? Shape =>
        (LastRow - FirstRow, LastColumn - FirstColumn) is ({ } down, { } across)
            ? ((down / Step) + 1, across + 1)
            : null;

    public static CellRange Parse(string text, string field)
    {
        var match = text.Length <= 200 ? Pattern().Match(text.Trim()) : Match.Empty;
        string? Part(string name) => match.Groups[name].Success ? match.Groups[name].Value : null;
        int? Number(string name) => Part(name) is { } digits ? int.Parse(digits, CultureInfo.InvariantCulture) : null;
        int? Column(string name) => Part(name) is { } letters ? ColumnLetters.Parse(letters) : null;

        var range = new CellRange(Number("top"), Number("bottom"), Column("left"), Column("right"))
        {
            Sheet = Part("sheet")?.Trim('\''),
            Step = Number("step") ?? 1,
        };
        RefusalException.RequireOption(
            (range.FirstRow ?? range.FirstColumn) is not null
                && range is { Top: >= 1, Step: >= 1, Right: < Limits.Columns }
                && range.Top <= range.Bottom
                && range.Left <= range.Right,
            field,
            "cells from the top left to the bottom right, such as A5:F40, or lines, such as 5:40 or 5:, not "
                + $"{Phrases.Quote(text)}"
        );
        return range;
    }

    public override string ToString()
    {
        static string Letters(int? column) => column is { } position ? ColumnLetters.Of(position) : "";

        string step = Step == 1 ? "" : $" step {Step}";
        return $"{Letters(FirstColumn)}{FirstRow}:{Letters(LastColumn)}{LastRow}{step}";
    }

    [GeneratedRegex(
        @"^(?:(?<sheet>.+)!)?(?:\$?(?<left>[A-Za-z]{1,3}))?(?:\$?(?<top>[0-9]{1,9}))?\s*:\s*"
            + @"(?:\$?(?<right>[A-Za-z]{1,3}))?(?:\$?(?<bottom>[0-9]{1,9}))?(?:\s+step\s+(?<step>[0-9]{1,4}))?\z"
    )]
    private static partial Regex Pattern();
}

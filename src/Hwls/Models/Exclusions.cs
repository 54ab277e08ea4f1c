using Hwls.Core;
using Hwls.Tables;

namespace Hwls.Models;

/// <summary>A request's 'exclude'. It runs first, so a row that it leaves out can hold anything.</summary>
internal static class Exclusions
{
    private const int MostListed = 10_000;
    private const int LongestReason = 500;

    public static void Apply(Table table, ExclusionRequest[] asked)
    {
        Limits.Require(asked.Length, MostListed, "rows in 'exclude'", "Leave out so many with 'where'.");
        var numbers = asked.Select(each => each.Row).ToHashSet();
        var byNumber = table
            .Rows.Concat(table.Omitted.Select(each => each.Row))
            .Where(row => numbers.Contains(table.RowNumber(row)))
            .ToLookup(table.RowNumber);
        var reasons = new OrderedDictionary<int, string>();
        foreach (var (index, exclusion) in asked.Index())
        {
            string place = $"exclude[{index}]";
            RefusalException.RequireOption(
                exclusion.Reason.Trim().Length is > 0 and <= LongestReason,
                $"{place}.reason",
                $"from 1 to {LongestReason} characters, since the record must say why"
            );
            foreach (int row in Find(table, [.. byNumber[exclusion.Row]], exclusion, place))
            {
                RefusalException.RequireOption(
                    reasons.TryAdd(row, exclusion.Reason),
                    $"{place}.row",
                    $"listed once, and row {table.RowLabel(row)} is there already"
                );
            }
        }

        table.Omitted =
        [
            .. reasons.Select(each => new Omission(each.Key, ExclusionCause.Exclude, each.Value)),
            .. table.Omitted.Where(each => !reasons.ContainsKey(each.Row)),
        ];
        table.Keep([.. table.Rows.Where(row => !reasons.ContainsKey(row))]);
    }

    private static int[] Find(Table table, int[] rows, ExclusionRequest exclusion, string place)
    {
        if (rows is [])
        {
            string range = table.Rows is []
                ? ""
                : $" Its rows run from {table.RowNumber(table.Rows[0])} to {table.RowNumber(table.Rows[^1])}.";
            throw RefusalException.InvalidOption(
                $"{place}.row",
                $"'{place}.row' is {exclusion.Row}, which is no row of {table.Schema.Title}.{range} Give its line in the file, or its position in JSON."
            );
        }

        if (exclusion.Part is not { } part)
        {
            return rows;
        }

        string[] parts = [.. rows.Select(table.RowPart).OfType<string>()];
        string choices = parts is [] ? "is one reading. Leave 'part' out" : $"has the {Phrases.List("part", parts)}";
        return
            Array.FindAll(rows, row => table.RowPart(row) is { } own && Spelling.Key(own) == Spelling.Key(part))
                is [_, ..] found
            ? found
            : throw RefusalException.InvalidOption(
                $"{place}.part",
                $"'{place}.part' is {Phrases.Quote(part)}, and row {exclusion.Row} {choices}."
            );
    }
}

using Hwls.Tables;

namespace Hwls.Files;

/// <summary>A hidden row is read with a warning, or left out if the request says so.</summary>
internal static class HiddenRowRule
{
    /// <param name="leftOut">The rows that are left out for other reasons.</param>
    public static void Apply(Table table, HashSet<int> hidden, bool skip, HashSet<int> leftOut)
    {
        if (skip)
        {
            table.Omitted =
            [
                .. hidden
                    .Except(leftOut)
                    .Order()
                    .Select(row => new Omission(row, ExclusionCause.Hidden, "hidden in the sheet")),
            ];
            leftOut.UnionWith(hidden);
        }
        else if (hidden.Count > 0)
        {
            table.Notices.Add(new(hidden.Contains, Warning));
        }

        if (leftOut.Count > 0)
        {
            table.Keep([.. table.Rows.Where(row => !leftOut.Contains(row))]);
        }
    }

    private static FitWarning Warning(string rows) =>
        new(
            "hidden-rows",
            $"The sheet hides {rows}, by a filter or by hand, and hidden rows are read. Set 'table.hidden' to "
                + "'skip' to leave them out."
        )
        {
            Remedy = Patches.OfTable("hidden", "skip"),
        };
}

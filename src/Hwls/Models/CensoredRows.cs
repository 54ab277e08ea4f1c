using Hwls.Core;
using Hwls.Tables;

namespace Hwls.Models;

/// <summary>Warns that readings beyond a limit were left out, which biases any fit of the rest.</summary>
internal static class CensoredRows
{
    public const string Consequence =
        "Leaving such readings out biases the fit away from the limit, and there is no censored fit. "
        + "Use the instrument's own figures for them if it has any";

    public static IEnumerable<FitWarning> Warnings(Table table, Column response)
    {
        var marked = response.MayHaveGaps
            ? table.Rows.Where(row => response.IsMissing(row) && response.IsLimit(row))
            : [];
        if (marked.Concat(table.LeftOut.Where(table.Censored.Contains)).Order().ToArray() is [_, ..] rows)
        {
            yield return new(
                "censored-dropped",
                $"Column {Phrases.Quote(response.Name)} is beyond a limit at {table.NameRows(rows, response)}, "
                    + $"which the fit leaves out. {Consequence}."
            );
        }
    }
}

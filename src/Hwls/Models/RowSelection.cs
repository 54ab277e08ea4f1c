using Hwls.Tables;

namespace Hwls.Models;

/// <summary>
/// Decides once which rows take part. One mask covers the response, the predictors, the weights and the group.
/// </summary>
internal static class RowSelection
{
    public static Frame Apply(Table table, ModelPlan plan)
    {
        int[] rows = table.Rows;
        bool[] dropped = new bool[rows.Length];
        List<string> incomplete = [];
        List<FitWarning> warnings = [.. table.AllWarnings()];
        var uses = plan.ColumnsIn(table.Schema)
            .Where(column => table.Schema.IsColumnName(column.Name))
            .GroupBy(column => table.Schema.Require(column.Name), column => column.Use)
            .ToArray();
        foreach (
            var column in uses.Where(use => !use.All(each => each.HasFlag(ColumnUse.MayBeMissing)))
                .Select(use => use.Key)
        )
        {
            // A single reading has no standard deviation to miss.
            var sizes =
                plan.Options.Summary is { } summary && table.Schema.Find(summary.Sd) == column
                    ? table.Schema.Require(summary.Size)
                    : null;
            bool any = false;
            for (int index = 0; column.MayHaveGaps && index < rows.Length; index++)
            {
                if (column.IsMissing(rows[index]) && sizes?.Number(rows[index]) != 1)
                {
                    dropped[index] = true;
                    any = true;
                }
            }

            if (any)
            {
                incomplete.Add(column.Name);
            }
        }

        if (incomplete.Count > 0)
        {
            int[] lacking = [.. rows.Where((_, index) => dropped[index])];
            string advice = FillDownAdvice(table, uses, lacking);
            warnings.Add(Drop(table, lacking, incomplete, plan.Options.RefuseMissing, advice));
            rows = [.. rows.Where((_, index) => !dropped[index])];
        }

        Array.ForEach(uses, use => StrayCells.RequireCalculated(table, use.Key, rows));
        warnings.AddRange(uses.Where(IsResponse).SelectMany(use => CensoredRows.Warnings(table, use.Key)));
        var frame = new Frame(table, rows) { Warnings = warnings };
        if (plan.Weights is { } weights)
        {
            ExpressionColumns.Convert([.. plan.Parts, weights.In(table.Schema)], table, ModelPlan.FormulaField);
            frame = WithoutZeroWeights(frame, weights);
        }

        return frame.RowCount > 0
            ? frame
            : throw RefusalException.NotEstimable(
                "too-few-rows",
                table.RowCount == 0
                    ? $"There are no rows in {table.Schema.Title}. Add the observations."
                    : $"No row is left. {WhyNone(warnings)}"
            );
    }

    /// <summary>The warning for rows that lack a value in these columns, or the refusal if that is asked for.</summary>
    public static FitWarning Drop(
        Table table,
        IEnumerable<int> rows,
        IEnumerable<string> columns,
        bool refuse,
        string advice = ""
    )
    {
        string place = $"{table.NameRows(rows)}, for a missing value in {Phrases.List("column", columns)}";
        return refuse
            ? throw RefusalException.NotEstimable(
                "missing-value",
                $"Refused {place}. Fill in the values, or set 'missing' to 'drop'.{advice}"
            )
            : new(
                "rows-dropped",
                $"Dropped {place}. Fill in the values to use them, or set 'missing' to 'refuse' to be stopped.{advice}"
            );
    }

    private static bool IsResponse(IEnumerable<ColumnUse> uses) => uses.Any(use => use.HasFlag(ColumnUse.Response));

    // A value that is written once for its replicates leaves gaps under most of its cells.
    private static string FillDownAdvice(Table table, IGrouping<Column, ColumnUse>[] uses, int[] lacking)
    {
        bool IsWrittenOnce(Column column)
        {
            int runs = lacking.Count(row => row > 0 && column.IsEmpty(row) && !column.IsEmpty(row - 1));
            return runs > 1 && 2 * runs >= table.Rows.Count(row => !column.IsEmpty(row));
        }

        return uses.Where(use => !IsResponse(use)).Select(use => use.Key).FirstOrDefault(IsWrittenOnce) is { } gappy
            ? $" If an empty cell of {Phrases.Quote(gappy.Name)} means the same as above, list it in 'table.fillDown'."
            : "";
    }

    private static string WhyNone(List<FitWarning> warnings) =>
        string.Join(
            ' ',
            warnings
                .Where(warning => warning.Code == "rows-dropped")
                .Select(warning => warning.Message)
                .DefaultIfEmpty("All are hidden or empty. Check 'table'.")
        );

    private static Frame WithoutZeroWeights(Frame frame, WeightsSource source)
    {
        double[] weights = source.Evaluate(frame);
        var rows = Enumerable.Range(0, weights.Length);
        if (!Array.TrueForAll(weights, double.IsFinite))
        {
            throw RefusalException
                .NotEstimable(
                    "non-finite-term",
                    $"The weight {Phrases.Quote(source.Text)} is not finite at "
                        + $"{frame.NameRows(rows.Where(row => !double.IsFinite(weights[row])))}, "
                        + "as 1/x is for a blank. Leave those rows out with 'where', or give them a floor, "
                        + "as in 1/pmax(x, 0.5)^2."
                )
                .At("weights");
        }
        if (Array.Exists(weights, weight => weight < 0))
        {
            throw RefusalException.NotEstimable(
                "negative-weight",
                $"The weight {Phrases.Quote(source.Text)} is negative at "
                    + $"{frame.NameRows(rows.Where(row => weights[row] < 0))}. "
                    + "A weight is a precision, such as 1/variance; use 0 to delete a row."
            );
        }

        if (!weights.Contains(0))
        {
            return frame;
        }

        frame.Warnings.Add(
            new(
                "rows-dropped",
                $"Dropped {frame.NameRows(rows.Where(row => weights[row] == 0))}, for a weight of 0. "
                    + "Give a positive weight to use them."
            )
        );
        return new Frame(frame.Table, [.. rows.Where(row => weights[row] > 0).Select(frame.TableRow)])
        {
            Warnings = frame.Warnings,
        };
    }
}

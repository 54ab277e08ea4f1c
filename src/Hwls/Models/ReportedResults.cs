using Hwls.Core.Numerics;

namespace Hwls.Models;

/// <summary>Results that come as a mean with its standard deviation and count, or with a standard error.</summary>
internal static class ReportedResults
{
    // The frame's row, and the made-up reading.
    private const int BytesPerReading = 64;

    /// <summary>For summaries with equal predictors and no named group, whose differences no check then sees.</summary>
    public static FitWarning Pooled { get; } =
        new(
            "summaries-pooled",
            "Some summaries have equal predictors, so their readings were taken as one group. If they come from "
                + "different laboratories or days, these standard errors may be far too "
                + "small: name that column in 'group', "
                + "and use method 'auto'."
        )
        {
            UnderAuto =
                "Some summaries have equal predictors, so their readings were taken as one group. If they come from "
                + "different laboratories or days, these standard errors may be far too "
                + "small: name that column in 'group'.",
        };

    /// <summary>
    /// Stands for each summary by as many rows, with just its mean and standard deviation. A method that rests on sums
    /// and squares then gives what it would for the readings themselves.
    /// </summary>
    /// <returns>The frame with each row repeated, and what each repeat adds to the mean.</returns>
    public static (Frame Frame, double[] Departures) Expand(Frame frame, SummaryRequest columns, Resources resources)
    {
        double[] sizes = Counts(frame, columns);
        Limits.Require(
            sizes.Sum(),
            resources.Limits.Rows,
            "readings in summaries",
            "With so many, give each mean's standard error in 'standardErrors'."
        );
        resources.Claim((long)sizes.Sum() * BytesPerReading);
        double[] deviations = StandardDeviations(frame, columns.Sd, sizes);
        var rows = Enumerable.Range(0, sizes.Length);
        var repeated = new Frame(
            frame.Table,
            [.. rows.SelectMany(row => Enumerable.Repeat(frame.TableRow(row), (int)sizes[row]))]
        )
        {
            Warnings = frame.Warnings,
        };
        return (repeated, [.. rows.SelectMany(row => Pattern((int)sizes[row], deviations[row]))]);
    }

    /// <summary>The number of readings behind each row.</summary>
    public static double[] Counts(Frame frame, SummaryRequest columns)
    {
        double[] sizes = frame.Numbers(columns.Size);
        Require(
            frame,
            row => sizes[row] >= 1 && double.IsInteger(sizes[row]),
            "invalid-summary",
            $"The count in column {Phrases.Quote(columns.Size)} is not a whole number of 1 or more",
            "Give the number of readings behind each mean."
        );
        return sizes;
    }

    /// <summary>One over each squared standard error.</summary>
    public static double[] Precisions(Frame frame, string column)
    {
        double[] errors = frame.Numbers(column);
        Require(
            frame,
            row => errors[row] > 0,
            "invalid-standard-error",
            $"The standard error in column {Phrases.Quote(column)} is zero or negative",
            "No result is exact: give its standard uncertainty, or NA to drop the row."
        );
        return Array.ConvertAll(errors, error => 1 / (error * error));
    }

    // A single reading has no standard deviation, and needs none.
    private static double[] StandardDeviations(Frame frame, string name, double[] sizes)
    {
        var column = frame.Table.Schema.Require(name);
        int[] given = [.. Enumerable.Range(0, sizes.Length).Where(row => !column.IsMissing(frame.TableRow(row)))];
        double[] values = new Frame(frame.Table, Array.ConvertAll(given, frame.TableRow)).Numbers(name);
        double[] deviations = new double[sizes.Length];
        foreach (var (row, value) in given.Zip(values))
        {
            deviations[row] = value;
        }

        Require(
            frame,
            row => deviations[row] >= 0,
            "invalid-summary",
            $"The standard deviation in column {Phrases.Quote(name)} is negative",
            "Give that of the readings behind each mean, which is 0 or more."
        );
        return deviations;
    }

    // Normal quantiles, so that no check sees ties or tails that the summary did not report.
    private static double[] Pattern(int size, double deviation)
    {
        double[] values = [.. Enumerable.Range(0, size).Select(rank => Tails.NormalQuantile((rank + 0.5) / size))];
        Kernels.Shift(values, -Kernels.Mean(values));
        Kernels.Scale(values, size == 1 ? 0 : deviation * Math.Sqrt((size - 1) / Kernels.SumOfSquares(values)));
        return values;
    }

    private static void Require(Frame frame, Func<int, bool> holds, string code, string fault, string remedy)
    {
        if (Enumerable.Range(0, frame.RowCount).Where(row => !holds(row)).ToArray() is { Length: > 0 } rows)
        {
            throw RefusalException.NotEstimable(code, $"{fault} at {frame.NameRows(rows)}. {remedy}");
        }
    }
}

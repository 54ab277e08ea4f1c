using Hwls.Core.Inference;
using Hwls.Core.Numerics;

namespace Hwls.Validation.Widths;

internal sealed record JumpDesign(string Name, int Replicates, int Days, Method? Method)
{
    public CovarianceType? Covariance { get; init; }
}

/// <summary>The largest ratio of widths over one step, and what is left of it when that step is cut very short.</summary>
internal readonly record struct Jump(double Ratio, double Remaining);

/// <summary>
/// How far an interval's width changes when one dose or one reading moves by a thousandth of its range.
/// </summary>
internal static class JumpStudy
{
    private const int DataSets = 100;
    private const int Steps = 300;
    private const double Step = 1e-3;
    private const int Halvings = 10;

    private static readonly double[] Doses = [0, 10, 20, 60, 100];

    public static JumpDesign[] Designs { get; } =
    [
        new("default, single", 1, 1, null),
        new("default, in duplicate", 2, 1, null),
        new("default, in triplicate", 3, 1, null),
        new("default, on 6 days", 1, 6, null),
        new("`auto`, single", 1, 1, Method.Auto),
        new("`auto`, in duplicate", 2, 1, Method.Auto),
        new("`auto`, in triplicate", 3, 1, Method.Auto),
        new("`auto`, on 6 days", 1, 6, Method.Auto),
    ];

    public static void Print()
    {
        Page.Text("## Jumps");
        Page.Text(
            "Doses 0, 10, 20, 60 and 100, with an error of a tenth of the range at the top and half of "
                + $"that at 0. In each of {DataSets} data "
                + $"sets the middle dose, or one reading, takes {Steps} steps of a thousandth of its range. "
                + "A figure is the largest ratio of a coefficient's widths at two neighbouring steps, and in brackets "
                + "the number of data sets in which it passes 1.1. The last column takes each data set's largest step, "
                + $"halves it {Halvings} times towards the greater change, and gives the largest ratio that remains: "
                + "a switch would keep its own. The textbook's interval is that of `ols` with `model`."
        );
        JumpDesign textbook = new("the textbook, single", 1, 1, Method.Ols) { Covariance = CovarianceType.Model };
        Page.Table(
            ["design", "a dose moves", "a reading moves", "over a thousandth of the step"],
            Designs.Append(textbook).Select(Row)
        );
    }

    public static Jump Largest(JumpDesign design, int seed, bool movesDose)
    {
        var random = new RandomStream(Scenario.Seed, seed);
        List<(int Day, double X, double Y)> rows = [];
        for (int day = 0; day < design.Days; day++)
        {
            double shift = 3 * random.NextNormal();
            foreach (double x in Doses.SelectMany(dose => Enumerable.Repeat(dose, design.Replicates)))
            {
                rows.Add((day, x, shift + ((5 + (x / 20)) * random.NextNormal())));
            }
        }

        int moved = random.NextIndex(rows.Count);
        double[][] widths = [.. Enumerable.Range(0, Steps).Select(step => Widths(100 * Step * step))];
        int steepest = Enumerable.Range(0, Steps - 1).MaxBy(step => Ratio(widths[step], widths[step + 1]));
        return new(
            Ratio(widths[steepest], widths[steepest + 1]),
            Remaining(Widths, 100 * Step * steepest, 100 * Step * (steepest + 1))
        );

        double[] Widths(double distance)
        {
            double[] x = [.. rows.Select(row => movesDose && row.X == Doses[2] ? row.X + distance : row.X)];
            var y = rows.Select((row, index) => x[index] + row.Y + (!movesDose && index == moved ? distance - 15 : 0));
            var request = new FitRequest
            {
                Formula = "y ~ x",
                Data = DataSource.FromColumns(("day", rows.Select(row => row.Day)), ("x", x), ("y", y)),
                Group = design.Days > 1 ? "day" : null,
                Estimator = new() { Method = design.Method },
                Covariance = design.Covariance,
            };
            return [.. Analysis.Fit(request, Library.Plain).Coefficients.Select(each => each.Upper - each.Lower)];
        }
    }

    private static string[] Row(JumpDesign design)
    {
        var ofDose = Replication.Run(DataSets, seed => Largest(design, seed, movesDose: true));
        var ofReading = Replication.Run(DataSets, seed => Largest(design, seed, movesDose: false));
        double remaining = ofDose.Concat(ofReading).Max(jump => jump.Remaining);
        return [design.Name, Figure(ofDose), Figure(ofReading), $"{remaining:0.0000}"];

        static string Figure(Jump[] jumps) =>
            $"{jumps.Max(jump => jump.Ratio):0.00} ({jumps.Count(jump => jump.Ratio > 1.1)})";
    }

    private static double Remaining(Func<double, double[]> widthsAt, double from, double to)
    {
        for (int halving = 0; halving < Halvings; halving++)
        {
            double middle = (from + to) / 2;
            double[] between = widthsAt(middle);
            if (Ratio(widthsAt(from), between) > Ratio(between, widthsAt(to)))
            {
                to = middle;
            }
            else
            {
                from = middle;
            }
        }

        return Ratio(widthsAt(from), widthsAt(to));
    }

    private static double Ratio(double[] before, double[] after) =>
        before.Zip(after, (first, second) => Math.Max(first / second, second / first)).Max();
}

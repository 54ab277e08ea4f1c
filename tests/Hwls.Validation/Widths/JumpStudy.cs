using Hwls.Core.Numerics;

namespace Hwls.Validation.Widths;

internal sealed record JumpDesign(string Name, int Replicates, int Days, Method? Method);

/// <summary>
/// How far an interval's width changes when one dose or one reading moves by a thousandth of its range.
/// </summary>
internal static class JumpStudy
{
    private const int DataSets = 100;
    private const int Steps = 300;
    private const double Step = 1e-3;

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
                + "the number of data sets in which it passes 1.1."
        );
        Page.Table(
            ["design", "a dose moves", "a reading moves"],
            Designs.Select(design => new[] { design.Name, Figure(design, true), Figure(design, false) })
        );

        static string Figure(JumpDesign design, bool movesDose)
        {
            double[] ratios = Replication.Run(DataSets, seed => Largest(design, seed, movesDose));
            return $"{ratios.Max():0.00} ({ratios.Count(ratio => ratio > 1.1)})";
        }
    }

    public static double Largest(JumpDesign design, int seed, bool movesDose)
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
        return widths
            .Zip(widths.Skip(1), (before, after) => before.Zip(after, (a, b) => Math.Max(a / b, b / a)).Max())
            .Max();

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
            };
            return [.. Analysis.Fit(request, Library.Plain).Coefficients.Select(each => each.Upper - each.Lower)];
        }
    }
}

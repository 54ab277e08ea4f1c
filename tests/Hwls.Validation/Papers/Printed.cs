using System.Globalization;

namespace Hwls.Validation.Papers;

/// <summary>The papers' own figures, and ours set beside them.</summary>
internal static class Printed
{
    public const int Replicates = 20_000;

    private static readonly Dictionary<string, string[]> Rows = File.ReadLines(
            Path.Combine(AppContext.BaseDirectory, "printed.txt")
        )
        .Where(line => line is [not '#', ..])
        .Select(line => line.Split(' '))
        .ToDictionary(cells => cells[0], cells => cells[1..]);

    /// <summary>NaN where nothing is printed.</summary>
    public static double[] Row(string key) =>
        Array.ConvertAll(Rows[key], cell =>
            cell == "-" ? double.NaN : double.Parse(cell, CultureInfo.InvariantCulture)
        );

    public static void PrintHeading()
    {
        Page.Text("# The papers' tables");
        Page.Text(
            "Each cell has our figure, and in brackets the printed one; "
                + "a dash marks one that is absent or illegible in our copy. "
                + $"Simulations use {Replicates:N0} replicates. "
                + "[Validation](../validation.md) explains the differences."
        );
    }

    public static IEnumerable<string> Beside(string key, IEnumerable<double> ours, string format) =>
        ours.Zip(Row(key), (value, printed) => $"{Show(value, format)} ({Show(printed, format)})");

    /// <summary>How ours and the printed figures differ, over whole rows.</summary>
    public static void PrintAgreement(string what, IEnumerable<(string Key, double[] Ours)> rows, bool relative = true)
    {
        double[] gaps =
        [
            .. rows.SelectMany(row =>
                    row.Ours.Zip(Row(row.Key), (ours, printed) => relative ? (ours / printed) - 1 : ours - printed)
                )
                .Where(double.IsFinite),
        ];
        double[] sizes = [.. gaps.Select(Math.Abs).Order()];
        string format = relative ? "0.0%" : "0.000";
        Page.Text(
            $"Over {gaps.Length} {what}, the median difference is {Show(sizes[sizes.Length / 2], format)}, "
                + $"and nine in ten are within {Show(sizes[sizes.Length * 9 / 10], format)}."
        );
    }

    public static SimulationResult Simulate(SimulationPlan plan) =>
        new Simulator(plan with { Replicates = Replicates, Covariance = Core.Inference.CovarianceType.Model }).Run(
            Scenario.AllCores
        );

    private static string Show(double value, string format) =>
        double.IsFinite(value) ? value.ToString(format, CultureInfo.InvariantCulture) : "–";
}

using Hwls.Core.Fitting;
using Hwls.Core.Numerics;

namespace Hwls.Analyses;

/// <summary>A fit's rows, and those of them that the figures show.</summary>
internal sealed class PlottedRows
{
    private const int MostPoints = 600;
    private const int MostExtreme = 20;

    private readonly RowValues values;

    public PlottedRows(FittedModel fit)
    {
        values = RowValues.Of(fit);
        Standardised = new double[values.Residuals.Length];
        for (int row = 0; !fit.Problem.IsPerfectFit && row < Standardised.Length; row++)
        {
            Standardised[row] = values.Residuals[row] * Math.Sqrt(values.Weights[row]);
        }

        Shown = Thin(Standardised.Length);
    }

    public double[] Fitted => values.Fitted;

    /// <summary>Each residual times the root of its weight.</summary>
    public double[] Standardised { get; }

    public int[] Shown { get; }

    /// <summary>A sentence for the end of a caption, if rows are left out.</summary>
    public string Note =>
        Shown.Length < Standardised.Length
            ? $" {Shown.Length} of the {Phrases.Count(Standardised.Length)} rows are shown, "
                + "the most extreme among them."
            : "";

    /// <summary>At most so many indices, evenly spread from the first to the last.</summary>
    public static IEnumerable<int> Evenly(int count, int most) =>
        count <= most
            ? Enumerable.Range(0, count)
            : Enumerable.Range(0, most).Select(i => (int)((long)i * (count - 1) / (most - 1)));

    public double Observed(int row) => values.Fitted[row] + values.Residuals[row];

    // Every so-manyth row could fall in step with the design, so the sample is random, with a fixed seed.
    private int[] Thin(int count)
    {
        var all = Enumerable.Range(0, count);
        if (count <= MostPoints)
        {
            return [.. all];
        }

        var random = new RandomStream(0, 0);
        var extreme = all.OrderByDescending(row => Math.Abs(Standardised[row])).Take(MostExtreme);
        var sample = Enumerable.Range(0, MostPoints - MostExtreme).Select(_ => random.NextIndex(count));
        return [.. extreme.Union(sample)];
    }
}

using Hwls.Core.Execution;
using Hwls.Core.Numerics;
using Hwls.Core.Resampling;

namespace Hwls.Analyses;

/// <summary>The histograms of a bootstrap's first coefficients and targets.</summary>
internal sealed class BootstrapPlots(BootstrapResult bootstrap)
{
    private const int MostHistograms = 6;
    private const int Bins = 30;

    private readonly BootstrapEstimate[] estimates = [.. bootstrap.Coefficients, .. bootstrap.Targets];

    // Millions of draws are much of a job's memory, so one copy serves every histogram.
    private double[]? scratch;

    public int Count => Math.Min(estimates.Length, MostHistograms);

    public Plot? Make(int column)
    {
        scratch ??= LargeArrays.Uncleared<double>(bootstrap.Draws.Rows);
        int finite = Kernels.CopyFinite(scratch, bootstrap.Draws.Column(column));
        var draws = scratch.AsSpan(0, finite);
        double from = OrderStatistics.Quantile(draws, 0.001);
        double binWidth = (OrderStatistics.Quantile(draws, 0.999) - from) / Bins;

        // Draws that differ only in their last bits have no shape to show.
        if (!(binWidth > 1e-13 * Math.Abs(from)))
        {
            return null;
        }

        int[] counts = new int[Bins];
        foreach (double draw in draws)
        {
            counts[(int)Math.Clamp((draw - from) / binWidth, 0, Bins - 1)]++;
        }

        var estimate = estimates[column];
        return new Plot(
            $"bootstrap{column}",
            "Bootstrap distribution",
            new(estimate.Name),
            new("replicates"),
            $"The replicates of {Printable.Text(estimate.Name)}, with the ends of its bootstrap interval."
        )
            .Histogram(from, binWidth, counts)
            .Line([(estimate.Lower, 0), (estimate.Lower, counts.Max())], Colour.Orange, dashed: true)
            .Line([(estimate.Upper, 0), (estimate.Upper, counts.Max())], Colour.Orange, dashed: true);
    }
}

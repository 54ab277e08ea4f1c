using Hwls.Core.Fitting;
using Hwls.Core.Inference;
using Hwls.Core.Models;
using Hwls.Core.Numerics;

namespace Hwls.Core.Resampling;

/// <summary>A scaled row whose error is drawn from a normal distribution.</summary>
internal readonly record struct DrawnRow(int Row, double Deviation);

/// <summary>
/// The rows whose residuals cannot stand for their errors in a bootstrap, and what stands in for them.
/// </summary>
internal sealed class SilentRows
{
    // At this leverage a coefficient rests on three rows or fewer, whose signs have too few patterns to place an
    // interval.
    private const double FewRowsLeverage = (1.0 / 3) - 1e-9;

    private readonly FittedModel fit;
    private readonly double[] leverages;

    /// <param name="fit">The fit.</param>
    /// <param name="order">The order in which random numbers are dealt to its rows.</param>
    public SilentRows(FittedModel fit, int[] order)
    {
        this.fit = fit;
        leverages = fit.Design.RowLeverages();
        WildResiduals = new double[leverages.Length];
        fit.Problem.Residuals(WildResiduals);
        for (int row = 0; row < leverages.Length; row++)
        {
            WildResiduals[row] = IsExact(row) ? 0 : WildResiduals[row] / Math.Sqrt(1 - leverages[row]);
        }

        var ties = fit.Problem.IsPerfectFit ? null : fit.UnresolvedReadings();

        // Rows made up from a summary have its variance, and no shape of their own.
        double leastDrawn = fit.Data.Source.IsSummarised ? 0 : FewRowsLeverage;
        if (fit.Problem.IsPerfectFit || (ties is null && leverages.Max() < leastDrawn))
        {
            return;
        }

        var groups = fit.Problem.Groups;
        int[] groupOfRow = [.. groups.Sizes().SelectMany((size, group) => Enumerable.Repeat(group, size))];
        bool IsSilent(int row) => IsExact(row) || ties?.IsUnresolved(groupOfRow[row]) == true;
        DrawnRow Drawn(int row) =>
            new(row, Math.Sqrt(IsSilent(row) ? Borrowed(row, groupOfRow[row]) : Blended(row, groupOfRow[row])));
        Rows = [.. order.Where(IsSilent).Select(Drawn)];
        DrawnInWild = [.. order.Where(row => IsSilent(row) || leverages[row] >= leastDrawn).Select(Drawn)];
    }

    /// <summary>Each residual over √(1 − leverage).</summary>
    public double[] WildResiduals { get; }

    /// <summary>Rows of leverage 1 and tied readings, whose residuals say nothing.</summary>
    public DrawnRow[] Rows { get; } = [];

    /// <summary>Those, and the rows that are too few for random signs.</summary>
    public DrawnRow[] DrawnInWild { get; } = [];

    private bool IsExact(int row) => 1 - leverages[row] < WhitenedDesign.LeverageTolerance;

    private double Borrowed(int row, int group)
    {
        var errors = fit.Errors;
        double working = errors.OfGroup(group).Variance * (errors.Shares?[row] ?? 1);
        return errors.Ties?.IsUnresolved(group) == true
            ? Math.Max(working, errors.Ties.SharedVariance(group))
            : working;
    }

    // Replicates pool their residuals. A lone row borrows, as it does in the corrected covariance.
    private double Blended(int row, int group)
    {
        var groups = fit.Problem.Groups;
        if (groups.Size(group) > 1 && fit.Design.Grouped.SummaryRows.Size(group) == 1)
        {
            return Kernels.SumOfSquares(WildResiduals.AsSpan(groups.Range(group))) / groups.Size(group);
        }

        double share = leverages[row];
        return ((1 - share) * WildResiduals[row] * WildResiduals[row]) + (share * Borrowed(row, group));
    }
}

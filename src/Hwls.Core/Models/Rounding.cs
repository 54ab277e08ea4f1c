using Hwls.Core.Numerics;

namespace Hwls.Core.Models;

/// <summary>
/// Decides whether a response's grid is rounding that residuals could miss. Exact amounts lie on a grid too, and must
/// not be given its variance. docs/intervals.md has the rule.
/// </summary>
internal sealed class Rounding
{
    // Residuals that rounding would leave less often than this show that the grid is exact.
    private const double LeastChance = 0.01;

    private readonly DataSet data;
    private readonly Lazy<double> coarseStep;
    private readonly Lazy<double> fineStep;

    public Rounding(DataSet data)
    {
        this.data = data;
        coarseStep = new(() => IfHidden(Resolution.IfCoarse(data.Source.Response)));
        fineStep = new(() => Step > 0 ? Step : IfHidden(Resolution.Of(data.Source.Response)));
    }

    /// <summary>Δ, or 0. To spare a sort, it is 0 for a response of very many values too.</summary>
    public double Step => coarseStep.Value;

    /// <summary>The same however many values there are, for where replicates are known to tie.</summary>
    public double FineStep => fineStep.Value;

    /// <summary>Δ²/12, which rounding alone gives a reading.</summary>
    public double Variance => Step * Step / 12;

    private double IfHidden(double step)
    {
        if (step == 0 || data.Source.HasKnownErrors)
        {
            return 0;
        }

        double[] readings = data.Source.Response;
        int[] alike = data.Source.Nonlinear?.FirstAlike ?? AlikeRows.Find(readings.Length, [.. data.Source.Columns]);
        int[] sizes = new int[alike.Length];
        for (int row = 0; row < alike.Length; row++)
        {
            // Replicates that differ were measured.
            if (readings[row] != readings[alike[row]])
            {
                return step;
            }

            sizes[alike[row]]++;
        }

        // Rows that share one rounding error hide it. Single readings show theirs like any other error.
        bool mostlyTie = 2 * sizes.Where(size => size > 1).Sum() > readings.Length;
        bool mostlyOne = 2 * readings.CountBy(reading => reading).Max(each => each.Value) > readings.Length;
        return mostlyOne || (mostlyTie && !FitsTooWell(step, alike, sizes)) ? step : 0;
    }

    private bool FitsTooWell(double step, int[] alike, int[] sizes)
    {
        var ols = WeightedProblem.For(data);
        ols.Start();
        var residuals = ols.Residuals();
        double squares = 0;
        for (int row = 0; row < residuals.Length; row++)
        {
            double steps = residuals[row] / data.RootWeight(row) / step;
            if (Math.Abs(steps) >= 0.25)
            {
                return false;
            }

            squares += steps * steps / sizes[alike[data.SourceRows[row]]];
        }

        int df = sizes.Count(size => size > 0) - data.CoefficientCount;
        return df > 0 && 1 - Tails.UpperChiSquare(12 * squares, df) < LeastChance;
    }
}

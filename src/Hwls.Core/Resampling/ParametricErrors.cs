using Hwls.Core.Fitting;
using Hwls.Core.Numerics;

namespace Hwls.Core.Resampling;

/// <summary>Draws every level's effects and every row's error from their fitted normal distributions.</summary>
internal sealed class ParametricErrors
{
    private readonly int[] order;
    private readonly double[] deviations;
    private readonly Matrix loadings;

    // By term, each level's rows, with the levels in the order of their first rows.
    private readonly int[][][] levelsOfTerm;

    /// <param name="order">That in which the rows are dealt their numbers.</param>
    public ParametricErrors(FittedModel fit, int[] order)
    {
        this.order = order;
        deviations = new double[order.Length];
        fit.Fitter.SpreadWeights(deviations);
        deviations = Array.ConvertAll(deviations, weight => Math.Sqrt(fit.Fitter.VarianceScale / weight));
        loadings = fit.Fitter.Effects?.Loadings() ?? new(0, 0);
        levelsOfTerm =
        [
            .. (fit.Fitter.Effects?.Groupings ?? []).SelectMany(
                (grouping, index) =>
                {
                    int[] levels = fit.Data.LevelsOfRows(index);
                    int[][] rows = [.. order.GroupBy(row => levels[row], (_, own) => own.ToArray())];
                    return Enumerable.Repeat(rows, grouping.TermCount);
                }
            ),
        ];
    }

    public void Draw(ref RandomStream random, Span<double> errors)
    {
        foreach (int row in order)
        {
            errors[row] = deviations[row] * random.NextNormal();
        }

        for (int term = 0; term < levelsOfTerm.Length; term++)
        {
            foreach (int[] rows in levelsOfTerm[term])
            {
                double effect = random.NextNormal();
                foreach (int row in rows)
                {
                    errors[row] += effect * loadings[row, term];
                }
            }
        }
    }
}

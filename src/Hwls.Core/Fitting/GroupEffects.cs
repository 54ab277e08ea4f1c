using Hwls.Core.Models;
using Hwls.Core.Numerics;

namespace Hwls.Core.Fitting;

/// <summary>How a fit's groups differ. A term that does not vary has a correlation of 0 with the others.</summary>
/// <param name="Share">The part of a row's variance that lies between groups, over all rows.</param>
internal sealed record GroupEffects(EffectTerms Terms, double[] Deviations, double[][] Correlations, double Share)
{
    /// <summary>Null for a model without effects.</summary>
    public static GroupEffects? Of(FittedModel fit)
    {
        if (fit.Data.Source.Effects is not { } terms)
        {
            return null;
        }

        int q = terms.Names.Count;
        var effects = fit.Fitter.Effects;
        var covariance = effects?.Covariance() ?? new Matrix(q, q);
        double[] deviations = [.. Enumerable.Range(0, q).Select(a => Math.Sqrt(covariance[a, a]))];
        double[][] correlations = covariance.ToRows();
        for (int a = 0; a < q; a++)
        {
            for (int b = 0; b < q; b++)
            {
                double correlation = covariance[a, b] == 0 ? 0 : covariance[a, b] / deviations[a] / deviations[b];
                correlations[a][b] = a == b ? 1 : Math.Clamp(correlation, -1, 1);
            }
        }

        double between = effects?.MeanVariance(fit.Data) ?? 0;
        return new(terms, deviations, correlations, between > 0 ? between / (between + MeanWithin(fit)) : 0);
    }

    private static double MeanWithin(FittedModel fit)
    {
        double[] weights = new double[fit.Data.RowCount];
        fit.Fitter.SpreadWeights(weights);
        double sum = 0;
        for (int row = 0; row < weights.Length; row++)
        {
            sum += 1 / (weights[row] * fit.Data.RootWeight(row) * fit.Data.RootWeight(row));
        }

        return fit.Fitter.VarianceScale * sum / weights.Length;
    }
}

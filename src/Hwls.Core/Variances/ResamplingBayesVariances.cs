using Hwls.Core.Numerics;

namespace Hwls.Core.Variances;

/// <summary>Shao's resampling empirical Bayes estimates, (3.4) and (3.5), for groups as in his section 3.4.</summary>
internal sealed class ResamplingBayesVariances(VarianceOptions options, bool weighted) : GroupVariances
{
    private double[]? neighbourhood;
    private Matrix? crossProduct;

    public override bool PoolsSaturatedGroups => true;

    public override void Estimate(ResidualSummary fit, Span<double> variances)
    {
        var design = fit.Design;
        neighbourhood ??= new double[variances.Length];
        for (int i = 0; i < variances.Length; i++)
        {
            variances[i] = fit.AlmostUnbiased(i);
        }

        if (weighted)
        {
            // Σ_l T_il a_l = tr(G_i Σ a_l G_l), which needs no k × k matrix.
            design.CrossProduct(
                design.Summaries,
                variances,
                crossProduct ??= new Matrix(design.CoefficientCount, design.CoefficientCount)
            );
            design.Traces(crossProduct, neighbourhood);
        }

        for (int i = 0; i < variances.Length; i++)
        {
            double towards = weighted && design.Leverages[i] > 0 ? neighbourhood[i] / design.Leverages[i] : fit.Pooled;
            variances[i] += Shrinkage(fit, i) * (towards - variances[i]);
        }
    }

    public override double Slope(ResidualSummary fit, int group) =>
        fit.Design.IsSaturated(group) ? 0 : (1 - Shrinkage(fit, group)) / fit.ResidualDf(group);

    // λ_i h_i.
    private double Shrinkage(ResidualSummary fit, int group)
    {
        int size = fit.Groups.Size(group);
        double lambda = options.SignalToNoise is { } ratio ? size / ((2 * (ratio + 1)) + size) : options.Lambda;
        return lambda * fit.Design.Leverages[group] / size;
    }
}

using Hwls.Core.Fitting;
using Hwls.Core.Inference;
using Hwls.Core.Numerics;

namespace Hwls.Core.Comparisons;

/// <summary>An estimate with its limits, which are NaN where the interval does not close.</summary>
internal readonly record struct Ratio(double Value, double StandardError, double Df, double Lower, double Upper)
{
    public static Ratio Undefined { get; } = new(double.NaN, double.NaN, double.NaN, double.NaN, double.NaN);

    /// <summary>Every ρ at which a − ρb is not clearly other than 0, with the critical value of the estimate's own.</summary>
    public static Ratio ByFieller(FittedModel fit, Target above, Target below, double level)
    {
        double[] contrast = new double[fit.Estimates.Length];
        double[] ofBelow = new double[contrast.Length];
        double divisor = below.Evaluate(fit.Estimates, ofBelow);
        double ratio = above.Evaluate(fit.Estimates, contrast) / divisor;
        Kernels.AddScaled(contrast, -ratio, ofBelow);
        if (!(fit.Covariance.Variance(contrast) > 0))
        {
            return new(ratio, 0, double.NaN, ratio, ratio);
        }

        var reference = fit.Covariance.ReferenceOf(contrast);
        var rows = new Matrix(2, contrast.Length);
        for (int j = 0; j < contrast.Length; j++)
        {
            rows[0, j] = contrast[j] / divisor;
            rows[1, j] = ofBelow[j] / divisor;
        }

        // With d = ρ less the estimate: d² ≤ t²(v₀₀ − 2d v₀₁ + d² v₁₁).
        var spread = fit.Covariance.Of(rows);
        double critical = Math.Pow(reference.Margin(level), 2) / reference.Variance;
        double kept = 1 - (critical * spread[1, 1]);
        double shift = -critical * spread[0, 1];
        double root = kept > 0 ? Math.Sqrt((shift * shift) + (kept * critical * spread[0, 0])) : double.NaN;
        return new(
            ratio,
            Math.Sqrt(spread[0, 0]),
            reference.Df,
            ratio + ((shift - root) / kept),
            ratio + ((shift + root) / kept)
        );
    }

    /// <summary>The plain mean of independent estimates, with the error of their scatter but no less than their own.</summary>
    public static Ratio OfMean(IReadOnlyList<Ratio> each, double level)
    {
        var moments = Moments.Of([.. each.Select(one => one.Value)]);
        double own = Math.Sqrt(each.Average(one => one.StandardError * one.StandardError));
        double error = Math.Max(moments.Deviation, own) / Math.Sqrt(each.Count);
        double margin = Tails.CriticalT(level, each.Count - 1) * error;
        return new(moments.Mean, error, each.Count - 1, moments.Mean - margin, moments.Mean + margin);
    }
}

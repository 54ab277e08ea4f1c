using Hwls.Core.Execution;
using Hwls.Core.Fitting;
using Hwls.Core.Inference;
using Hwls.Core.Numerics;

namespace Hwls.Core.Comparisons;

/// <summary>How a set of comparisons allows for their being many.</summary>
public enum Adjustment
{
    /// <summary>
    /// All the intervals hold together: the studentized range for pairs, and the multivariate t against a control.
    /// </summary>
    Family,

    /// <summary>Holm's p-values, with Bonferroni's intervals.</summary>
    Holm,

    /// <summary>Each comparison on its own.</summary>
    None,
}

/// <summary>A contrast on its own, and its p-value and its interval's half width within its family.</summary>
internal sealed record Comparison(Estimate Alone, double PValue, double Margin);

/// <summary>Contrasts that are judged together.</summary>
/// <param name="pairedMeans">The number of means if these are all their pairs, or else null.</param>
internal sealed class Family(IReadOnlyList<Target> contrasts, Adjustment adjustment, int? pairedMeans)
{
    // One less a smaller tail keeps too few digits to be a level.
    private const double LeastInvertedTail = 1e-12;

    public IReadOnlyList<Target> Contrasts => contrasts;

    /// <summary>Whether a bootstrap refers each contrast to the largest of their pivots.</summary>
    public bool TakesLargest => adjustment == Adjustment.Family;

    /// <summary>The level of each interval by Bonferroni's bound, if there is any adjustment.</summary>
    public double LevelOfEach(double level) =>
        adjustment == Adjustment.None ? level : 1 - ((1 - level) / Math.Max(1, contrasts.Count));

    public Comparison[] Infer(FittedModel fit)
    {
        var each = contrasts.Select(contrast => Describe(fit, contrast)).ToArray();
        var testable = Array.FindAll(each, one => one.Alone.StandardError > 0);
        if (TakesLargest && testable.Length > 1)
        {
            var largest = pairedMeans is { } means
                ? StudentizedRange.Of(means)
                : MultivariateT.Of(Correlation(fit, [.. testable.Select(one => one.Contrast)]));
            Dictionary<double, double> criticals = [];
            return Array.ConvertAll(each, one =>
            {
                Cancellation.Check();
                double df = one.Alone.Df;
                criticals[df] = criticals.TryGetValue(df, out double known) ? known : largest.Critical(fit.Level, df);
                return ByLargest(one.Alone, one.Reference, largest, criticals[df]);
            });
        }

        double[] raw = Array.ConvertAll(each, one => one.Alone.PValue);
        double[] adjusted = adjustment == Adjustment.Holm ? Holm(raw) : raw;
        double level = LevelOfEach(fit.Level);
        return [.. each.Select((one, i) => new Comparison(one.Alone, adjusted[i], one.Reference.Margin(level)))];
    }

    private static (Target Contrast, Estimate Alone, Reference Reference) Describe(FittedModel fit, Target contrast)
    {
        Cancellation.Check();
        double[] gradient = new double[fit.Estimates.Length];
        double value = contrast.Evaluate(fit.Estimates, gradient);
        var reference = fit.Covariance.ReferenceOf(gradient);
        return (contrast, new(contrast.Name, value, reference, fit.Level), reference);
    }

    // A mixture stays a mixture: its tail is matched to that of a t, and only the t is adjusted.
    private Comparison ByLargest(Estimate alone, Reference reference, LargestT largest, double critical)
    {
        if (reference is { Parts: null, Guard: null })
        {
            return new(alone, largest.Tail(Math.Abs(alone.Statistic), alone.Df), critical * alone.StandardError);
        }

        double pValue =
            alone.PValue < LeastInvertedTail
                ? contrasts.Count * alone.PValue
                : largest.Tail(alone.PValue >= 1 ? 0 : Tails.CriticalT(1 - alone.PValue, alone.Df), alone.Df);
        return new(alone, pValue, reference.Margin(1 - Tails.TwoSidedT(critical, alone.Df)));
    }

    private static Matrix Correlation(FittedModel fit, Target[] contrasts)
    {
        var rows = new Matrix(contrasts.Length, fit.Estimates.Length);
        double[] gradient = new double[rows.Columns];
        for (int i = 0; i < contrasts.Length; i++)
        {
            contrasts[i].Evaluate(fit.Estimates, gradient);
            double error = Math.Sqrt(fit.Covariance.Variance(gradient));
            for (int j = 0; j < gradient.Length; j++)
            {
                rows[i, j] = gradient[j] / error;
            }
        }

        return fit.Covariance.Of(rows);
    }

    private static double[] Holm(double[] raw)
    {
        double[] adjusted = [.. raw];
        int[] rising = [.. Enumerable.Range(0, raw.Length).Where(i => !double.IsNaN(raw[i])).OrderBy(i => raw[i])];
        double highest = 0;
        foreach (var (rank, i) in rising.Index())
        {
            highest = Math.Max(highest, Math.Min(1, (rising.Length - rank) * raw[i]));
            adjusted[i] = highest;
        }

        return adjusted;
    }
}

using Hwls.Core.Estimators;
using Hwls.Core.Fitting;
using Hwls.Core.Models;

namespace Hwls.Core.Precision;

/// <summary>How the interval of a standard deviation is formed.</summary>
public enum PrecisionInterval
{
    /// <summary>It allows for groups that differ in variance, and for sums that few groups dominate.</summary>
    Corrected,

    /// <summary>The textbook's χ² interval on Satterthwaite's degrees of freedom, as in CLSI EP05.</summary>
    Satterthwaite,
}

/// <summary>A variance that is reported: one component, or the sum of several.</summary>
internal sealed record VarianceSum(string Name, int[] Components);

/// <summary>The same, estimated. The limits are those of its root.</summary>
internal sealed record PrecisionEstimate(string Name, double Variance, double Df, double Lower, double Upper);

/// <summary>What a precision study reports: each variance component, and then their sums.</summary>
internal sealed class PrecisionPlan
{
    public const string Repeatability = "repeatability";
    public const string Total = "total";
    private const string Residual = "residual";

    /// <param name="data">with a random intercept for each grouping, and nothing else random.</param>
    public PrecisionPlan(DataSet data, PrecisionInterval interval, double level)
    {
        var terms = data.Source.Effects ?? throw new ArgumentException("The data have no effects.", nameof(data));
        Data = data;
        Interval = interval;
        Level = level;
        string[] names =
        [
            .. terms.Groupings.Select(grouping => grouping.Name == Residual ? $"`{Residual}`" : grouping.Name),
            Residual,
        ];
        Components = [.. names.Select((name, k) => new VarianceSum(name, [k]))];
        Sums =
        [
            new(Repeatability, [names.Length - 1]),
            .. Within(terms),
            new(Total, [.. Enumerable.Range(0, names.Length)]),
        ];
    }

    public DataSet Data { get; }

    public PrecisionInterval Interval { get; }

    public double Level { get; }

    /// <summary>The groupings in order, and then the residual.</summary>
    public IReadOnlyList<VarianceSum> Components { get; }

    public List<VarianceSum> Sums { get; }

    public IEnumerable<VarianceSum> Reported => Components.Concat(Sums);

    /// <summary>The components are those of REML with one residual variance, as the standards have them.</summary>
    public Fitter CreateFitter() => new OrdinaryLeastSquares().CreateFitter(Data);

    /// <summary>One for each of <see cref="Reported"/>.</summary>
    public PrecisionEstimate[] Estimate(VarianceComponents components)
    {
        if (components.CovarianceRoot.Rows < components.Variances.Length)
        {
            return
            [
                .. Reported.Select(sum => new PrecisionEstimate(
                    sum.Name,
                    sum.Components.Sum(k => components.Variances[k]),
                    double.NaN,
                    double.NaN,
                    double.NaN
                )),
            ];
        }

        var nesting = Data.Source.Effects?.Nesting;
        var fromInside = Enumerable
            .Range(0, Components.Count - 1)
            .OrderByDescending(grouping => nesting?.Levels[grouping].Count);
        var strata = new ErrorStrata(components, [Components.Count - 1, .. fromInside], Interval, Level);
        return [.. Reported.Select(strata.Estimate)];
    }

    // From the inside out, for each grouping that holds some others and is crossed with none.
    private static IEnumerable<VarianceSum> Within(EffectTerms terms)
    {
        if (terms.Nesting is not { } nesting)
        {
            return [];
        }

        var all = Enumerable.Range(0, terms.Groupings.Count);
        return from outer in all
            let inside = all.Where(inner => inner != outer && nesting.Holds(outer, inner)).ToArray()
            where inside.Length > 0 && !all.Any(other => nesting.AreCrossed(outer, other))
            orderby inside.Length
            select new VarianceSum($"within {terms.Groupings[outer].Name}", [.. inside, terms.Groupings.Count]);
    }
}

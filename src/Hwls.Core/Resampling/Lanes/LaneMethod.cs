using Hwls.Core.Estimators;
using Hwls.Core.Inference;
using Hwls.Core.Models;
using Hwls.Core.Numerics;
using Hwls.Core.Resampling.Lanes.Pivots;
using Hwls.Core.Resampling.Lanes.Problems;
using Hwls.Core.Resampling.Lanes.Rules;

namespace Hwls.Core.Resampling.Lanes;

/// <summary>Puts a method together from a problem, a rule and a covariance, and holds what threads share.</summary>
internal sealed class LaneMethod(Estimator estimator, LaneDesign design, RefitNeeds needs)
{
    private const int MostCoefficients = 16;
    private const int MostGramEntries = 20_000_000;

    // Where a pass costs the rows, eight copies of more would leave the cache, and the plain path vectorises too.
    private const int MostRowsPerPass = 20_000;

    // The sandwich of a method that takes steps has a term for each pair of them.
    private const int MostSteps = 8;

    private readonly Lazy<GroupGrams> grams = new(() => new(design.Rows, design.Groups));
    private readonly Lazy<DesignPoints> points = new(() => new(design.Data));
    private readonly SplitDesign? split = design.Data.Source.Effects is { } terms ? new(design, terms) : null;

    public Estimator Estimator => estimator;

    public LaneDesign Design => design;

    public RefitNeeds Needs => needs;

    /// <summary>Whether lanes can do it, judged without arithmetic.</summary>
    public static bool Suits(Estimator estimator, DataSet data, RefitNeeds needs)
    {
        bool isLinear = data.Source.Nonlinear is null;
        bool isSmall =
            data.CoefficientCount <= MostCoefficients
            && (long)data.Groups.Count * Packed.Length(data.CoefficientCount) <= MostGramEntries
            && (data.RowCount <= MostRowsPerPass || (isLinear && !estimator.WeighsRows && data.Source.Effects is null));
        if (!isSmall || estimator.Rule is null or WeightRule.MeanSquareSteps { Steps: > MostSteps })
        {
            return false;
        }

        if (data.Source.Effects is { } effects)
        {
            return effects is { Names.Count: 1, Method: EffectsMethod.Reml }
                && needs is { Intervals: null, DrawsGroups: false }
                && (estimator.Rule is WeightRule.Equal || estimator.AsConstantPrior is not null);
        }

        return needs.Intervals switch
        {
            null => isLinear || !(needs.DrawsGroups || (needs.ByGroup && needs.Studentizes)),
            CovarianceType.Corrected or CovarianceType.Asymptotic or CovarianceType.Model => isLinear
                && estimator.AsConstantPrior is not null,
            _ => false,
        };
    }

    /// <summary>Whether they still can at this design and truth.</summary>
    public static bool Suits(LaneDesign design, RefitNeeds needs) =>
        (design.Data.Source.Nonlinear is not { } mean || CurvePoints.AreFree(mean, design.Truth))
        && !(needs.DrawsGroups && design.InformativeSizes.Contains(0));

    /// <summary>For one thread.</summary>
    public LaneFit CreateFit()
    {
        if (split is not null)
        {
            var parts = new SplitLanes(design, split);
            return new(parts, new EffectRule(parts, estimator.AsConstantPrior), needs.LeastTolerance);
        }

        LaneProblem problem = design.Data.Source.Nonlinear is { } mean
            ? new CurveLanes(design, mean, points.Value)
            : new LinearLanes(design, grams.Value, needs.DrawsGroups ? new(design) : null);
        var rule = estimator.Rule switch
        {
            WeightRule.MeanSquareSteps(var steps) => new MeanSquareRule(problem, steps, null),
            WeightRule.MeanSquares(var stop) => new MeanSquareRule(problem, stop.MaxIterations, stop.Tolerance),
            WeightRule.Moderated(var options) => new ModeratedRule(problem, options),
            WeightRule.LogLinear(var options) => new LogLinearRule(problem, options),
            _ => new LaneRule(),
        };
        return new(problem, rule, needs.LeastTolerance);
    }

    /// <summary>The counterpart of <see cref="Fitting.Covariances.ForPivots"/>; null if none is needed.</summary>
    public LaneCovariance? CreatePivots(LaneFit fit)
    {
        var groups = design.Data.Groups;
        return fit.Problem switch
        {
            _ when !needs.Studentizes => null,
            SplitLanes parts => new LaneClusters(parts, Partition.OfSizes(Enumerable.Repeat(2, groups.Count))),
            LinearLanes linear when needs.ByGroup => new LaneClusters(
                linear,
                estimator.WeighsRows ? groups : Partition.Singletons(groups.Count)
            ),
            _ => new LaneSandwich(fit.Problem, fit.Rule),
        };
    }
}

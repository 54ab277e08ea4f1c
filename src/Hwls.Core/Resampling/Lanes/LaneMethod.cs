using Hwls.Core.Estimators;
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

    // Where a pass costs the rows, so does the memory, and eight copies of more than this are too much.
    private const int MostRowsForEight = 20_000;

    // The sandwich of a method that takes steps has a term for each pair of them.
    private const int MostSteps = 8;

    private readonly Lazy<GroupGrams> grams = new(() => new(design.Rows, design.Groups));
    private readonly Lazy<DesignPoints> points = new(() => new(design.Data));
    private readonly SplitDesign? split = design.Data.Source.Effects is { } terms ? new(design, terms) : null;

    public Estimator Estimator => estimator;

    public LaneDesign Design => design;

    public RefitNeeds Needs => needs;

    /// <summary>How many lanes it takes, judged without arithmetic; 0 if only the plain estimator can do it.</summary>
    public static int Width(Estimator estimator, DataSet data, RefitNeeds needs)
    {
        if (!Covers(estimator, data, needs))
        {
            return 0;
        }

        if (data.RowCount <= MostRowsForEight)
        {
            return EightLanes.Count;
        }

        if (data.Source.Nonlinear is not null || data.Source.Effects is not null)
        {
            return OneLane.Count;
        }

        // With a weight for each row, the plain estimator runs over many rows at once.
        return estimator.WeighsRows ? 0 : EightLanes.Count;
    }

    /// <summary>Whether lanes can still do it at this design and truth.</summary>
    public static bool Suits(LaneDesign design, RefitNeeds needs) =>
        (design.Data.Source.Nonlinear is not { } mean || mean.IsFreeAt(design.Truth))
        && !(needs.DrawsGroups && design.InformativeSizes.Contains(0));

    /// <summary>For one thread.</summary>
    public LaneFit<T> CreateFit<T>()
        where T : unmanaged, ILanes<T>
    {
        if (split is not null)
        {
            var parts = new SplitLanes<T>(design, split);
            return new(parts, new EffectRule<T>(parts, estimator.AsConstantPrior), needs.LeastTolerance);
        }

        LaneProblem<T> problem = design.Data.Source.Nonlinear is { } mean
            ? new CurveLanes<T>(design, mean, points.Value)
            : new LinearLanes<T>(design, grams.Value, needs.DrawsGroups ? new(design) : null);
        var rule = estimator.Rule switch
        {
            WeightRule.MeanSquareSteps(var steps) => new MeanSquareRule<T>(problem, steps, null),
            WeightRule.MeanSquares(var stop) => new MeanSquareRule<T>(problem, stop.MaxIterations, stop.Tolerance),
            WeightRule.Moderated(var options) => new ModeratedRule<T>(problem, options),
            WeightRule.LogLinear(var options) => new LogLinearRule<T>(problem, options),
            _ => new LaneRule<T>(),
        };
        return new(problem, rule, needs.LeastTolerance);
    }

    /// <summary>The counterpart of <see cref="Fitting.Covariances.ForPivots"/>; null if none is needed.</summary>
    public LaneCovariance<T>? CreatePivots<T>(LaneFit<T> fit)
        where T : unmanaged, ILanes<T>
    {
        var groups = design.Data.Groups;
        return fit.Problem switch
        {
            _ when !needs.Studentizes => null,
            SplitLanes<T> parts => new LaneClusters<T>(parts, Partition.OfSizes(Enumerable.Repeat(2, groups.Count))),
            LinearLanes<T> linear when needs.ByGroup => new LaneClusters<T>(
                linear,
                estimator.WeighsRows ? groups : Partition.Singletons(groups.Count)
            ),
            _ => new LaneSandwich<T>(fit.Problem, fit.Rule),
        };
    }

    private static bool Covers(Estimator estimator, DataSet data, RefitNeeds needs)
    {
        bool isSmall =
            data.CoefficientCount <= MostCoefficients
            && (long)data.Groups.Count * Packed.Length(data.CoefficientCount) <= MostGramEntries;
        if (!isSmall || estimator.Rule is null or WeightRule.MeanSquareSteps { Steps: > MostSteps })
        {
            return false;
        }

        if (data.Source.Effects is { } effects)
        {
            return effects is { OnCurve: null, Nesting: null, Names.Count: 1, Method: EffectsMethod.Reml }
                && !needs.DrawsGroups
                && (estimator.Rule is WeightRule.Equal || estimator.AsConstantPrior is not null);
        }

        return data.Source.Nonlinear is null || !(needs.DrawsGroups || (needs.ByGroup && needs.Studentizes));
    }
}

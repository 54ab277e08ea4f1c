using System.Runtime.Intrinsics;
using Hwls.Core.Estimators;
using Hwls.Core.Execution;
using Hwls.Core.Numerics;
using Hwls.Core.Resampling.Lanes.Problems;

namespace Hwls.Core.Resampling.Lanes.Rules;

/// <summary>
/// The weights of one effect of variance d: w_i within a group, and ω_i = w_i/(1 + d c_i w_i) along the effect. It
/// finds REML's d on the grid of <see cref="Mixed.RemlSearch"/>, and then as a root of the likelihood's slope.
/// </summary>
internal sealed class EffectRule : LaneRule
{
    private const int MostSteps = 30;
    private const double LargestSize = 1e6;
    private const double NegligibleGain = 1e-15;

    private readonly SplitLanes problem;
    private readonly double[] reaches;
    private readonly int[] df;
    private readonly double[] leastVariances;
    private readonly LanePrior? prior;
    private readonly LaneArray traces;
    private readonly LaneArray inverse;

    /// <param name="bayes">The options of a constant prior; null for one variance within groups.</param>
    public EffectRule(SplitLanes problem, EmpiricalBayes? bayes)
        : base(mostPasses: 1)
    {
        this.problem = problem;
        reaches = problem.Split.Reaches;
        var groups = Enumerable.Range(0, reaches.Length);
        df = [.. groups.Select(problem.Split.Blocks.RemainderDf)];
        prior = bayes is null || df.Sum() == 0 ? null : new(problem, bayes, df);
        leastVariances = [.. groups.Select(i => Data.RoundingVariance * MeanWeight(i))];
        traces = new(problem.Sizes.Length);
        inverse = new(Packed.PaddedLength(problem.Order));
    }

    private DataSet Data => problem.Design.Data;

    public override void Reweight(int pass, Lane moving)
    {
        WeighWithin();
        Trial zero = Evaluate(default);
        var (low, best, high) = SearchGrid(zero);
        Lane falling = Vector512.LessThan(best.Slope, default);
        low = best.Where(falling, low);
        high = high.Where(falling, best);
        Lane bracketed = Vector512.LessThan(low.Slope, default) & Vector512.GreaterThanOrEqual(high.Slope, default);
        Trial root = FindRoot(low, high, bracketed & problem.Sound);
        Lane atRoot = bracketed & Vector512.LessThanOrEqual(root.Objective, zero.Objective);
        Lane atZero =
            Vector512.GreaterThanOrEqual(zero.Slope, default)
            & Vector512.LessThanOrEqual(zero.Objective, best.Objective)
            & (bracketed | Vector512.IsZero(low.Variance));
        problem.Require(atRoot | atZero);
        WeighAlongEffect(root.Variance & atRoot);
    }

    private double MeanWeight(int group) => Data.Groups.RowsOf(group).Average(row => Math.Pow(Data.RootWeight(row), 2));

    private void WeighWithin()
    {
        ReadOnlySpan<Lane> remainders = problem.Remainders.Span;
        if (!Data.Source.HasKnownErrors && df.AsSpan().ContainsAnyExcept(0))
        {
            problem.Require(Vector512.GreaterThan(LaneMath.Sum(remainders), problem.RoundingFloor));
        }

        if (prior is null)
        {
            return;
        }

        prior.Estimate(remainders);
        for (int i = 0; i < df.Length; i++)
        {
            Lane moderated =
                (remainders[i] + (prior.Gamma * prior.Scale)) / (Vector512.Create((double)df[i]) + prior.Gamma);
            problem.Weights.Span[2 * i] =
                Lane.One / Vector512.MaxNative(moderated, Vector512.Create(leastVariances[i]));
        }
    }

    // Returns log|V|, less what does not depend on d.
    private Lane WeighAlongEffect(Lane variance)
    {
        Span<Lane> weights = problem.Weights.Span;
        Lane logs = default;
        for (int i = 0; i < reaches.Length; i++)
        {
            Lane inflation = Lane.One + (variance * weights[2 * i] * reaches[i]);
            weights[(2 * i) + 1] = weights[2 * i] / inflation;
            logs += LaneMath.LogOfPositive(inflation);
        }

        return logs;
    }

    // The objective is that of RestrictedLikelihood, and its slope is Σ c ω − Σ c ω² (tr A⁻¹G + φ'r²).
    private Trial Evaluate(Lane variance)
    {
        Cancellation.Check();
        Lane objective = WeighAlongEffect(variance);
        problem.Solve(Lane.AllBitsSet);
        problem.Measure(Lane.AllBitsSet);
        problem.Traces(traces.Span, inverse.Span);
        for (int j = 0; j < problem.Order; j++)
        {
            objective -= LaneMath.LogOfPositive(Packed.InversePivot(problem.Factors.Span, j));
        }

        ReadOnlySpan<Lane> weights = problem.Weights.Span;
        ReadOnlySpan<Lane> squares = problem.Squares.Span;
        ReadOnlySpan<Lane> trace = traces.Span;
        Lane total = LaneMath.Dot(weights, squares);
        bool scaleIsKnown = prior is not null || Data.Source.HasKnownErrors;
        objective += scaleIsKnown ? total : problem.ResidualDf * LaneMath.LogOfPositive(total);
        Lane precision = scaleIsKnown ? Lane.One : problem.ResidualDf / total;
        Lane slope = default;
        Lane information = default;
        for (int i = 0, part = 1; i < reaches.Length; i++, part += 2)
        {
            Lane reach = weights[part] * reaches[i];
            slope += reach * (Lane.One - (weights[part] * (trace[part] + (precision * squares[part]))));
            information += reach * reach;
        }

        return new(variance, objective, slope / information, slope * slope / information);
    }

    // The best of the grid, and its neighbours.
    private (Trial Below, Trial Best, Trial Above) SearchGrid(Trial zero)
    {
        Lane reach = default;
        for (int i = 0; i < reaches.Length; i++)
        {
            reach += problem.Weights.Span[2 * i] * (reaches[i] / reaches.Length);
        }

        Trial below = zero;
        Trial above = zero;
        Trial last = zero;
        Trial best = zero with { Objective = Vector512.Create(double.PositiveInfinity) };
        Lane improved = default;
        Lane open = problem.Sound;
        for (double size = 1.0 / 3; size < LargestSize && Vector512.AnyWhereAllBitsSet(open); size *= 3)
        {
            Trial trial = Evaluate(
                Vector512.ConditionalSelect(open, Vector512.Create(size * size) / reach, last.Variance)
            );
            above = trial.Where(improved, above);
            improved = open & Vector512.LessThan(trial.Objective, best.Objective);
            below = last.Where(improved, below);
            best = trial.Where(improved, best);
            last = trial;
            open &= problem.Sound & Vector512.LessThan(trial.Objective, best.Objective + Vector512.Create(8.0));
        }

        problem.Require(~open);
        return (below, best, above);
    }

    // Regula falsi, with Anderson and Björck's shrinking of the end that stays.
    private Trial FindRoot(Trial other, Trial latest, Lane open)
    {
        for (int taken = 0; taken < MostSteps && Vector512.AnyWhereAllBitsSet(open); taken++)
        {
            Lane move = latest.Slope * (latest.Variance - other.Variance) / (other.Slope - latest.Slope);
            Trial trial = Evaluate(latest.Variance + (move & open));
            Lane ratio = trial.Slope / latest.Slope;
            Lane nearer = Vector512.LessThan(ratio, Lane.One);
            Lane shrunk = other.Slope * Vector512.ConditionalSelect(nearer, Lane.One - ratio, Vector512.Create(0.5));
            other = latest.Where(Vector512.LessThan(ratio, default), other with { Slope = shrunk });
            latest = trial;
            open &= problem.Sound & ~Vector512.LessThan(trial.Gain, Vector512.Create(NegligibleGain));
        }

        problem.Require(~open);
        return latest;
    }

    /// <param name="Slope">The objective's, over its information, which makes it nearly linear in d.</param>
    /// <param name="Gain">About twice what the objective may still fall.</param>
    private readonly record struct Trial(Lane Variance, Lane Objective, Lane Slope, Lane Gain)
    {
        public Trial Where(Lane chosen, Trial otherwise) =>
            new(
                Vector512.ConditionalSelect(chosen, Variance, otherwise.Variance),
                Vector512.ConditionalSelect(chosen, Objective, otherwise.Objective),
                Vector512.ConditionalSelect(chosen, Slope, otherwise.Slope),
                Vector512.ConditionalSelect(chosen, Gain, otherwise.Gain)
            );
    }
}

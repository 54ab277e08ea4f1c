using Hwls.Core.Estimators;
using Hwls.Core.Execution;
using Hwls.Core.Numerics;
using Hwls.Core.Resampling.Lanes.Problems;

namespace Hwls.Core.Resampling.Lanes.Rules;

/// <summary>
/// The weights of one effect of variance d: w_i within a group, and ω_i = w_i/(1 + d c_i w_i) along the effect. It
/// finds REML's d on the grid of <see cref="Mixed.RemlSearch"/>, and then as a root of the likelihood's slope.
/// </summary>
internal sealed class EffectRule<T> : LaneRule<T>
    where T : unmanaged, ILanes<T>
{
    private const int MostSteps = 30;
    private const double LargestSize = 1e6;
    private const double NegligibleGain = 1e-15;

    private readonly SplitLanes<T> problem;
    private readonly double[] reaches;
    private readonly int[] df;
    private readonly double[] leastVariances;
    private readonly LanePrior<T>? prior;
    private readonly LaneArray<T> traces;
    private readonly LaneArray<T> inverse;

    /// <param name="bayes">The options of a constant prior; null for one variance within groups.</param>
    public EffectRule(SplitLanes<T> problem, EmpiricalBayes? bayes)
        : base(mostPasses: 1)
    {
        this.problem = problem;
        reaches = problem.Split.Reaches;
        var groups = Enumerable.Range(0, reaches.Length);
        df = [.. groups.Select(problem.Split.Blocks.RemainderDf)];
        prior = bayes is null || df.Sum() == 0 ? null : new(problem, bayes, df);
        leastVariances = [.. groups.Select(i => Data.Rounding.Variance * Data.MeanWeight(Data.Groups.Range(i)))];
        traces = new(problem.Sizes.Length);
        inverse = new(Packed.PaddedLength(problem.CoefficientCount));
    }

    private DataSet Data => problem.Design.Data;

    public override void Reweight(int pass, T moving)
    {
        WeighWithin();
        Trial zero = Evaluate(default);
        var (low, best, high) = SearchGrid(zero);
        T falling = best.Slope < 0;
        low = best.Where(falling, low);
        high = high.Where(falling, best);
        T bracketed = (low.Slope < 0) & (high.Slope >= 0);
        Trial root = FindRoot(low, high, bracketed & problem.Sound);
        T atRoot = bracketed & (root.Objective <= zero.Objective);
        T atZero = (zero.Slope >= 0) & (zero.Objective <= best.Objective) & (bracketed | T.IsZero(low.Variance));
        problem.Require(atRoot | atZero);
        WeighAlongEffect(root.Variance & atRoot);
    }

    private void WeighWithin()
    {
        ReadOnlySpan<T> remainders = problem.Remainders.Span;
        if (!Data.Source.HasKnownErrors && df.AsSpan().ContainsAnyExcept(0))
        {
            problem.Require(LaneMath.Sum(remainders) > problem.RoundingFloor);
        }

        if (prior is null)
        {
            return;
        }

        prior.Estimate(remainders);
        for (int i = 0; i < df.Length; i++)
        {
            T moderated = (remainders[i] + (prior.Gamma * prior.Scale)) / (df[i] + prior.Gamma);
            problem.Weights.Span[2 * i] = 1 / T.Max(moderated, leastVariances[i]);
        }
    }

    // Returns log|V|, less what does not depend on d.
    private T WeighAlongEffect(T variance)
    {
        Span<T> weights = problem.Weights.Span;
        T logs = default;
        for (int i = 0; i < reaches.Length; i++)
        {
            T inflation = 1 + (variance * weights[2 * i] * reaches[i]);
            weights[(2 * i) + 1] = weights[2 * i] / inflation;
            logs += LaneMath.LogOfPositive(inflation);
        }

        return logs;
    }

    // The objective is that of RestrictedLikelihood, and its slope is Σ c ω − Σ c ω² (tr A⁻¹G + φ'r²).
    private Trial Evaluate(T variance)
    {
        Cancellation.Check();
        T objective = WeighAlongEffect(variance);
        problem.Solve(T.All);
        problem.Measure(T.All);
        problem.Traces(traces.Span, inverse.Span);
        for (int j = 0; j < problem.CoefficientCount; j++)
        {
            objective -= LaneMath.LogOfPositive(Packed.InversePivot(problem.Factors.Span, j));
        }

        ReadOnlySpan<T> weights = problem.Weights.Span;
        ReadOnlySpan<T> squares = problem.Squares.Span;
        ReadOnlySpan<T> trace = traces.Span;
        T total = LaneMath.Dot(weights, squares);
        bool scaleIsKnown = prior is not null || Data.Source.HasKnownErrors;
        objective += scaleIsKnown ? total : problem.ResidualDf * LaneMath.LogOfPositive(total);
        T precision = scaleIsKnown ? 1 : problem.ResidualDf / total;
        T slope = default;
        T information = default;
        for (int i = 0, part = 1; i < reaches.Length; i++, part += 2)
        {
            T reach = weights[part] * reaches[i];
            slope += reach * (1 - (weights[part] * (trace[part] + (precision * squares[part]))));
            information += reach * reach;
        }

        return new(variance, objective, slope / information, slope * slope / information);
    }

    // The best of the grid, and its neighbours.
    private (Trial Below, Trial Best, Trial Above) SearchGrid(Trial zero)
    {
        T reach = default;
        for (int i = 0; i < reaches.Length; i++)
        {
            reach += problem.Weights.Span[2 * i] * (reaches[i] / reaches.Length);
        }

        Trial below = zero;
        Trial above = zero;
        Trial last = zero;
        Trial best = zero with { Objective = double.PositiveInfinity };
        T improved = default;
        T open = problem.Sound;
        for (double size = 1.0 / 3; size < LargestSize && open.Any; size *= 3)
        {
            Trial trial = Evaluate(T.Select(open, size * size / reach, last.Variance));
            above = trial.Where(improved, above);
            improved = open & (trial.Objective < best.Objective);
            below = last.Where(improved, below);
            best = trial.Where(improved, best);
            last = trial;
            open &= problem.Sound & (trial.Objective < best.Objective + 8);
        }

        problem.Require(~open);
        return (below, best, above);
    }

    // Regula falsi, with Anderson and Björck's shrinking of the end that stays.
    private Trial FindRoot(Trial other, Trial latest, T open)
    {
        for (int taken = 0; taken < MostSteps && open.Any; taken++)
        {
            T move = latest.Slope * (latest.Variance - other.Variance) / (other.Slope - latest.Slope);
            Trial trial = Evaluate(latest.Variance + (move & open));
            T ratio = trial.Slope / latest.Slope;
            T nearer = ratio < 1;
            T shrunk = other.Slope * T.Select(nearer, 1 - ratio, 0.5);
            other = latest.Where(ratio < 0, other with { Slope = shrunk });
            latest = trial;
            open &= problem.Sound & ~(trial.Gain < NegligibleGain);
        }

        problem.Require(~open);
        return latest;
    }

    /// <param name="Slope">The objective's, over its information, which makes it nearly linear in d.</param>
    /// <param name="Gain">About twice what the objective may still fall.</param>
    private readonly record struct Trial(T Variance, T Objective, T Slope, T Gain)
    {
        public Trial Where(T chosen, Trial otherwise) =>
            new(
                T.Select(chosen, Variance, otherwise.Variance),
                T.Select(chosen, Objective, otherwise.Objective),
                T.Select(chosen, Slope, otherwise.Slope),
                T.Select(chosen, Gain, otherwise.Gain)
            );
    }
}

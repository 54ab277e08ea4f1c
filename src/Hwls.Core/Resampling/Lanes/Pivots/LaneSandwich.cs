using Hwls.Core.Inference;
using Hwls.Core.Models;
using Hwls.Core.Numerics;
using Hwls.Core.Resampling.Lanes.Problems;
using Hwls.Core.Resampling.Lanes.Rules;

namespace Hwls.Core.Resampling.Lanes.Pivots;

/// <summary>
/// The <see cref="Sandwich"/> with <see cref="Correction.Leverage"/>: Σ v_i L_i G_i L_i', where L_i' = Σ_t w_it U_t
/// over the steps. The last U is A⁻¹, and each before it is A⁻¹C times the next; a fixed point has one, (A − C)⁻¹.
/// </summary>
internal sealed class LaneSandwich<T>(LaneProblem<T> problem, LaneRule<T> rule) : LaneCovariance<T>(problem)
    where T : unmanaged, ILanes<T>
{
    private readonly LaneProblem<T> problem = problem;
    private readonly int p = problem.CoefficientCount;
    private readonly LaneArray<T>[] steps = [.. rule.EarlierWeights, problem.Weights];
    private readonly LaneArray<T> carriers = new(
        (rule.EarlierWeights.Length + 1) * problem.CoefficientCount * problem.CoefficientCount
    );
    private readonly LaneArray<T> variances = new(problem.Sizes.Length);
    private readonly LaneArray<T> feedback = new(problem.Sizes.Length);
    private readonly LaneArray<T> byGroup = new(problem.Sizes.Length);
    private readonly LaneArray<T> matrix = new(Packed.PaddedLength(problem.CoefficientCount));
    private readonly LaneArray<T> factors = new(Packed.PaddedLength(problem.CoefficientCount));
    private readonly LaneArray<T> scratch = new(problem.CoefficientCount);

    public override void Update()
    {
        EstimateVariances();
        FindCarriers();
        Meat.Values.Clear();
        for (int s = 0; s < steps.Length; s++)
        {
            for (int t = 0; t <= s; t++)
            {
                AddPair(s, t);
            }
        }
    }

    private Span<T> Carrier(int step, int column) => carriers.Span.Slice(((step * p) + column) * p, p);

    private void EstimateVariances()
    {
        ReadOnlySpan<T> weights = problem.Weights.Span;
        ReadOnlySpan<T> squares = problem.Squares.Span;
        ReadOnlySpan<T> counts = problem.Counts.Span;
        Span<T> variance = variances.Span;
        T pooled = default;
        for (int i = 0; i < weights.Length; i++)
        {
            pooled += counts[i] * weights[i] * squares[i];
        }

        pooled /= problem.ResidualDf;
        problem.Traces(variance, matrix.Span);
        for (int i = 0; i < weights.Length; i++)
        {
            T size = problem.Sizes[i];
            T df = size - (weights[i] * variance[i]);
            T saturated = df < WhitenedDesign.LeverageTolerance;
            variance[i] = T.Select(saturated, pooled, squares[i] * size) / T.Select(saturated, weights[i], df * df);
        }
    }

    private void FindCarriers()
    {
        ReadOnlySpan<T> kappa = feedback.Span;
        Span<T> parts = byGroup.Span;
        rule.Feedback(feedback.Span);
        int last = steps.Length - 1;
        ReadOnlySpan<T> weights = steps[last].Span;
        for (int i = 0; i < parts.Length; i++)
        {
            parts[i] = last == 0 ? weights[i] * (1 - kappa[i]) : weights[i];
        }

        carriers.Values.Clear();
        for (int j = 0; j < p; j++)
        {
            Carrier(last, j)[j] = 1;
        }

        DivideCarriers(last, parts);
        for (int step = last; step > 0; step--)
        {
            weights = steps[step].Span;
            for (int i = 0; i < parts.Length; i++)
            {
                parts[i] = weights[i] * kappa[i];
            }

            problem.SumGrams(parts, matrix.Span);
            for (int j = 0; j < p; j++)
            {
                Packed.Multiply(matrix.Span, Carrier(step, j), Carrier(step - 1, j));
            }

            DivideCarriers(step - 1, steps[step - 1].Span);
        }
    }

    // By Σ weight_i G_i, which must be positive definite.
    private void DivideCarriers(int step, ReadOnlySpan<T> weights)
    {
        problem.SumGrams(weights, factors.Span);
        problem.Require(Packed.Factorise(factors.Span, factors.Span, scratch.Span));
        for (int j = 0; j < p; j++)
        {
            Packed.Solve(factors.Span, Carrier(step, j));
        }
    }

    // Adds U_s' (Σ v_i w_is w_it G_i) U_t, and its transpose if the steps differ.
    private void AddPair(int s, int t)
    {
        ReadOnlySpan<T> first = steps[s].Span;
        ReadOnlySpan<T> second = steps[t].Span;
        ReadOnlySpan<T> variance = variances.Span;
        Span<T> parts = byGroup.Span;
        for (int i = 0; i < parts.Length; i++)
        {
            parts[i] = variance[i] * first[i] * second[i];
        }

        problem.SumGrams(parts, matrix.Span);
        Span<T> meat = Meat.Span;
        for (int j = 0; j < p; j++)
        {
            Packed.Multiply(matrix.Span, Carrier(t, j), scratch.Span);
            for (int l = 0; l < (s == t ? j + 1 : p); l++)
            {
                T entry = LaneMath.Dot(scratch.Span, Carrier(s, l));
                meat[Packed.Length(Math.Max(j, l)) + Math.Min(j, l)] += s != t && l == j ? entry + entry : entry;
            }
        }
    }
}

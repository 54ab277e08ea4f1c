using System.Runtime.Intrinsics;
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
internal sealed class LaneSandwich(LaneProblem problem, LaneRule rule) : LaneCovariance(problem)
{
    private readonly LaneProblem problem = problem;
    private readonly int p = problem.Order;
    private readonly LaneArray[] steps = [.. rule.EarlierWeights, problem.Weights];
    private readonly LaneArray carriers = new((rule.EarlierWeights.Length + 1) * problem.Order * problem.Order);
    private readonly LaneArray variances = new(problem.Sizes.Length);
    private readonly LaneArray feedback = new(problem.Sizes.Length);
    private readonly LaneArray byGroup = new(problem.Sizes.Length);
    private readonly LaneArray matrix = new(Packed.PaddedLength(problem.Order));
    private readonly LaneArray factors = new(Packed.PaddedLength(problem.Order));
    private readonly LaneArray scratch = new(problem.Order);

    public override void Update()
    {
        EstimateVariances();
        FindCarriers();
        Core.Values.Clear();
        for (int s = 0; s < steps.Length; s++)
        {
            for (int t = 0; t <= s; t++)
            {
                AddPair(s, t);
            }
        }
    }

    private Span<Lane> Carrier(int step, int column) => carriers.Span.Slice(((step * p) + column) * p, p);

    private void EstimateVariances()
    {
        ReadOnlySpan<Lane> weights = problem.Weights.Span;
        ReadOnlySpan<Lane> squares = problem.Squares.Span;
        ReadOnlySpan<Lane> counts = problem.Counts.Span;
        Span<Lane> variance = variances.Span;
        Lane pooled = default;
        for (int i = 0; i < weights.Length; i++)
        {
            pooled += counts[i] * weights[i] * squares[i];
        }

        pooled /= problem.ResidualDf;
        problem.Traces(variance, matrix.Span);
        for (int i = 0; i < weights.Length; i++)
        {
            Lane size = Vector512.Create(problem.Sizes[i]);
            Lane df = size - (weights[i] * variance[i]);
            Lane saturated = Vector512.LessThan(df, Vector512.Create(WhitenedDesign.LeverageTolerance));
            variance[i] =
                Vector512.ConditionalSelect(saturated, pooled, squares[i] * size)
                / Vector512.ConditionalSelect(saturated, weights[i], df * df);
        }
    }

    private void FindCarriers()
    {
        ReadOnlySpan<Lane> kappa = feedback.Span;
        Span<Lane> parts = byGroup.Span;
        rule.Feedback(feedback.Span);
        int last = steps.Length - 1;
        ReadOnlySpan<Lane> weights = steps[last].Span;
        for (int i = 0; i < parts.Length; i++)
        {
            parts[i] = last == 0 ? weights[i] * (Lane.One - kappa[i]) : weights[i];
        }

        carriers.Values.Clear();
        for (int j = 0; j < p; j++)
        {
            Carrier(last, j)[j] = Lane.One;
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
    private void DivideCarriers(int step, ReadOnlySpan<Lane> weights)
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
        ReadOnlySpan<Lane> first = steps[s].Span;
        ReadOnlySpan<Lane> second = steps[t].Span;
        ReadOnlySpan<Lane> variance = variances.Span;
        Span<Lane> parts = byGroup.Span;
        for (int i = 0; i < parts.Length; i++)
        {
            parts[i] = variance[i] * first[i] * second[i];
        }

        problem.SumGrams(parts, matrix.Span);
        Span<Lane> core = Core.Span;
        for (int j = 0; j < p; j++)
        {
            Packed.Multiply(matrix.Span, Carrier(t, j), scratch.Span);
            for (int l = 0; l < (s == t ? j + 1 : p); l++)
            {
                Lane entry = LaneMath.Dot(scratch.Span, Carrier(s, l));
                core[Packed.Length(Math.Max(j, l)) + Math.Min(j, l)] += s != t && l == j ? entry + entry : entry;
            }
        }
    }
}

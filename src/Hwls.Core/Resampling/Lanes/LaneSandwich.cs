using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Hwls.Core.Inference;
using Hwls.Core.Models;

namespace Hwls.Core.Resampling.Lanes;

/// <summary>The <see cref="Sandwich"/> with <see cref="Correction.Leverage"/>, in every lane at once.</summary>
internal sealed class LaneSandwich(BayesLanes fit, LaneDesign design)
{
    private readonly int p = design.Order;
    private readonly LaneArray curvatures = new(design.Sizes.Length);
    private readonly LaneArray spreads = new(design.Sizes.Length);
    private readonly LaneArray bread = new(design.PaddedGramLength);
    private readonly LaneArray meat = new(design.PaddedGramLength);
    private readonly LaneArray scratch = new(design.Order);

    // Column j is what a contrast's entry j becomes in the design's basis, times (A − C)⁻¹.
    private readonly LaneArray carriers = new(design.Order * design.Order);

    /// <summary>Returns the lanes in which A − C is positive definite.</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    public Lane Update()
    {
        Span<Lane> weights = fit.Weights.Span;
        Span<Lane> squares = fit.Squares.Span;
        Span<Lane> curvature = curvatures.Span;
        Span<Lane> spread = spreads.Span;
        Span<Lane> matrix = bread.Span;

        // The padding may hold NaN from a lane that failed in the batch before.
        matrix.Clear();
        Packed.InvertDoubled(fit.Factors.Span, matrix, scratch.Span);
        spread.Clear();
        fit.Sums.AddTraces(matrix, spread);
        Lane priorSquares = fit.Prior.Gamma * fit.Prior.Scale;
        Lane pooled = default;
        for (int i = 0; i < weights.Length; i++)
        {
            pooled += weights[i] * squares[i];
        }

        pooled /= design.Data.ResidualDf;
        for (int i = 0; i < weights.Length; i++)
        {
            Lane weight = weights[i];
            Lane weighted = weight * squares[i];
            Lane size = Vector512.Create(design.Sizes[i]);
            Lane residualDf = size - (weight * spread[i]);
            curvature[i] = weight - (weighted * 2 / (size * (squares[i] + priorSquares)));
            spread[i] =
                weight
                * Vector512.ConditionalSelect(
                    Vector512.LessThan(residualDf, Vector512.Create(WhitenedDesign.LeverageTolerance)),
                    pooled,
                    weighted * size / (residualDf * residualDf)
                );
        }

        fit.Sums.SumGrams(curvature, matrix);
        fit.Sums.SumGrams(spread, meat.Span);
        var definite = Packed.Factorise(matrix, matrix, scratch.Span);
        for (int j = 0; j < p; j++)
        {
            var carrier = carriers.Span.Slice(j * p, p);
            for (int l = 0; l < p; l++)
            {
                carrier[l] = Vector512.Create(design.ToCoefficients[j, l]);
            }

            Packed.Solve(matrix, carrier);
        }

        return definite;
    }

    public double Variance(int lane, ReadOnlySpan<double> contrast)
    {
        ReadOnlySpan<double> columns = carriers.Values[lane..];
        ReadOnlySpan<double> meats = meat.Values[lane..];
        var carried = scratch.Values;
        double variance = 0;
        for (int j = 0, m = 0; j < contrast.Length; j++)
        {
            double own = 0;
            double earlier = 0;
            for (int l = 0; l < contrast.Length; l++)
            {
                own += columns[((l * p) + j) * Lane.Count] * contrast[l];
            }

            for (int l = 0; l < j; l++)
            {
                earlier += meats[m++ * Lane.Count] * carried[l];
            }

            carried[j] = own;
            variance += own * ((2 * earlier) + (meats[m++ * Lane.Count] * own));
        }

        return variance;
    }
}

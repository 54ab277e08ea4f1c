using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Hwls.Core.Estimators;
using Hwls.Core.Execution;

namespace Hwls.Core.Resampling.Lanes;

/// <summary>
/// Hooper's Algorithm 1 for as many responses as a vector has lanes, with S_i(δ) = s_i − 2b_i'δ + δ'G_iδ.
/// No lane's result depends on another's, and nothing is allocated.
/// </summary>
internal sealed class BayesLanes(EmpiricalBayes options, LaneDesign design, double tolerance)
{
    private readonly int p = design.Order;
    private readonly LaneArray from = new(design.Order);
    private readonly LaneArray linear = new(design.PaddedOrder);
    private readonly LaneArray scratch = new(design.Order);
    private readonly LaneArray normal = new(design.PaddedGramLength);
    private readonly LaneArray quadratic = new(design.PaddedGramLength);

    public GroupSums Sums { get; } = new(design);

    public LanePrior Prior { get; } = new(options, design);

    /// <summary>δ: the estimate less the truth, in the design's basis.</summary>
    public LaneArray Position { get; } = new(design.PaddedOrder);

    public LaneArray Weights { get; } = new(design.Sizes.Length);

    /// <summary>S_i, as of the last <see cref="Measure()"/>. Rounding may leave a zero a little below it.</summary>
    public LaneArray Squares { get; } = new(design.Sizes.Length);

    /// <summary>The factors of A at <see cref="Weights"/>.</summary>
    public LaneArray Factors { get; } = new(design.PaddedGramLength);

    public Lane Iterations { get; private set; }

    public Lane Unconverged { get; private set; }

    /// <summary>
    /// The lanes whose arithmetic can be trusted. The others met a near-singular system, or residuals that are all
    /// rounding.
    /// </summary>
    public Lane Sound { get; private set; }

    [MethodImpl(MethodImplOptions.NoInlining)]
    public void Fit(ReadOnlySpan<Lane> errors)
    {
        var cancellation = Cancellation.Current;
        Span<Lane> start = from.Span;
        Span<Lane> position = Position.Span;
        var roundingFloor = Sums.Summarise(errors) * 1e-9;
        Weights.Values.Fill(1);
        Lane sound = Solve();
        Lane moving = sound;
        Lane iterations = default;
        for (int pass = 0; pass < options.Convergence.MaxIterations && Vector512.AnyWhereAllBitsSet(moving); pass++)
        {
            cancellation.ThrowIfCancellationRequested();

            // A lane that has converged repeats its last pass, to the same bits, until the others are done.
            for (int j = 0; j < start.Length; j++)
            {
                start[j] = Vector512.ConditionalSelect(moving, position[j], start[j]);
            }

            Measure(start);
            if (pass < options.PriorUpdates)
            {
                sound &= Vector512.GreaterThan(Prior.Estimate(Squares.Span), roundingFloor);
            }

            Reweight();
            sound &= Solve();
            iterations += moving & Lane.One;
            moving &=
                sound
                & Vector512.GreaterThanOrEqual(SquaredStep(start, position), Vector512.Create(tolerance * tolerance));
        }

        Iterations = iterations;
        Unconverged = moving;
        Sound = sound;
    }

    /// <summary>Brings <see cref="Squares"/> up to the final coefficients.</summary>
    public void Measure() => Measure(Position.Span[..p]);

    private void Measure(ReadOnlySpan<Lane> at)
    {
        Span<Lane> doubled = quadratic.Span;
        Span<Lane> slopes = linear.Span;
        for (int j = 0, m = 0; j < at.Length; j++)
        {
            var twice = at[j] + at[j];
            slopes[j] = -twice;
            for (int l = 0; l < j; l++)
            {
                doubled[m++] = twice * at[l];
            }

            doubled[m++] = at[j] * at[j];
        }

        Sums.Quadratic(slopes, doubled, Squares.Span);
    }

    // Hooper (3.2), two groups to a division. The denominators are in units of γτ, so that their product cannot
    // overflow.
    [MethodImpl(MethodImplOptions.NoInlining)]
    private void Reweight()
    {
        Lane gamma = Prior.Gamma;
        Lane unit = Prior.Unit;
        ReadOnlySpan<double> sizes = design.Sizes;
        Span<Lane> weights = Weights.Span[..sizes.Length];
        Span<Lane> squares = Squares.Span[..sizes.Length];
        for (int i = 0; i < sizes.Length; i += 2)
        {
            int next = Math.Min(i + 1, sizes.Length - 1);
            Lane first = Vector512.MultiplyAddEstimate(squares[i], unit, Lane.One);
            Lane second = Vector512.MultiplyAddEstimate(squares[next], unit, Lane.One);
            Lane both = unit / (first * second);
            weights[i] = (Vector512.Create(sizes[i]) + gamma) * second * both;
            weights[next] = (Vector512.Create(sizes[next]) + gamma) * first * both;
        }
    }

    private Lane Solve()
    {
        Span<Lane> weights = Weights.Span;
        Span<Lane> matrix = normal.Span;
        Span<Lane> factors = Factors.Span;
        Span<Lane> position = Position.Span;
        Sums.SumGrams(weights, matrix);
        Sums.SumProducts(weights, position);
        var sound = Packed.Factorise(matrix, factors, scratch.Span);
        Packed.Solve(factors, position[..p]);
        return sound;
    }

    // Δ'AΔ.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Lane SquaredStep(ReadOnlySpan<Lane> start, ReadOnlySpan<Lane> end)
    {
        ReadOnlySpan<Lane> matrix = normal.Span;
        Lane sum = default;
        for (int j = 0, m = 0; j < start.Length; j++)
        {
            Lane step = end[j] - start[j];
            Lane earlier = default;
            for (int l = 0; l < j; l++)
            {
                earlier += matrix[m++] * (end[l] - start[l]);
            }

            sum += step * (earlier + earlier + (matrix[m++] * step));
        }

        return sum;
    }
}

using System.Numerics;
using System.Runtime.CompilerServices;
using Hwls.Core.Estimators;
using Hwls.Core.Execution;

namespace Hwls.Core.Resampling.Lanes;

/// <summary>
/// Hooper's Algorithm 1 for as many responses as a vector has lanes. A group is reduced to b_i = Z_i'e_i and s_i = e_i'e_i,
/// so that S_i(δ) = s_i − 2b_i'δ + δ'G_iδ. No lane's result depends on another's, and nothing is allocated.
/// </summary>
internal sealed class BayesLanes
{
    private readonly EmpiricalBayes options;
    private readonly LaneDesign design;
    private readonly double squaredTolerance;
    private readonly int p, packed;

    // By group: s_i, and the p entries of b_i.
    private readonly Vector<double>[] totals, products;
    private readonly Vector<double>[] from, normal, factors, quadratic, scratch;

    public BayesLanes(EmpiricalBayes options, LaneDesign design, double tolerance)
    {
        (this.options, this.design, squaredTolerance, p, packed) = (options, design, tolerance * tolerance, design.Order, Packed.Length(design.Order));
        int k = design.Sizes.Length;
        (totals, products, Squares, Weights) = (New(k), New(k * p), New(k), New(k));
        (from, Position, scratch) = (New(p), New(p), New(p));
        (normal, factors, quadratic) = (New(packed), New(packed), New(packed));
        Prior = new(options, design);

        static Vector<double>[] New(int length) => new Vector<double>[length];
    }

    public LanePrior Prior { get; }

    /// <summary>δ: the estimate less the truth, in the design's basis.</summary>
    public Vector<double>[] Position { get; }

    public Vector<double>[] Weights { get; }

    /// <summary>S_i, as of the last <see cref="Measure()"/>.</summary>
    public Vector<double>[] Squares { get; }

    /// <summary>The factors of A at <see cref="Weights"/>.</summary>
    public ReadOnlySpan<Vector<double>> Factors => factors;

    public Vector<long> Iterations { get; private set; }

    public Vector<long> Unconverged { get; private set; }

    /// <summary>The lanes whose arithmetic can be trusted. The others met a near-singular system, or residuals that are all rounding.</summary>
    public Vector<long> Sound { get; private set; }

    public void Fit(ReadOnlySpan<Vector<double>> errors)
    {
        var roundingFloor = Summarise(errors) * 1e-9;
        Sound = Vector<long>.AllBitsSet;
        Array.Fill(Weights, Vector<double>.One);
        Solve();
        Vector<long> moving = Sound, iterations = default;
        for (int pass = 0; pass < options.Convergence.MaxIterations && moving != Vector<long>.Zero; pass++)
        {
            Cancellation.Check();

            // A lane that has converged repeats its last pass, to the same bits, until the others are done.
            for (int j = 0; j < p; j++)
            {
                from[j] = Vector.ConditionalSelect(moving, Position[j], from[j]);
            }

            Measure(from);
            if (pass < options.PriorUpdates)
            {
                Sound &= Vector.GreaterThan(Prior.Estimate(Squares), roundingFloor);
            }

            Reweight();
            Solve();
            iterations -= moving;
            moving &= Sound & Vector.GreaterThanOrEqual(SquaredStep(), Vector.Create(squaredTolerance));
        }

        (Iterations, Unconverged) = (iterations, moving);
    }

    /// <summary>Brings <see cref="Squares"/> up to the final coefficients.</summary>
    public void Measure() => Measure(Position);

    /// <summary>sums = Σ factor_i G_i.</summary>
    public void SumGrams(ReadOnlySpan<Vector<double>> groupFactors, Span<Vector<double>> sums)
    {
        ReadOnlySpan<double> grams = design.Grams;
        for (int m = 0; m < sums.Length; m++)
        {
            Vector<double> sum = default;
            for (int i = 0, at = m; i < groupFactors.Length; i++, at += sums.Length)
            {
                sum += groupFactors[i] * grams[at];
            }

            sums[m] = sum;
        }
    }

    /// <summary>tr(G_i H), for an H whose packed entries off the diagonal are doubled.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Vector<double> Trace(int group, ReadOnlySpan<Vector<double>> doubled)
    {
        var gram = design.Grams.AsSpan(group * doubled.Length, doubled.Length);
        Vector<double> sum = default;
        for (int m = 0; m < doubled.Length; m++)
        {
            sum = Vector.MultiplyAddEstimate(doubled[m], Vector.Create(gram[m]), sum);
        }

        return sum;
    }

    // Returns the errors' mean square.
    private Vector<double> Summarise(ReadOnlySpan<Vector<double>> errors)
    {
        var groups = design.Data.Groups;
        ReadOnlySpan<double> rows = design.Rows.Values;
        Vector<double> all = default;
        for (int i = 0; i < totals.Length; i++)
        {
            int start = groups.Start(i);
            var own = errors.Slice(start, groups.Size(i));
            Vector<double> total = default;
            foreach (var error in own)
            {
                total += error * error;
            }

            totals[i] = total;
            all += total;
            for (int j = 0; j < p; j++)
            {
                Vector<double> product = default;
                for (int row = 0, at = (start * p) + j; row < own.Length; row++, at += p)
                {
                    product += own[row] * rows[at];
                }

                products[(i * p) + j] = product;
            }
        }

        return all / errors.Length;
    }

    private void Measure(ReadOnlySpan<Vector<double>> at)
    {
        Span<Vector<double>> doubled = quadratic, linear = scratch, squares = Squares;
        for (int j = 0, m = 0; j < at.Length; j++)
        {
            linear[j] = at[j] * -2;
            for (int l = 0; l <= j; l++)
            {
                doubled[m++] = at[j] * at[l] * (l < j ? 2 : 1);
            }
        }

        for (int i = 0; i < squares.Length; i++)
        {
            var product = products.AsSpan(i * linear.Length, linear.Length);
            var sum = totals[i];
            for (int j = 0; j < linear.Length; j++)
            {
                sum = Vector.MultiplyAddEstimate(product[j], linear[j], sum);
            }

            squares[i] = Vector.MaxNative(sum + Trace(i, doubled), default);
        }
    }

    // Hooper (3.2).
    private void Reweight()
    {
        Vector<double> gamma = Prior.Gamma, priorSquares = gamma * Prior.Scale;
        Span<Vector<double>> weights = Weights, squares = Squares;
        for (int i = 0; i < weights.Length; i++)
        {
            weights[i] = (Vector.Create(design.Sizes[i]) + gamma) / (squares[i] + priorSquares);
        }
    }

    private void Solve()
    {
        ReadOnlySpan<Vector<double>> weights = Weights, all = products;
        SumGrams(weights, normal);
        for (int j = 0; j < p; j++)
        {
            Vector<double> sum = default;
            for (int i = 0, at = j; i < weights.Length; i++, at += p)
            {
                sum += weights[i] * all[at];
            }

            Position[j] = sum;
        }

        normal.CopyTo(factors.AsSpan());
        Sound &= Packed.Factorise(factors, scratch);
        Packed.Solve(factors, Position);
    }

    // Δ'AΔ.
    private Vector<double> SquaredStep()
    {
        Vector<double> sum = default;
        for (int j = 0, m = 0; j < p; j++)
        {
            scratch[j] = Position[j] - from[j];
            for (int l = 0; l <= j; l++)
            {
                sum += normal[m++] * scratch[j] * scratch[l] * (l < j ? 2 : 1);
            }
        }

        return sum;
    }
}

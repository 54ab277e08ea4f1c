using System.Numerics;
using System.Runtime.CompilerServices;
using Hwls.Core.Numerics;

namespace Hwls.Core.Mixed;

/// <summary>
/// Every group's lower triangular L, with LL' = I + wZDZ' in the summaries that its effects reach. Each entry is a run
/// over the groups, so that vectors work across them. So is each of the q entries of a vector that L acts on.
/// </summary>
internal sealed class GroupFactors
{
    // A product of pivots is logged before it could overflow.
    private const double LargestProduct = 1e100;

    private readonly int q;
    private readonly int run;

    // By rows. The diagonal holds reciprocals.
    private readonly Vector<double>[] lower;
    private readonly Vector<double>[] added;

    public GroupFactors(int groups, int effects)
    {
        q = effects;
        run = (groups + Vector<double>.Count - 1) / Vector<double>.Count;
        lower = new Vector<double>[q * q * run];
        added = new Vector<double>[q * run];
    }

    /// <summary>The length of a run: the groups, and empty ones to fill the last vector.</summary>
    public int Stride => run * Vector<double>.Count;

    /// <summary>
    /// Each axis is rotated into the identity, since forming I + ZDZ' would lose the I beside large effects.
    /// </summary>
    /// <param name="effects">√w Z, with an axis of D to a column.</param>
    /// <param name="deviations">Along those axes.</param>
    /// <returns>The sum of log|L|.</returns>
    public double Factorise(Matrix effects, ReadOnlySpan<double> deviations)
    {
        Array.Clear(lower);
        for (int t = 0; t < q; t++)
        {
            Entry(t, t).Fill(Vector<double>.One);
        }

        for (int axis = 0; axis < q; axis++)
        {
            if (deviations[axis] != 0)
            {
                AddAxis(Kernels.Wide(effects.Column(axis)), deviations[axis]);
            }
        }

        return InvertDiagonal();
    }

    /// <summary>values = L⁻¹ values.</summary>
    public void Whiten(Span<double> values)
    {
        var wide = Kernels.Wide(values);
        for (int t = 0; t < q; t++)
        {
            var target = wide.Slice(t * run, run);
            for (int s = 0; s < t; s++)
            {
                Subtract(target, Entry(t, s), wide.Slice(s * run, run));
            }

            Multiply(target, Entry(t, t));
        }
    }

    /// <summary>values = L'⁻¹ values.</summary>
    public void WhitenTransposed(Span<double> values)
    {
        var wide = Kernels.Wide(values);
        for (int t = q - 1; t >= 0; t--)
        {
            var target = wide.Slice(t * run, run);
            for (int s = t + 1; s < q; s++)
            {
                Subtract(target, Entry(s, t), wide.Slice(s * run, run));
            }

            Multiply(target, Entry(t, t));
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Subtract(Span<Vector<double>> target, Span<Vector<double>> a, Span<Vector<double>> b)
    {
        for (int v = 0; v < target.Length; v++)
        {
            target[v] -= a[v] * b[v];
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Multiply(Span<Vector<double>> target, Span<Vector<double>> factors)
    {
        for (int v = 0; v < target.Length; v++)
        {
            target[v] *= factors[v];
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Span<Vector<double>> Entry(int row, int column) => lower.AsSpan(((row * q) + column) * run, run);

    // A Givens rotation for each row of L.
    private void AddAxis(ReadOnlySpan<Vector<double>> effects, double deviation)
    {
        Span<Vector<double>> entries = lower;
        Span<Vector<double>> rest = added;
        for (int v = 0; v < rest.Length; v++)
        {
            rest[v] = effects[v] * deviation;
        }

        for (int t = 0; t < q; t++)
        {
            var diagonals = Entry(t, t);
            for (int v = 0; v < diagonals.Length; v++)
            {
                var diagonal = diagonals[v];
                var leader = rest[(t * run) + v];
                var length = Vector.SquareRoot((diagonal * diagonal) + (leader * leader));
                diagonals[v] = length;
                for (int s = t + 1; s < q; s++)
                {
                    ref var below = ref entries[(((s * q) + t) * run) + v];
                    ref var other = ref rest[(s * run) + v];
                    var rotated = ((diagonal * below) + (leader * other)) / length;
                    other = ((diagonal * other) - (leader * below)) / length;
                    below = rotated;
                }
            }
        }
    }

    private double InvertDiagonal()
    {
        var product = Vector<double>.One;
        Vector<double> logs = default;
        for (int t = 0; t < q; t++)
        {
            foreach (ref var diagonal in Entry(t, t))
            {
                if (Vector.GreaterThanAny(product, new(LargestProduct)))
                {
                    logs += Vector.Log(product);
                    product = Vector<double>.One;
                }

                product *= diagonal;
                diagonal = Vector<double>.One / diagonal;
            }
        }

        return Vector.Sum(logs + Vector.Log(product));
    }
}

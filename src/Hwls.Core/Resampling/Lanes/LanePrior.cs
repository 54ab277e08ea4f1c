using System.Numerics;
using Hwls.Core.Estimators;
using Hwls.Core.Numerics;

namespace Hwls.Core.Resampling.Lanes;

/// <summary>The constant model of <see cref="VariancePrior"/>, in every lane at once.</summary>
internal sealed class LanePrior(EmpiricalBayes options, LaneDesign design)
{
    private readonly LogChiSquare.Inverse gammas = new(options.GammaBounds.Lower, options.GammaBounds.Upper);
    private readonly Vector<double>[] sorted = new Vector<double>[design.Informative.Length];

    public Vector<double> Gamma { get; private set; }

    /// <summary>τ.</summary>
    public Vector<double> Scale { get; private set; }

    /// <summary>Returns the median v_i, by which the caller judges whether rounding has swamped the estimate.</summary>
    public Vector<double> Estimate(ReadOnlySpan<Vector<double>> squares)
    {
        var groups = design.Informative;
        for (int t = 0; t < groups.Length; t++)
        {
            sorted[t] = squares[groups[t].Index] * groups[t].Reciprocal;
        }

        Sort(sorted);
        var median = (sorted[(groups.Length - 1) / 2] + sorted[groups.Length / 2]) * 0.5;

        // Logarithms are taken relative to the median, so that their squares can be summed in one pass.
        Vector<double> unit = Vector<double>.One / median, offset = Vector.Create(VariancePrior.OffsetShare), sum = default, sumOfSquares = default;
        foreach (var (index, reciprocal, logMean) in groups)
        {
            var z = Vector.Log((squares[index] * reciprocal * unit) + offset) - Vector.Create(logMean);
            sum += z;
            sumOfSquares += z * z;
        }

        var mean = sum / groups.Length;
        Gamma = gammas.DfWith(groups.Length > 1 ? ((sumOfSquares - (sum * mean)) / (groups.Length - 1)) - Vector.Create(design.MeanLogVariance) : default);
        Scale = median * Vector.Exp(mean + LogChiSquare.Mean(Gamma));
        return median;
    }

    // Batcher's merge exchange (Knuth, algorithm 5.2.2M): its comparisons do not depend on the values, so lanes sort together.
    private static void Sort(Span<Vector<double>> values)
    {
        int top = (int)BitOperations.RoundUpToPowerOf2((uint)values.Length) / 2;
        for (int p = top; p > 0; p /= 2)
        {
            for (int q = top, r = 0, d = p; d > 0; (d, q, r) = (q - p, q / 2, p))
            {
                for (int i = r; i < values.Length - d; i = (((i | p) + 1) & ~p) | r)
                {
                    Vector<double> a = values[i], b = values[i + d];
                    values[i] = Vector.MinNative(a, b);
                    values[i + d] = Vector.MaxNative(a, b);
                }
            }
        }
    }
}

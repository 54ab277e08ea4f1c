using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Hwls.Core.Estimators;
using Hwls.Core.Numerics;

namespace Hwls.Core.Resampling.Lanes;

/// <summary>The constant model of <see cref="VariancePrior"/>, in every lane at once.</summary>
internal sealed class LanePrior(EmpiricalBayes options, LaneDesign design)
{
    private readonly LogChiSquare.Inverse gammas = new(options.GammaBounds.Lower, options.GammaBounds.Upper);
    private readonly LaneArray buffer = new(design.Informative.Length);

    public Lane Gamma { get; private set; }

    /// <summary>τ.</summary>
    public Lane Scale { get; private set; }

    /// <summary>1/(γτ).</summary>
    public Lane Unit { get; private set; }

    /// <summary>Returns the median v_i, by which the caller judges whether rounding has swamped the estimate.</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    public Lane Estimate(ReadOnlySpan<Lane> squares)
    {
        var groups = design.Informative;
        var meanSquares = buffer.Span;
        for (int t = 0; t < groups.Length; t++)
        {
            meanSquares[t] = Vector512.MaxNative(squares[groups[t].Index] * groups[t].Reciprocal, default);
        }

        var median = LaneMath.Median(meanSquares);

        // Logarithms are taken relative to the median, so that their squares can be summed in one pass.
        Lane unit = Lane.One / median;
        Lane offset = Vector512.Create(VariancePrior.OffsetShare);
        Lane sum = default;
        Lane sumOfSquares = default;
        foreach (var (index, reciprocal, logMean) in groups)
        {
            var z = LaneMath.LogOfPositive((squares[index] * reciprocal * unit) + offset) - Vector512.Create(logMean);
            sum += z;
            sumOfSquares += z * z;
        }

        var mean = sum * (1.0 / groups.Length);
        Gamma = gammas.DfWith(
            groups.Length > 1
                ? ((sumOfSquares - (sum * mean)) * (1.0 / (groups.Length - 1)))
                    - Vector512.Create(design.MeanLogVariance)
                : default
        );
        Scale = median * Vector512.Exp(mean + LogChiSquare.Mean(Gamma));
        Unit = Lane.One / (Gamma * Scale);
        return median;
    }
}

using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace Hwls.Core.Estimators.VarianceFunctions;

/// <summary>Four candidates of one shape, one to a lane, so that they are fitted side by side.</summary>
internal readonly struct CandidateBatch
{
    public const int Width = 4;

    private readonly CandidateFunctions functions;
    private readonly bool addsSquares;
    private readonly Vector256<double> floors;
    private readonly Vector256<double> quietEnds;

    public CandidateBatch(CandidateFunctions functions, int batch)
    {
        this.functions = functions;
        var members = functions.All.AsSpan(batch * Width);
        Count = Math.Min(Width, members.Length);
        Power = members[0].Power;
        addsSquares = members[0].AddsSquares;
        var a = members[0];
        var b = members[Math.Min(1, Count - 1)];
        var c = members[Math.Min(2, Count - 1)];
        var d = members[Count - 1];
        floors = Vector256.Create(a.Floor, b.Floor, c.Floor, d.Floor);
        quietEnds = Vector256.Create(QuietEnd(a), QuietEnd(b), QuietEnd(c), QuietEnd(d));
        Priors = Vector256.Create(a.Prior, b.Prior, c.Prior, d.Prior);
    }

    /// <summary>Any further lanes repeat the last.</summary>
    public int Count { get; }

    public double Power { get; }

    public Vector256<double> Priors { get; }

    public static int CountFor(CandidateFunctions functions) => (functions.All.Length + Width - 1) / Width;

    /// <summary>floor + u, at a value within the range.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Vector256<double> Bases(double value)
    {
        if (Power == 0)
        {
            return Vector256<double>.One;
        }

        var distances = Vector256.Abs(quietEnds - Vector256.Create(functions.Distance(value)));
        return addsSquares ? Vector256.Sqrt((floors * floors) + (distances * distances)) : floors + distances;
    }

    /// <summary>1/g. Every power is a multiple of a quarter, and roots cost far less than logarithms.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Vector256<double> Scales(Vector256<double> bases)
    {
        int quarters = (int)(4 * Power);
        var deviations = quarters >= 4 ? bases : Vector256<double>.One;
        var root = quarters % 4 == 0 ? bases : Vector256.Sqrt(bases);
        deviations = quarters % 4 >= 2 ? deviations * root : deviations;
        deviations = quarters % 2 == 1 ? deviations * Vector256.Sqrt(root) : deviations;
        return Vector256<double>.One / deviations;
    }

    private static double QuietEnd(CandidateFunction function) => function.Reversed ? 1 : 0;
}

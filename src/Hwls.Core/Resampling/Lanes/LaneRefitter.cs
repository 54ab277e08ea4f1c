using System.Runtime.InteropServices;
using Hwls.Core.Numerics;
using Hwls.Core.Resampling.Lanes.Pivots;
using Hwls.Core.Resampling.Lanes.Problems;

namespace Hwls.Core.Resampling.Lanes;

/// <summary>
/// Refits by a <see cref="LaneFit{T}"/>. The rare lane that it cannot vouch for is refitted by the plain estimator.
/// </summary>
internal sealed class LaneRefitter<T> : ILaneRefitter, IRefit
    where T : unmanaged, ILanes<T>
{
    private readonly LaneMethod method;
    private readonly LaneDesign design;
    private readonly double[] coefficients;
    private readonly LaneFit<T> fit;
    private readonly LaneCovariance<T>? pivots;
    private readonly LaneArray<T> errors;
    private readonly RandomStream[] streams = new RandomStream[T.Count];
    private PlainRefitter? plain;
    private double[]? laneErrors;
    private ulong sound;
    private ulong unconverged;
    private int selected;

    public LaneRefitter(LaneMethod method)
    {
        this.method = method;
        design = method.Design;
        fit = method.CreateFit<T>();
        pivots = method.CreatePivots(fit);
        errors = new(design.Data.RowCount);
        coefficients = new double[design.CoefficientCount];
    }

    public bool DrawsGroups => Drawn is not null;

    public int Lanes => T.Count;

    public RefusalException? Failure => null;

    public bool Converged => (unconverged >> selected & 1) == 0;

    public int Iterations => (int)fit.Iterations[selected];

    public ReadOnlySpan<double> Coefficients => coefficients;

    private DrawnGroups<T>? Drawn => fit.Problem.Drawn;

    public Span<int> GroupsOf(int lane) => Drawn is null ? [] : Drawn.Of(lane);

    public void Load(int lane, ReadOnlySpan<double> errors)
    {
        var all = this.errors.Values;
        for (int row = 0; row < errors.Length; row++)
        {
            all[(row * T.Count) + lane] = errors[row];
        }
    }

    public void LoadWild(ReadOnlySpan<double> residuals, ReadOnlySpan<int> order, long seed, long firstReplicate)
    {
        for (int lane = 0; lane < streams.Length; lane++)
        {
            streams[lane] = new(seed, firstReplicate + lane);
        }

        Span<ulong> drawn = stackalloc ulong[T.Count];
        var all = errors.Span;
        for (int rank = 0; rank < order.Length; )
        {
            for (int lane = 0; lane < streams.Length; lane++)
            {
                drawn[lane] = streams[lane].NextBits();
            }

            T signs = MemoryMarshal.Cast<ulong, T>(drawn)[0];
            for (int place = 0; place < 64 && rank < order.Length; place++, rank++)
            {
                all[order[rank]] = T.FlipSigns(residuals[order[rank]], signs, place);
            }
        }
    }

    public void Run()
    {
        Drawn?.Count();
        fit.Fit(errors.Span);
        if (pivots is not null)
        {
            fit.Problem.Measure(T.All);
            pivots.Update();
        }

        sound = fit.Problem.Sound.Bits;
        unconverged = fit.Unconverged.Bits;
    }

    public IRefit Select(int lane)
    {
        selected = lane;
        if ((sound >> lane & 1) == 0)
        {
            return RefitPlainly(lane);
        }

        design.CoefficientsAt(fit.Problem.Position, lane, coefficients);
        return this;
    }

    public double Variance(ReadOnlySpan<double> contrast) => pivots?.Variance(selected, contrast) ?? double.NaN;

    private PlainRefitter RefitPlainly(int lane)
    {
        plain ??= new(method.Estimator, design.Data, design.Truth, method.Needs);
        if (Drawn is null)
        {
            plain.Load(0, ErrorsOf(lane));
            plain.Run();
        }
        else
        {
            int[] chosen = [.. Drawn.Of(lane)];
            plain.Run(() => design.Data.WithGroups(chosen));
        }

        return plain;
    }

    private double[] ErrorsOf(int lane)
    {
        laneErrors ??= new double[design.Data.RowCount];
        for (int row = 0; row < laneErrors.Length; row++)
        {
            laneErrors[row] = errors.Values[(row * T.Count) + lane];
        }

        return laneErrors;
    }
}

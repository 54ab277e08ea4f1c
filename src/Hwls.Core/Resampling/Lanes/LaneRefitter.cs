using System.Runtime.InteropServices;
using Hwls.Core.Estimators;
using Hwls.Core.Fitting;
using Hwls.Core.Inference;
using Hwls.Core.Models;
using Hwls.Core.Numerics;
using Hwls.Core.Resampling.Lanes.Pivots;
using Hwls.Core.Resampling.Lanes.Problems;
using Hwls.Core.Resampling.Lanes.Rules;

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

    // A simulation wants just the covariance that a fit reports, so a plain fitter takes over each lane's end state.
    private readonly (LanePrior<T> Prior, EmpiricalBayes.BayesFitter Fitter, Covariances Covariances)? heir;
    private PlainRefitter? plain;
    private double[]? laneErrors;
    private ulong sound;
    private ulong unconverged;
    private int selected;
    private Covariance? covariance;

    public LaneRefitter(LaneMethod method)
    {
        this.method = method;
        design = method.Design;
        fit = method.CreateFit<T>();
        pivots = method.CreatePivots(fit);
        errors = new(design.Data.RowCount);
        coefficients = new double[design.Order];
        if (
            (method.Needs.Intervals, method.Estimator.AsConstantPrior, fit.Rule) is
            ({ } type, { } bayes, ModeratedRule<T> rule)
        )
        {
            var fitter = new EmpiricalBayes.BayesFitter(WeightedProblem.For(design.Data), bayes);
            heir = (rule.Prior, fitter, new(fitter, type));
        }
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
        if ((sound >> lane & 1) == 0 || !TryInherit(lane))
        {
            return RefitPlainly(lane);
        }

        design.CoefficientsAt(fit.Problem.Position, lane, coefficients);
        return this;
    }

    public double Variance(ReadOnlySpan<double> contrast) =>
        pivots?.Variance(selected, contrast) ?? covariance?.Variance(contrast) ?? double.NaN;

    public Reference? ReferenceOf(ReadOnlySpan<double> contrast) => covariance?.ReferenceOf(contrast);

    private bool TryInherit(int lane)
    {
        if (heir is not var (prior, fitter, covariances))
        {
            return true;
        }

        fitter.Problem.Start(design.Truth, ErrorsOf(lane));
        for (int i = 0; i < design.Groups.Count; i++)
        {
            fitter.Problem.Weights[i] = fit.Problem.Weights.Values[(i * T.Count) + lane];
        }

        fitter.Inherit(prior.Gamma[lane], prior.Scale[lane]);
        covariance = covariances.WithoutRefits(out bool definite);
        return definite;
    }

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

using System.Runtime.Intrinsics;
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
/// Refits by a <see cref="LaneFit"/>. The rare lane that it cannot vouch for is refitted by the plain estimator.
/// </summary>
internal sealed class LaneRefitter : IErrorRefitter, IRefit
{
    private readonly LaneMethod method;
    private readonly LaneDesign design;
    private readonly double[] coefficients;
    private readonly LaneFit fit;
    private readonly LaneCovariance? pivots;
    private readonly LaneArray errors;
    private readonly RandomStream[] streams = new RandomStream[Lane.Count];

    // A simulation wants just the covariance that a fit reports, so a plain fitter takes over each lane's end state.
    private readonly (LanePrior Prior, EmpiricalBayes.BayesFitter Fitter, Covariances Covariances)? heir;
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
        fit = method.CreateFit();
        pivots = method.CreatePivots(fit);
        errors = new(design.Data.RowCount);
        coefficients = new double[design.Order];
        if (
            (method.Needs.Intervals, method.Estimator.AsConstantPrior, fit.Rule) is
            ({ } type, { } bayes, ModeratedRule rule)
        )
        {
            var fitter = new EmpiricalBayes.BayesFitter(WeightedProblem.For(design.Data), bayes);
            heir = (rule.Prior, fitter, new(fitter, type));
        }
    }

    /// <summary>If it draws groups: to be filled before each run, with the fit's residuals for errors.</summary>
    public DrawnGroups? Drawn => fit.Problem.Drawn;

    public int Lanes => Lane.Count;

    public RefusalException? Failure => null;

    public bool Converged => (unconverged >> selected & 1) == 0;

    public int Iterations => (int)fit.Iterations[selected];

    public ReadOnlySpan<double> Coefficients => coefficients;

    public void Load(int lane, ReadOnlySpan<double> errors)
    {
        var all = this.errors.Values;
        for (int row = 0; row < errors.Length; row++)
        {
            all[(row * Lane.Count) + lane] = errors[row];
        }
    }

    /// <summary>
    /// Loads every lane with the residuals times random signs, just as <see cref="Resampler"/> would one at a time.
    /// </summary>
    public void LoadWild(ReadOnlySpan<double> residuals, ReadOnlySpan<int> order, long seed, long firstReplicate)
    {
        for (int lane = 0; lane < streams.Length; lane++)
        {
            streams[lane] = new(seed, firstReplicate + lane);
        }

        Span<ulong> drawn = stackalloc ulong[Lane.Count];
        var all = errors.Span;
        for (int rank = 0; rank < order.Length; )
        {
            for (int lane = 0; lane < streams.Length; lane++)
            {
                drawn[lane] = streams[lane].NextBits();
            }

            var signs = Vector512.Create<ulong>(drawn);
            for (int end = Math.Min(order.Length, rank + 64); rank < end; rank++, signs >>>= 1)
            {
                all[order[rank]] = Vector512.Create(residuals[order[rank]]) ^ (signs << 63).AsDouble();
            }
        }
    }

    public void Run()
    {
        Drawn?.Count();
        fit.Fit(errors.Span);
        if (pivots is not null)
        {
            fit.Problem.Measure(Lane.AllBitsSet);
            pivots.Update();
        }

        sound = fit.Problem.Sound.ExtractMostSignificantBits();
        unconverged = fit.Unconverged.ExtractMostSignificantBits();
    }

    public IRefit Select(int lane)
    {
        selected = lane;
        if ((sound >> lane & 1) == 0 || !TryInherit(lane))
        {
            return RefitPlainly(lane);
        }

        design.CoefficientsAt(fit.Problem.Position.Values, lane, coefficients);
        return this;
    }

    public double Variance(ReadOnlySpan<double> contrast) =>
        pivots?.Variance(selected, contrast) ?? covariance?.Variance(contrast) ?? double.NaN;

    public double Df(ReadOnlySpan<double> contrast) => covariance?.Df(contrast) ?? double.NaN;

    private bool TryInherit(int lane)
    {
        if (heir is not var (prior, fitter, covariances))
        {
            return true;
        }

        fitter.Problem.Start(design.Truth, ErrorsOf(lane));
        for (int i = 0; i < design.Groups.Count; i++)
        {
            fitter.Problem.Weights[i] = fit.Problem.Weights.Values[(i * Lane.Count) + lane];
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
            laneErrors[row] = errors.Values[(row * Lane.Count) + lane];
        }

        return laneErrors;
    }
}

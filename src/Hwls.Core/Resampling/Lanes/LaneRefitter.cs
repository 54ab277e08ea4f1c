using System.Runtime.Intrinsics;
using Hwls.Core.Estimators;
using Hwls.Core.Fitting;
using Hwls.Core.Inference;
using Hwls.Core.Models;
using Hwls.Core.Numerics;

namespace Hwls.Core.Resampling.Lanes;

/// <summary>
/// Refits by <see cref="BayesLanes"/>. The rare lane that it cannot vouch for is refitted by the plain estimator.
/// </summary>
internal sealed class LaneRefitter : IErrorRefitter, IRefit
{
    private readonly EmpiricalBayes estimator;
    private readonly LaneDesign design;
    private readonly double[] truth;
    private readonly double[] coefficients;
    private readonly RefitNeeds needs;
    private readonly BayesLanes fit;
    private readonly LaneSandwich? pivots;
    private readonly LaneArray errors;
    private readonly RandomStream[] streams = new RandomStream[Lane.Count];

    // A simulation wants just the covariance that a fit reports, so a plain fitter takes over each lane's end state.
    private readonly (EmpiricalBayes.BayesFitter Fitter, Covariances Covariances)? heir;
    private PlainRefitter? plain;
    private double[]? laneErrors;
    private ulong sound;
    private ulong unconverged;
    private int selected;
    private Covariance? covariance;

    public LaneRefitter(EmpiricalBayes estimator, LaneDesign design, double[] truth, RefitNeeds needs)
    {
        this.estimator = estimator;
        this.design = design;
        this.truth = truth;
        this.needs = needs;
        fit = new(estimator, design, Math.Max(estimator.Convergence.Tolerance, needs.LeastTolerance));
        pivots = needs.Studentizes ? new(fit, design) : null;
        errors = new(design.Data.RowCount);
        coefficients = new double[truth.Length];
        if (needs.Intervals is { } type)
        {
            var fitter = new EmpiricalBayes.BayesFitter(WeightedProblem.For(design.Data), estimator);
            heir = (fitter, new(fitter, type));
        }
    }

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
        fit.Fit(errors.Span);
        if (pivots is not null)
        {
            fit.Measure();
        }

        sound = (fit.Sound & (pivots?.Update() ?? Lane.AllBitsSet)).ExtractMostSignificantBits();
        unconverged = fit.Unconverged.ExtractMostSignificantBits();
    }

    public IRefit Select(int lane)
    {
        selected = lane;
        if ((sound >> lane & 1) == 0 || !TryInherit(lane))
        {
            return RefitPlainly(lane);
        }

        var position = fit.Position.Values;
        for (int j = 0; j < coefficients.Length; j++)
        {
            double shift = 0;
            for (int l = j; l < coefficients.Length; l++)
            {
                shift += design.ToCoefficients[j, l] * position[(l * Lane.Count) + lane];
            }

            coefficients[j] = truth[j] + shift;
        }

        return this;
    }

    public double Variance(ReadOnlySpan<double> contrast) =>
        pivots?.Variance(selected, contrast) ?? covariance?.Variance(contrast) ?? double.NaN;

    public double Df(ReadOnlySpan<double> contrast) => covariance?.Df(contrast) ?? double.NaN;

    private bool TryInherit(int lane)
    {
        if (heir is not var (fitter, covariances))
        {
            return true;
        }

        fitter.Problem.Start(truth, ErrorsOf(lane));
        for (int i = 0; i < design.Sizes.Length; i++)
        {
            fitter.Problem.Weights[i] = fit.Weights.Values[(i * Lane.Count) + lane];
        }

        fitter.Inherit(fit.Prior.Gamma[lane], fit.Prior.Scale[lane]);
        covariance = covariances.WithoutRefits(out bool definite);
        return definite;
    }

    private PlainRefitter RefitPlainly(int lane)
    {
        plain ??= new(estimator, design.Data, truth, needs);
        plain.Load(0, ErrorsOf(lane));
        plain.Run();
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

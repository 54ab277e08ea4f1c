using System.Numerics;
using System.Runtime.InteropServices;
using Hwls.Core.Estimators;
using Hwls.Core.Inference;
using Hwls.Core.Models;

namespace Hwls.Core.Resampling.Lanes;

/// <summary>Refits by <see cref="BayesLanes"/>. The rare lane that it cannot vouch for is refitted by the plain estimator.</summary>
internal sealed class LaneRefitter : IErrorRefitter, IRefit
{
    private readonly EmpiricalBayes estimator;
    private readonly LaneDesign design;
    private readonly double[] truth, coefficients;
    private readonly RefitNeeds needs;
    private readonly BayesLanes fit;
    private readonly LaneSandwich? pivots;
    private readonly Vector<double>[] errors;

    // A simulation wants just the covariance that a fit reports, so a plain fitter takes over each lane's end state.
    private readonly (EmpiricalBayes.BayesFitter Fitter, Covariances Covariances)? heir;
    private (PlainRefitter Refitter, double[] Errors)? plain;
    private Vector<long> sound;
    private int selected;
    private Covariance? covariance;

    public LaneRefitter(EmpiricalBayes estimator, LaneDesign design, double[] truth, RefitNeeds needs)
    {
        (this.estimator, this.design, this.truth, this.needs) = (estimator, design, truth, needs);
        fit = new(estimator, design, Math.Max(estimator.Convergence.Tolerance, needs.LeastTolerance));
        pivots = needs.Studentizes ? new(fit, design) : null;
        (errors, coefficients) = (new Vector<double>[design.Data.RowCount], new double[truth.Length]);
        if (needs.Intervals is { } type)
        {
            var fitter = new EmpiricalBayes.BayesFitter(WeightedProblem.For(design.Data), estimator);
            heir = (fitter, new(fitter, type));
        }
    }

    public int Lanes => Vector<double>.Count;

    public RefusalException? Failure => null;

    public bool Converged => fit.Unconverged[selected] == 0;

    public int Iterations => (int)fit.Iterations[selected];

    public ReadOnlySpan<double> Coefficients => coefficients;

    public void Load(int lane, ReadOnlySpan<double> errors)
    {
        var all = MemoryMarshal.Cast<Vector<double>, double>(this.errors.AsSpan());
        for (int row = 0; row < errors.Length; row++)
        {
            all[(row * Vector<double>.Count) + lane] = errors[row];
        }
    }

    public void Run()
    {
        fit.Fit(errors);
        if (pivots is not null || heir is not null)
        {
            fit.Measure();
        }

        sound = fit.Sound & (pivots?.Update() ?? Vector<long>.AllBitsSet);
    }

    public IRefit Select(int lane)
    {
        selected = lane;
        if (sound[lane] == 0 || !TryInherit(lane))
        {
            return RefitPlainly(lane);
        }

        var position = MemoryMarshal.Cast<Vector<double>, double>(fit.Position.AsSpan());
        for (int j = 0; j < coefficients.Length; j++)
        {
            double shift = 0;
            for (int l = j; l < coefficients.Length; l++)
            {
                shift += design.ToCoefficients[j, l] * position[(l * Vector<double>.Count) + lane];
            }

            coefficients[j] = truth[j] + shift;
        }

        return this;
    }

    public double Variance(ReadOnlySpan<double> contrast) => pivots?.Variance(selected, contrast) ?? covariance?.Variance(contrast) ?? double.NaN;

    public double Df(ReadOnlySpan<double> contrast) => covariance?.Df(contrast) ?? double.NaN;

    private bool TryInherit(int lane)
    {
        if (heir is not var (fitter, covariances))
        {
            return true;
        }

        for (int i = 0; i < fit.Weights.Length; i++)
        {
            (fitter.Problem.Weights[i], fitter.Problem.Squares[i]) = (fit.Weights[i][lane], fit.Squares[i][lane]);
        }

        fitter.Inherit(fit.Prior.Gamma[lane], fit.Prior.Scale[lane]);
        covariance = covariances.WithoutRefits(out bool definite);
        return definite;
    }

    private PlainRefitter RefitPlainly(int lane)
    {
        var (refitter, own) = plain ??= (new(estimator, design.Data, truth, needs), new double[errors.Length]);
        for (int row = 0; row < own.Length; row++)
        {
            own[row] = errors[row][lane];
        }

        refitter.Load(0, own);
        refitter.Run();
        return refitter;
    }
}

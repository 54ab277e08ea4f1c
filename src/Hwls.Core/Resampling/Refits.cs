using Hwls.Core.Estimators;
using Hwls.Core.Execution;
using Hwls.Core.Inference;

namespace Hwls.Core.Resampling;

/// <summary>The outcomes of a batch of refits, one to a lane. They hold until the next batch.</summary>
internal interface IRefits
{
    RefusalException? Failure(int lane);

    bool Converged(int lane);

    int Iterations(int lane);

    ReadOnlySpan<double> Coefficients(int lane);

    double Variance(int lane, ReadOnlySpan<double> contrast);

    double Df(int lane, ReadOnlySpan<double> contrast);
}

/// <summary>Fits the mean at some true coefficients plus new errors, again and again on one design and one thread.</summary>
internal interface IErrorRefitter : IRefits
{
    /// <summary>How many responses it fits at once.</summary>
    int Lanes { get; }

    void Load(int lane, ReadOnlySpan<double> errors);

    void Run();
}

/// <summary>What each refit must give besides its coefficients.</summary>
/// <param name="Covariance">The covariance type, or null for none.</param>
/// <param name="ForIntervals">Whether it must be exactly what a fit reports, with its df, and not only a scale to studentize by.</param>
internal readonly record struct RefitNeeds(CovarianceType? Covariance, bool ForIntervals = false);

/// <summary>One refit at a time by the estimator's own fitter. It works for every method and mean.</summary>
internal sealed class PlainRefitter(Estimator estimator, double[] truth, RefitNeeds needs) : IErrorRefitter
{
    private readonly Workers alone = new(1);
    private (Fitter Fitter, Covariances Covariances)? bound;
    private Covariance? covariance;
    private RefusalException? failure;
    private double[] errors = [];

    public PlainRefitter(Estimator estimator, DataSet data, double[] truth, RefitNeeds needs)
        : this(estimator, truth, needs)
    {
        Bind(data);
        errors = new double[data.RowCount];
    }

    public int Lanes => 1;

    private Fitter Fitter => bound?.Fitter ?? throw new InvalidOperationException("No data set has been fitted.");

    public void Load(int lane, ReadOnlySpan<double> errors) => errors.CopyTo(this.errors);

    public void Run()
    {
        try
        {
            Fitter.Fit(truth, errors);
            Finish();
        }
        catch (RefusalException refusal)
        {
            failure = refusal;
        }
    }

    /// <summary>Fits another data set altogether.</summary>
    public void Run(Func<DataSet> resample)
    {
        try
        {
            Bind(resample());
            Fitter.Fit(truth);
            Finish();
        }
        catch (RefusalException refusal)
        {
            failure = refusal;
        }
    }

    public RefusalException? Failure(int lane) => failure;

    public bool Converged(int lane) => Fitter.Converged;

    public int Iterations(int lane) => Fitter.Iterations;

    public ReadOnlySpan<double> Coefficients(int lane) => Fitter.Problem.Coefficients;

    public double Variance(int lane, ReadOnlySpan<double> contrast) => covariance?.Variance(contrast) ?? double.NaN;

    public double Df(int lane, ReadOnlySpan<double> contrast) => covariance?.Df(contrast) ?? double.NaN;

    private void Bind(DataSet data)
    {
        var fitter = estimator.CreateFitter(data);
        bound = (fitter, new Covariances(estimator, fitter, needs.Covariance ?? CovarianceType.Model));
    }

    private void Finish()
    {
        failure = null;
        covariance = needs.Covariance is null ? null : needs.ForIntervals ? bound?.Covariances.Compute(alone) : bound?.Covariances.ComputeWithoutRefits();
    }
}

using Hwls.Core.Estimators;
using Hwls.Core.Execution;
using Hwls.Core.Fitting;
using Hwls.Core.Inference;

namespace Hwls.Core.Resampling;

/// <summary>One refit at a time by the estimator's own fitter. It works for every method and mean.</summary>
internal sealed class PlainRefitter(Estimator estimator, double[] truth, RefitNeeds needs) : IErrorRefitter, IRefit
{
    private readonly Workers alone = new(1);
    private readonly double[] errors = [];
    private (Fitter Fitter, Covariances Covariances)? bound;
    private Covariance? covariance;

    /// <param name="loosensSearches">See <see cref="Fitter.LoosenSearches"/>.</param>
    public PlainRefitter(
        Estimator estimator,
        DataSet data,
        double[] truth,
        RefitNeeds needs,
        bool loosensSearches = false
    )
        : this(estimator, truth, needs)
    {
        Bind(data);
        if (loosensSearches)
        {
            Fitter.LoosenSearches();
        }

        errors = new double[data.RowCount];
    }

    public int Lanes => 1;

    public RefusalException? Failure { get; private set; }

    public bool Converged => Fitter.Converged;

    public int Iterations => Fitter.Iterations;

    public ReadOnlySpan<double> Coefficients => Fitter.Problem.Coefficients;

    private Fitter Fitter => bound?.Fitter ?? throw new InvalidOperationException("No data set has been fitted.");

    public void Load(int lane, ReadOnlySpan<double> errors) => errors.CopyTo(this.errors);

    public void Run() => Run(null);

    /// <summary>Fits the loaded errors, or else another data set altogether.</summary>
    public void Run(Func<DataSet>? resample)
    {
        try
        {
            if (resample is null)
            {
                Fitter.Fit(truth, errors);
            }
            else
            {
                Bind(resample());
                Fitter.Fit(truth);
            }

            covariance =
                needs.Intervals is not null ? bound?.Covariances.Compute(estimator, alone)
                : needs.Studentizes ? bound?.Covariances.WithoutRefits(out _)
                : null;
            Failure = null;
        }
        catch (RefusalException refusal)
        {
            Failure = refusal;
        }
    }

    public IRefit Select(int lane) => this;

    public double Variance(ReadOnlySpan<double> contrast) => covariance?.Variance(contrast) ?? double.NaN;

    public Reference? ReferenceOf(ReadOnlySpan<double> contrast) => covariance?.ReferenceOf(contrast);

    private void Bind(DataSet data)
    {
        var fitter = estimator.CreateFitter(data);
        fitter.LeastTolerance = needs.LeastTolerance;
        fitter.NeedsCorrected = needs.Intervals is not null;
        bound = (
            fitter,
            needs.Intervals is { } type ? new(fitter, type) : Covariances.ForPivots(fitter, needs.ByGroup)
        );
    }
}

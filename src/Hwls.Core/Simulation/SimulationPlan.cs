using Hwls.Core.Estimators;
using Hwls.Core.Inference;
using Hwls.Core.Numerics;
using Hwls.Core.Precision;
using Hwls.Core.Variances;

namespace Hwls.Core.Simulation;

internal sealed record StudiedFit(Estimator Estimator, DataSet Data, CovarianceType Covariance);

/// <summary>A Monte Carlo study. The design's own response is ignored.</summary>
internal sealed record SimulationPlan(DataSet Design, double[] Coefficients, VarianceLaw Variances, long Seed)
{
    public ErrorLaw Errors { get; init; } = ErrorLaw.Normal;

    public EffectLaw? Effects { get; init; }

    public int Replicates
    {
        get;
        init => field = Option.Between(value, 2, int.MaxValue, "replicates");
    } = 2000;

    public IReadOnlyList<Estimator> Estimators { get; init; } = [];

    public CovarianceType Covariance { get; init; }

    /// <summary>The estimators that bring a model of the same rows, and a covariance, of their own.</summary>
    public IReadOnlyDictionary<Estimator, (DataSet Data, CovarianceType Covariance)> OwnModels { get; init; } =
        new Dictionary<Estimator, (DataSet, CovarianceType)>();

    public IEnumerable<StudiedFit> Fits =>
        Estimators.Select(estimator =>
            OwnModels.TryGetValue(estimator, out var own)
                ? new StudiedFit(estimator, own.Data, own.Covariance)
                : new(estimator, Design, Covariance)
        );

    public double Level
    {
        get;
        init => field = Option.Level(value);
    } = 0.95;

    public IReadOnlyList<VarianceEstimate> VarianceEstimates { get; init; } = [];

    public VarianceOptions VarianceOptions { get; init; } = new();

    /// <summary>Of the same rows in the same order, if its intervals are studied too.</summary>
    public PrecisionPlan? Precision { get; init; }

    /// <summary>One replicate's variances by group, and its errors by scaled row.</summary>
    public void Draw(long replicate, Span<double> variances, Span<double> errors)
    {
        var random = new RandomStream(Seed, replicate);
        Variances.Draw(ref random, variances);
        for (int i = 0; i < variances.Length; i++)
        {
            double deviation = Math.Sqrt(variances[i]);
            foreach (ref double error in errors[Design.Groups.Range(i)])
            {
                error = deviation * Errors.Draw(ref random);
            }
        }

        Effects?.AddTo(ref random, errors);
    }
}

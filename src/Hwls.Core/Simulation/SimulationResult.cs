using Hwls.Core.Variances;

namespace Hwls.Core.Simulation;

/// <summary>The variance ratio is against weighted least squares with the true variances.</summary>
internal sealed record CoefficientPerformance(
    string Name,
    Figure Bias,
    Figure Rmse,
    Figure VarianceRatio,
    Figure Coverage,
    Figure MeanWidth
);

/// <summary>The step counts give, for each number of weighted solves from 0, how many replicates took it.</summary>
internal sealed record EstimatorPerformance(
    string Method,
    int Failed,
    int NotConverged,
    string? FirstFailure,
    int[] StepCounts,
    CoefficientPerformance[] Coefficients
);

/// <summary>
/// Bias and RMSE by group; then, by OLS coefficient, those of its estimated variance, and its normal interval's
/// coverage and width.
/// </summary>
internal sealed record VariancePerformance(
    VarianceEstimate Estimate,
    int Failed,
    string? FirstFailure,
    Figure[] Bias,
    Figure[] Rmse,
    Figure[] CoefficientVarianceBias,
    Figure[] CoefficientVarianceRmse,
    Figure[] Coverage,
    Figure[] MeanWidth
);

internal sealed record SimulationResult(
    IReadOnlyList<EstimatorPerformance> Estimators,
    IReadOnlyList<VariancePerformance> VarianceEstimates,
    PrecisionPerformance? Precision
);

using System.Text.Json.Serialization;
using Hwls.Core.Simulation;

namespace Hwls;

/// <summary>What a study found. Every figure has its Monte Carlo error beside it.</summary>
public sealed class SimulationResponse : Response
{
    internal SimulationResponse() { }

    /// <summary>The number of simulated data sets.</summary>
    public required int Replicates { get; init; }

    /// <summary>The seed that repeats the study.</summary>
    public required long Seed { get; init; }

    /// <summary>Each method's performance, in order.</summary>
    public required IReadOnlyList<SimulatedEstimatorResponse> Estimators { get; init; }

    /// <summary>Each variance estimate's performance, by name.</summary>
    public required IReadOnlyDictionary<string, SimulatedVarianceResponse> VarianceEstimators { get; init; }

    /// <summary>How the precision's intervals did, if that was asked.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public SimulatedPrecisionResponse? Precision { get; internal init; }

    /// <summary>How the file was read, if the design was one.</summary>
    public required FileResponse? File { get; init; }

    /// <summary>How many rows `where` left out, if there is one.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public int? RowsLeftOut { get; internal init; }

    /// <summary>What the reader should know.</summary>
    public required IReadOnlyList<WarningResponse> Warnings { get; init; }
}

/// <summary>One method over all replicates.</summary>
public sealed class SimulatedEstimatorResponse
{
    internal SimulatedEstimatorResponse() { }

    /// <summary>The method.</summary>
    public required string Method { get; init; }

    /// <summary>What auto chose for this design; null if the request named another method.</summary>
    public required ChosenResponse? Chosen { get; init; }

    /// <summary>Replicates that it refused, which are left out of its figures.</summary>
    public required int Failed { get; init; }

    /// <summary>Replicates in which it stopped before converging, which count as they stood.</summary>
    public required int NotConverged { get; init; }

    /// <summary>For each number of weighted solves from 0, how many replicates took it.</summary>
    public required IReadOnlyList<int> StepCounts { get; init; }

    /// <summary>Its figures by coefficient.</summary>
    public required IReadOnlyList<SimulatedCoefficientResponse> Coefficients { get; init; }

    internal static SimulatedEstimatorResponse Of(EstimatorPerformance found, ChosenResponse? chosen) =>
        new()
        {
            Method = found.Method,
            Chosen = chosen,
            Failed = found.Failed,
            NotConverged = found.NotConverged,
            StepCounts = found.StepCounts,
            Coefficients =
            [
                .. found.Coefficients.Select(c => new SimulatedCoefficientResponse
                {
                    Name = c.Name,
                    Bias = c.Bias.Value,
                    BiasMonteCarloError = c.Bias.Error,
                    Rmse = c.Rmse.Value,
                    RmseMonteCarloError = c.Rmse.Error,
                    VarianceRatio = c.VarianceRatio.Value,
                    VarianceRatioMonteCarloError = c.VarianceRatio.Error,
                    Coverage = c.Coverage.Value,
                    CoverageMonteCarloError = c.Coverage.Error,
                    MeanWidth = c.MeanWidth.Value,
                    MeanWidthMonteCarloError = c.MeanWidth.Error,
                }),
            ],
        };
}

/// <summary>How well one coefficient was estimated.</summary>
public sealed class SimulatedCoefficientResponse
{
    internal SimulatedCoefficientResponse() { }

    /// <summary>The coefficient.</summary>
    public required string Name { get; init; }

    /// <summary>The mean estimate less the truth.</summary>
    public required double Bias { get; init; }

    /// <summary>The Monte Carlo error of bias.</summary>
    public required double BiasMonteCarloError { get; init; }

    /// <summary>The root mean squared error.</summary>
    public required double Rmse { get; init; }

    /// <summary>The Monte Carlo error of rmse.</summary>
    public required double RmseMonteCarloError { get; init; }

    /// <summary>The variance over that of weighting by the true variances.</summary>
    public required double VarianceRatio { get; init; }

    /// <summary>The Monte Carlo error of varianceRatio.</summary>
    public required double VarianceRatioMonteCarloError { get; init; }

    /// <summary>The share of intervals that held the truth.</summary>
    public required double Coverage { get; init; }

    /// <summary>The Monte Carlo error of coverage.</summary>
    public required double CoverageMonteCarloError { get; init; }

    /// <summary>The intervals' mean width.</summary>
    public required double MeanWidth { get; init; }

    /// <summary>The Monte Carlo error of meanWidth.</summary>
    public required double MeanWidthMonteCarloError { get; init; }
}

/// <summary>One variance estimate over all replicates.</summary>
public sealed class SimulatedVarianceResponse
{
    internal SimulatedVarianceResponse() { }

    /// <summary>Replicates in which it did not exist.</summary>
    public required int Failed { get; init; }

    /// <summary>By group, the mean estimate less the truth.</summary>
    public required IReadOnlyList<double> Bias { get; init; }

    /// <summary>The Monte Carlo errors of bias.</summary>
    public required IReadOnlyList<double> BiasMonteCarloError { get; init; }

    /// <summary>By group, the root mean squared error.</summary>
    public required IReadOnlyList<double> Rmse { get; init; }

    /// <summary>The Monte Carlo errors of rmse.</summary>
    public required IReadOnlyList<double> RmseMonteCarloError { get; init; }

    /// <summary>By OLS coefficient, the bias of the variance that the estimate gives it.</summary>
    public required IReadOnlyList<double> CoefficientVarianceBias { get; init; }

    /// <summary>The Monte Carlo errors of coefficientVarianceBias.</summary>
    public required IReadOnlyList<double> CoefficientVarianceBiasMonteCarloError { get; init; }

    /// <summary>By OLS coefficient, the root mean squared error of that variance.</summary>
    public required IReadOnlyList<double> CoefficientVarianceRmse { get; init; }

    /// <summary>The Monte Carlo errors of coefficientVarianceRmse.</summary>
    public required IReadOnlyList<double> CoefficientVarianceRmseMonteCarloError { get; init; }

    /// <summary>By OLS coefficient, the share of normal intervals that held the truth.</summary>
    public required IReadOnlyList<double> Coverage { get; init; }

    /// <summary>The Monte Carlo errors of coverage.</summary>
    public required IReadOnlyList<double> CoverageMonteCarloError { get; init; }

    /// <summary>By OLS coefficient, those intervals' mean width.</summary>
    public required IReadOnlyList<double> MeanWidth { get; init; }

    /// <summary>The Monte Carlo errors of meanWidth.</summary>
    public required IReadOnlyList<double> MeanWidthMonteCarloError { get; init; }

    internal static SimulatedVarianceResponse Of(VariancePerformance v) =>
        new()
        {
            Failed = v.Failed,
            Bias = Values(v.Bias),
            BiasMonteCarloError = Errors(v.Bias),
            Rmse = Values(v.Rmse),
            RmseMonteCarloError = Errors(v.Rmse),
            CoefficientVarianceBias = Values(v.CoefficientVarianceBias),
            CoefficientVarianceBiasMonteCarloError = Errors(v.CoefficientVarianceBias),
            CoefficientVarianceRmse = Values(v.CoefficientVarianceRmse),
            CoefficientVarianceRmseMonteCarloError = Errors(v.CoefficientVarianceRmse),
            Coverage = Values(v.Coverage),
            CoverageMonteCarloError = Errors(v.Coverage),
            MeanWidth = Values(v.MeanWidth),
            MeanWidthMonteCarloError = Errors(v.MeanWidth),
        };

    private static double[] Values(Figure[] figures) => Array.ConvertAll(figures, figure => figure.Value);

    private static double[] Errors(Figure[] figures) => Array.ConvertAll(figures, figure => figure.Error);
}

using Hwls.Core.Simulation;
using Hwls.Service.Requests;

namespace Hwls.Service.Simulations;

[Description("What a study found. Every figure has its Monte Carlo error beside it.")]
internal sealed record SimulationResponse(
    [Description("The number of simulated data sets.")] int Replicates,
    [Description("The seed that repeats the study.")] long Seed,
    [Description("Each method's performance, in order.")] IReadOnlyList<SimulatedEstimatorResponse> Estimators,
    [Description("Each variance estimate's performance, by name.")] IReadOnlyDictionary<string, SimulatedVarianceResponse> VarianceEstimators,
    [Description("How the file was read, if the design was one.")] FileResponse? File,
    [Description("What the reader should know.")] IReadOnlyList<WarningResponse> Warnings);

[Description("One method over all replicates.")]
internal sealed record SimulatedEstimatorResponse(
    [Description("The method.")] string Method,
    [Description("Replicates that it refused, which are left out of its figures.")] int Failed,
    [Description("Replicates in which it stopped before converging, which count as they stood.")] int NotConverged,
    [Description("For each number of weighted solves from 0, how many replicates took it.")] IReadOnlyList<int> StepCounts,
    [Description("Its figures by coefficient.")] IReadOnlyList<SimulatedCoefficientResponse> Coefficients)
{
    public static SimulatedEstimatorResponse Of(EstimatorPerformance found) => new(found.Method, found.Failed, found.NotConverged, found.StepCounts, [.. found.Coefficients.Select(c => new SimulatedCoefficientResponse(
        c.Name, c.Bias.Value, c.Bias.Error, c.Rmse.Value, c.Rmse.Error, c.VarianceRatio.Value, c.VarianceRatio.Error, c.Coverage.Value, c.Coverage.Error, c.MeanWidth.Value, c.MeanWidth.Error))]);
}

[Description("How well one coefficient was estimated.")]
internal sealed record SimulatedCoefficientResponse(
    [Description("The coefficient.")] string Name,
    [Description("The mean estimate less the truth.")] double Bias,
    [Description("The Monte Carlo error of bias.")] double BiasMonteCarloError,
    [Description("The root mean squared error.")] double Rmse,
    [Description("The Monte Carlo error of rmse.")] double RmseMonteCarloError,
    [Description("The variance over that of weighting by the true variances.")] double VarianceRatio,
    [Description("The Monte Carlo error of varianceRatio.")] double VarianceRatioMonteCarloError,
    [Description("The share of intervals that held the truth.")] double Coverage,
    [Description("The Monte Carlo error of coverage.")] double CoverageMonteCarloError,
    [Description("The intervals' mean width.")] double MeanWidth,
    [Description("The Monte Carlo error of meanWidth.")] double MeanWidthMonteCarloError);

[Description("One variance estimate over all replicates.")]
internal sealed record SimulatedVarianceResponse(
    [Description("Replicates in which it did not exist.")] int Failed,
    [Description("By group, the mean estimate less the truth.")] IReadOnlyList<double> Bias,
    [Description("The Monte Carlo errors of bias.")] IReadOnlyList<double> BiasMonteCarloError,
    [Description("By group, the root mean squared error.")] IReadOnlyList<double> Rmse,
    [Description("The Monte Carlo errors of rmse.")] IReadOnlyList<double> RmseMonteCarloError,
    [Description("By OLS coefficient, the bias of the variance that the estimate gives it.")] IReadOnlyList<double> CoefficientVarianceBias,
    [Description("The Monte Carlo errors of coefficientVarianceBias.")] IReadOnlyList<double> CoefficientVarianceBiasMonteCarloError,
    [Description("By OLS coefficient, the root mean squared error of that variance.")] IReadOnlyList<double> CoefficientVarianceRmse,
    [Description("The Monte Carlo errors of coefficientVarianceRmse.")] IReadOnlyList<double> CoefficientVarianceRmseMonteCarloError,
    [Description("By OLS coefficient, the share of normal intervals that held the truth.")] IReadOnlyList<double> Coverage,
    [Description("The Monte Carlo errors of coverage.")] IReadOnlyList<double> CoverageMonteCarloError,
    [Description("By OLS coefficient, those intervals' mean width.")] IReadOnlyList<double> MeanWidth,
    [Description("The Monte Carlo errors of meanWidth.")] IReadOnlyList<double> MeanWidthMonteCarloError)
{
    public static SimulatedVarianceResponse Of(VariancePerformance v) => new(
        v.Failed, Values(v.Bias), Errors(v.Bias), Values(v.Rmse), Errors(v.Rmse), Values(v.CoefficientVarianceBias), Errors(v.CoefficientVarianceBias),
        Values(v.CoefficientVarianceRmse), Errors(v.CoefficientVarianceRmse), Values(v.Coverage), Errors(v.Coverage), Values(v.MeanWidth), Errors(v.MeanWidth));

    private static double[] Values(Figure[] figures) => Array.ConvertAll(figures, figure => figure.Value);

    private static double[] Errors(Figure[] figures) => Array.ConvertAll(figures, figure => figure.Error);
}

using System.Text.Json.Serialization;
using Hwls.Core.Variances;
using Hwls.Service.Fits;
using Hwls.Service.Hosting;
using Hwls.Service.Requests;

namespace Hwls.Service.Variances;

/// <summary>A request that estimates variances.</summary>
internal abstract record VarianceOptionsRequest : DataRequest
{
    [Description("Sets " + VarianceChoices.LambdaHelp)]
    public double? Lambda { get; init; }

    [Description("Sets " + VarianceChoices.SignalToNoiseHelp)]
    public double? SignalToNoise { get; init; }

    [Description("Sets " + VarianceChoices.PriorDfHelp)]
    public double? PriorDf { get; init; }

    [Description("Sets " + VarianceChoices.PriorMeanHelp)]
    public double? PriorMean { get; init; }

    [Description("Sets " + VarianceChoices.DrawsHelp)]
    public int? Draws { get; init; }

    [Description("One seed always gives the same result. Without it one is drawn and returned.")]
    public long? Seed { get; init; }

    public VarianceChoices Choices() => new(Lambda, SignalToNoise, PriorDf, PriorMean, Draws);
}

[Description("Data and a model, whose groups' variances are to be estimated from the OLS fit.")]
internal sealed record VariancesRequest : VarianceOptionsRequest
{
    [Description("The estimates to compute. The default is all but bayes.")]
    public VarianceEstimate[]? Estimators { get; init; }
}

[Description("Variance estimates, side by side.")]
internal sealed record VariancesResponse(
    [Description("The groups, in the order of every list of variances.")] IReadOnlyList<GroupSizeResponse> Groups,
    [Description("Each estimate, by name.")] IReadOnlyDictionary<string, VarianceEstimateResponse> Estimates,
    [Description("The seed of the bayes estimate, if it was asked for.")] long? Seed,
    [Description("How the file was read, if the data was one.")] FileResponse? File,
    [Description("What the reader should know.")] IReadOnlyList<WarningResponse> Warnings);

[Description("One group.")]
internal sealed record GroupSizeResponse([Description("Its name.")] string Id, [Description("Its number of rows.")] int Size);

[Description("One estimate of every group's variance.")]
internal sealed record VarianceEstimateResponse(
    [Description("The variances, by group; null where there is none.")] IReadOnlyList<double> Variances,
    [Description("The OLS coefficients, with the errors and normal intervals that these variances imply.")] IReadOnlyList<EstimateResponse> Coefficients,
    [Description("bayes: the Monte Carlo error of each variance.")][property: JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)] IReadOnlyList<double>? MonteCarloErrors,
    [Description("Why the estimate does not exist, if it does not.")][property: JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)] Problem? Error);

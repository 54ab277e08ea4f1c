using System.Text;

namespace Hwls;

/// <summary>
/// The library's entry points, one for each route of the service. Each computes on the calling thread and helpers of
/// its own. What cannot be done throws a <see cref="RefusalException"/> that names the cause and the remedy.
/// </summary>
public static class Analysis
{
    /// <summary>Fits one model, with any tests, predictions, calibrations and bootstrap.</summary>
    public static FitResponse Fit(
        FitRequest request,
        RunOptions? options = null,
        CancellationToken cancellation = default
    ) => (FitResponse)Run(Operation.Fit, Submission.Of(request), options, cancellation);

    /// <summary>Fits one model apart for each analyte, plate or the like.</summary>
    public static FitsResponse Fits(
        FitsRequest request,
        RunOptions? options = null,
        CancellationToken cancellation = default
    ) => (FitsResponse)Run(Operation.Fits, Submission.Of(request), options, cancellation);

    /// <summary>Shows what is in a file, and how it would be read.</summary>
    public static TablesResponse Tables(
        TablesRequest request,
        RunOptions? options = null,
        CancellationToken cancellation = default
    ) => (TablesResponse)Run(Operation.Tables, Submission.Of(request), options, cancellation);

    /// <summary>Fits the same data by several methods.</summary>
    public static CompareResponse Compare(
        CompareRequest request,
        RunOptions? options = null,
        CancellationToken cancellation = default
    ) => (CompareResponse)Run(Operation.Compare, Submission.Of(request), options, cancellation);

    /// <summary>Estimates every group's variance in several ways.</summary>
    public static VariancesResponse Variances(
        VariancesRequest request,
        RunOptions? options = null,
        CancellationToken cancellation = default
    ) => (VariancesResponse)Run(Operation.Variances, Submission.Of(request), options, cancellation);

    /// <summary>Studies the methods' accuracy and coverage on a design.</summary>
    public static SimulationResponse Simulate(
        SimulationRequest request,
        RunOptions? options = null,
        CancellationToken cancellation = default
    ) => (SimulationResponse)Run(Operation.Simulate, Submission.Of(request), options, cancellation);

    /// <summary>Gives the methods' large-sample variances.</summary>
    public static EfficiencyResponse Efficiency(
        EfficiencyRequest request,
        RunOptions? options = null,
        CancellationToken cancellation = default
    ) => (EfficiencyResponse)Run(Operation.Efficiency, Submission.Of(request), options, cancellation);

    /// <summary>Gives the bias that skewed errors cause in empirical Bayes.</summary>
    public static SkewBiasResponse SkewBias(
        SkewBiasRequest request,
        RunOptions? options = null,
        CancellationToken cancellation = default
    ) => (SkewBiasResponse)Run(Operation.SkewBias, Submission.Of(request), options, cancellation);

    /// <summary>Reads a request from the JSON that the service takes, such as a <see cref="FitRequest"/>.</summary>
    public static TRequest ParseRequest<TRequest>(string json)
    {
        using var scope = new ComputeScope(CancellationToken.None);
        return RequestParser.Parse<TRequest>(Encoding.UTF8.GetBytes(json), Resources.Default, ContractJson.ForUsers);
    }

    private static Response Run(
        Operation operation,
        Submission submission,
        RunOptions? options,
        CancellationToken cancellation
    )
    {
        options ??= new();
        var resources = new Resources { Threads = options.Threads };
        return operation.Prepare(submission, resources, cancellation).Run(options, cancellation);
    }
}

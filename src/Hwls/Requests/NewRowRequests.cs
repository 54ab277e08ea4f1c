using Hwls.Core.Prediction;

namespace Hwls;

/// <summary>New rows.</summary>
public sealed record PredictRequest
{
    /// <summary>The predictors, as columns or rows. They may carry the group and weights columns.</summary>
    [Description("The predictors, as columns or rows. They may carry the group and weights columns.")]
    public required DataSource Data { get; init; }
}

/// <summary>Unknown samples.</summary>
public sealed record CalibrateRequest
{
    /// <summary>The numeric predictor to find. It may be left out if the model has only one.</summary>
    public string? SolveFor { get; init; }

    /// <summary>How the intervals are formed. Default inversion.</summary>
    public CalibrationInterval? Interval { get; init; }

    /// <summary>The samples, such as [{"id": "s1", "responses": [1.9, 2.0]}].</summary>
    public SampleRequest[]? Samples { get; init; }

    /// <summary>
    /// A condition such as role == 'sample'. The data's rows that meet it are samples, and are not fitted.
    /// </summary>
    public string? Where { get; init; }

    /// <summary>The column that names those samples. Rows with one name are replicates.</summary>
    public string? Id { get; init; }

    /// <summary>The column of their dilution factors, by which their results are multiplied.</summary>
    public string? Dilution { get; init; }
}

/// <summary>One unknown sample.</summary>
public sealed record SampleRequest
{
    private readonly double[]? responses;

    /// <summary>Its name in the result. The default is its position, from 1.</summary>
    public string? Id { get; init; }

    /// <summary>Its measured responses, in the units of the data's own column.</summary>
    public double[] Responses
    {
        get => responses ?? [];
        init => responses = value;
    }

    /// <summary>In place of responses: finds where the fitted mean itself has this value, as for a shelf life or an EC10.</summary>
    public double? Mean { get; init; }

    /// <summary>The group that it was measured in, whose variance then applies.</summary>
    public string? Group { get; init; }

    /// <summary>Each response's precision, on the scale of the fit's known weights.</summary>
    public double? Weight { get; init; }

    /// <summary>How many times it was diluted. Its result is multiplied by that.</summary>
    public double? Dilution { get; init; }

    /// <summary>Its other predictors, and any second column of the response, such as {"kind": "b"}. That column may have a value for each response.</summary>
    public DataSource? Data { get; init; }

    /// <summary>Under `by`, the fit that it belongs to, such as {"analyte": "zinc"}. By default every fit reads it.</summary>
    public Dictionary<string, string>? Key { get; init; }

    internal bool GivesResponses => responses is not null;
}

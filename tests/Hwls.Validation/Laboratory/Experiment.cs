using Hwls.Core.Diagnostics;
using Hwls.Core.Fitting;
using Hwls.Core.Numerics;
using Hwls.Core.Prediction;

namespace Hwls.Validation.Laboratory;

/// <summary>One planned observation: its predictors without the intercept, its group, and its errors' size.</summary>
internal sealed record Reading(double[] Predictors, string Group, double Deviation);

/// <summary>A design with its truth, from which data sets are drawn and fitted with every default.</summary>
/// <param name="Probe">Where a prediction is made. A group that no reading has is a new one.</param>
internal sealed record Experiment(string Family, string Name, Reading[] Readings, double[] Truth, Reading Probe)
{
    /// <summary>If set, each group's variance is divided by its own χ²/df in each data set.</summary>
    public double? Gamma { get; init; }

    public ErrorLaw Errors { get; init; } = ErrorLaw.Normal;

    /// <summary>If positive, readings are rounded to multiples of this, on a scale whose zero is random.</summary>
    public double Resolution { get; init; }

    /// <summary>If set, only these groups' readings are rounded.</summary>
    public IReadOnlySet<string>? RoundedGroups { get; init; }

    /// <summary>Whether the default's assumptions hold, so that any warning is a false alarm.</summary>
    public bool AllIsWell { get; init; }

    public Performance Study(int dataSets, long seed)
    {
        var trials = new Trial[dataSets];
        Scenario.AllCores.Run(dataSets, () => replicate => trials[replicate] = Try(new(seed, replicate)));
        return new(this, trials);
    }

    /// <summary>One data set, and a new observation at the probe.</summary>
    public (DataSet Data, double Observation) Draw(RandomStream random)
    {
        Reading[] all = [.. Readings, Probe];
        var scales = all.Select(reading => reading.Group).Distinct().ToDictionary(group => group, _ => DrawScale());
        double zero = Resolution * random.NextUniform();
        double[] responses = Array.ConvertAll(all, Measure);
        return (Data(responses[..^1]), responses[^1]);

        double DrawScale() => Gamma is { } gamma ? 1 / Math.Sqrt(random.NextMeanSquare(gamma)) : 1;

        double Measure(Reading reading)
        {
            double exact = Mean(reading) + (reading.Deviation * scales[reading.Group] * Errors.Draw(ref random));
            bool isRounded = Resolution > 0 && (RoundedGroups?.Contains(reading.Group) ?? true);
            return isRounded ? zero + (Resolution * Math.Round((exact - zero) / Resolution)) : exact;
        }
    }

    private Trial Try(RandomStream random)
    {
        var (data, observation) = Draw(random);
        var fit = FittedModel.Fit(data);
        var predictor = new Predictor(fit);
        var predicted = predictor.Predict(ProbePoint(data));
        double mean = Mean(Probe);
        return new(
            [.. fit.Coefficients.Zip(Truth, (found, truth) => Holds(found.Lower, found.Upper, truth))],
            Holds(predicted.Lower, predicted.Upper, mean),
            Holds(predicted.PredictionLower, predicted.PredictionUpper, observation),
            fit.Coefficients[^1].Upper - fit.Coefficients[^1].Lower,
            fit.Coefficients[^1].Value - Truth[^1],
            [.. fit.Warnings.Concat(new FitDiagnostics(fit).Warnings()).Select(warning => warning.Code)]
        );
    }

    // A new reading that equals a limit, as a rounded one can, is inside it.
    private static bool Holds(double lower, double upper, double value) => lower <= value && value <= upper;

    private double Mean(Reading reading) => Truth[0] + Kernels.Dot(reading.Predictors, Truth.AsSpan(1));

    private DataSet Data(double[] responses)
    {
        var columns = Enumerable
            .Range(0, Truth.Length - 1)
            .Select(j => ($"x{j}", (IReadOnlyList<double>)Array.ConvertAll(Readings, row => row.Predictors[j])));
        return DataSet.Linear(responses, [.. columns], Array.ConvertAll(Readings, reading => reading.Group));
    }

    private NewPoint ProbePoint(DataSet data)
    {
        double[] row = [1, .. Probe.Predictors];
        int group = data.GroupIds.ToList().IndexOf(Probe.Group);
        return new(MeanAtProbe, _ => double.NaN) { Group = group < 0 ? null : group };

        double MeanAtProbe(ReadOnlySpan<double> coefficients, Span<double> gradient)
        {
            row.AsSpan().TryCopyTo(gradient);
            return Kernels.Dot(row, coefficients);
        }
    }
}

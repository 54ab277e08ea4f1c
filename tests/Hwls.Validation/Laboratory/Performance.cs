using Hwls.Core.Numerics;

namespace Hwls.Validation.Laboratory;

/// <summary>Which intervals of one fit held the truth. The width and the error are the last coefficient's.</summary>
internal sealed record Trial(
    bool[] Coefficients,
    bool Mean,
    bool Observation,
    double Width,
    double Error,
    string[] Warnings
)
{
    public bool[] Intervals => [.. Coefficients, Mean, Observation];
}

/// <summary>How the fits of one experiment did. All figures are shares of its data sets.</summary>
internal sealed class Performance
{
    public Performance(Experiment experiment, Trial[] trials)
    {
        Experiment = experiment;
        double Share(Func<Trial, bool> happened) => trials.Count(happened) / (double)trials.Length;
        var intervals = Enumerable.Range(0, experiment.Truth.Length + 2);
        double[] coverages = [.. intervals.Select(j => Share(trial => trial.Intervals[j]))];
        Coefficients = coverages[..^2];
        Mean = coverages[^2];
        Observation = coverages[^1];
        SilentMisses = intervals.Max(j => Share(trial => !trial.Intervals[j] && trial.Warnings.Length == 0));
        AnyWarning = Share(trial => trial.Warnings.Length > 0);
        Warnings = trials
            .SelectMany(trial => trial.Warnings.Distinct())
            .CountBy(code => code)
            .ToDictionary(count => count.Key, count => count.Value / (double)trials.Length);
        double neededWidth = 2 * OrderStatistics.Quantile([.. trials.Select(trial => Math.Abs(trial.Error))], 0.95);
        RelativeWidth = OrderStatistics.Median([.. trials.Select(trial => trial.Width)]) / neededWidth;
    }

    public Experiment Experiment { get; }

    /// <summary>Each coefficient's coverage.</summary>
    public double[] Coefficients { get; }

    /// <summary>The coverage of the mean at the probe.</summary>
    public double Mean { get; }

    /// <summary>The coverage of a new observation there.</summary>
    public double Observation { get; }

    /// <summary>How often the worst of all those intervals missed in a fit that had no warning.</summary>
    public double SilentMisses { get; }

    public double AnyWarning { get; }

    public Dictionary<string, double> Warnings { get; }

    public double CommonestWarning => Warnings.Values.DefaultIfEmpty().Max();

    /// <summary>The last coefficient's median width, over the fixed width that would have covered 95%.</summary>
    public double RelativeWidth { get; }
}

namespace Hwls.Core.Inference;

/// <summary>
/// A coefficient, or a function of them, with its t test against 0 and its interval. NaN marks what is undefined.
/// </summary>
public sealed record Estimate
{
    internal Estimate(string name, double value, Reference reference, double level, Models.IntervalScale? scale = null)
    {
        Name = name;
        Value = value;
        StandardError = Math.Sqrt(reference.Variance);
        double margin = reference.Margin(level);
        Df = reference.DfWith(margin, level);
        Statistic = StandardError > 0 ? value / StandardError : double.NaN;
        PValue = double.IsNaN(Statistic) ? double.NaN : reference.Tail(value);
        (Lower, Upper) = (scale ?? Models.IntervalScale.Plain).Around(value, margin);
    }

    /// <summary>What was estimated.</summary>
    public string Name { get; }

    /// <summary>The estimate.</summary>
    public double Value { get; }

    /// <summary>Its standard error.</summary>
    public double StandardError { get; }

    /// <summary>The degrees of freedom of the t distribution that gives its interval.</summary>
    public double Df { get; }

    /// <summary>The estimate over its standard error.</summary>
    public double Statistic { get; }

    /// <summary>The two-sided p-value.</summary>
    public double PValue { get; }

    /// <summary>The interval's lower end.</summary>
    public double Lower { get; }

    /// <summary>The interval's upper end.</summary>
    public double Upper { get; }

    internal static Estimate Undefined { get; } = new("", double.NaN, new(double.NaN, double.NaN), 0.5);
}

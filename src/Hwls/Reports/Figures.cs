using System.Globalization;
using Hwls.Potency;

namespace Hwls.Reports;

/// <summary>An estimate with its error and limits, all rounded to the two leading digits of its uncertainty.</summary>
internal sealed class Figures(double estimate, double error, double lower, double upper)
{
    // Without an error, the interval's shorter side stands for it.
    private readonly double uncertainty = error > 0 ? error : double.MinNumber(estimate - lower, upper - estimate);

    public Figures(double estimate, double lower, double upper)
        : this(estimate, double.NaN, lower, upper) { }

    public string Estimate => Rounded(estimate, uncertainty);

    public string Error => Rounded(error, error);

    public string Lower => Limit(lower);

    public string Upper => Limit(upper);

    public bool IsBounded => double.IsFinite(upper - lower);

    /// <summary>The same with the sign turned.</summary>
    public Figures Negated => new(-estimate, error, -upper, -lower);

    public static Figures Of(EstimateResponse each) => new(each.Estimate, each.StandardError, each.Lower, each.Upper);

    public static Figures Of(CalibrationResponse each) =>
        new(each.Estimate, each.StandardError, each.Lower, each.Upper);

    public static Figures Of(MeanResponse each) => new(each.Estimate, each.StandardError, each.Lower, each.Upper);

    public static Figures Of(ContrastResponse each) => new(each.Estimate, each.StandardError, each.Lower, each.Upper);

    public static Figures Of(IntervalResponse each) => new(each.Estimate, each.Lower, each.Upper);

    public static Figures Of(CombinedResponse each) => new(each.Estimate, each.StandardError, each.Lower, each.Upper);

    public static Figures Of(PotencyResponse each) => new(each.Estimate, each.Lower, each.Upper);

    /// <summary>One that stands on its lower limit, as a deviation of 0 does, has only the upper to go by.</summary>
    public static Figures OfInterval(double estimate, double? lower, double? upper) =>
        new(estimate, estimate > lower ? double.NaN : upper ?? estimate, lower ?? double.NaN, upper ?? double.NaN);

    public static string Rounded(double value, double uncertainty)
    {
        // From 9.95 on, two digits are 10.
        double decimals = 1 - Math.Floor(Math.Log10(uncertainty / 0.995));
        if (!double.IsFinite(value) || !double.IsFinite(decimals))
        {
            return Summary.Number(value);
        }

        if (decimals > (Math.Abs(value) < 1e-4 ? 7 : 12) || Math.Abs(value) >= 1e12)
        {
            return Summary.Number(value, (int)Math.Clamp(decimals + Math.Log10(Math.Abs(value)) + 1, 2, 15));
        }

        double unit = Math.Pow(10, -decimals);
        double rounded = (Math.Round(value / unit) * unit) + 0.0;
        return rounded.ToString($"F{Math.Max(0, decimals)}", CultureInfo.InvariantCulture);
    }

    /// <param name="unit">Null if it has none.</param>
    public string EstimateIn(string? unit) => unit is null ? Estimate : $"{Estimate} {unit}";

    // Whether an interval holds 0 is often the question, so no other limit is shown as 0.
    private string Limit(double value) =>
        Rounded(value, uncertainty) is var text && value != 0 && text.Trim('0', '.') is ""
            ? Summary.Number(value, 1)
            : text;
}

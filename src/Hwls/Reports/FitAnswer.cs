using System.Globalization;
using Hwls.Potency;
using Hwls.Studies;

namespace Hwls.Reports;

/// <summary>A fit's title, and its answer in a sentence.</summary>
internal sealed class FitAnswer(FitResponse fit, string level)
{
    private static readonly string[] ParametersOfDose = ["ec50", "half", "rate"];

    private readonly Wording words = new(level);

    private string Response => fit.Subject.Measured.Name;

    private string? Unit => fit.Subject.Measured.Unit;

    private string Predictors =>
        Wording.Join(fit.Subject.Predictors.Select(name => Hwls.Heading.Of(Printable.Name(name)).Name));

    public string Heading =>
        fit.Subject switch
        {
            _ when fit.Precision is not null => $"The precision of {Response}",
            _ when fit.Potencies is not null => $"Relative potency, from {Response}",
            { Unknown: not null } => $"Calibration of {Response} against {Predictors}",
            { Shape: ModelShape.Mean } => $"The common value of {Response}",
            { Shape: ModelShape.Levels } => $"{Response} compared by {Predictors}",
            { Predictors: [] } => $"A fit of {Response}",
            _ => $"{Response} against {Predictors}",
        };

    /// <summary>What the request asked for by name comes before the model's own coefficients.</summary>
    public string Text
    {
        get
        {
            string?[] asked =
            [
                fit.Precision is { } precision ? PrecisionSections.Answer(precision, level, Unit) : null,
                .. new RunAnswer(fit, words).Sentences(),
                .. PotencySections.Answers(fit, words),
                Targets(),
                fit.Comparisons is { } compared
                    ? new Comparisons.ComparisonAnswer(fit, compared, words).Text(OfLine)
                    : null,
            ];
            return asked.OfType<string>().Any() ? string.Join(' ', asked.OfType<string>()) : OfModel();
        }
    }

    private static bool IsClear(EstimateResponse estimate) => estimate.Lower > 0 || estimate.Upper < 0;

    private string Quote(EstimateResponse estimate, string? unit = null) => words.Quote(Figures.Of(estimate), unit);

    private string Named(IEnumerable<EstimateResponse> estimates, string? unit = null) =>
        Wording.Join(estimates.Select(each => $"{Printable.Name(each.Name)} is {Quote(each, unit)}"));

    private string? Targets() => fit.Targets is [] ? null : $"The estimate of {Named(fit.Targets)}.";

    private string OfModel() =>
        fit.Subject.Shape switch
        {
            ModelShape.Mean => $"The common value of {Response} is {Quote(fit.Coefficients[0], Unit)}.",
            ModelShape.Line => OfLine(fit.Coefficients[^1]),

            ModelShape.Curve => OfCurve(),
            _ => OfTerms(),
        };

    private string OfLine(EstimateResponse slope)
    {
        // A column's unit does not hold for a function of it.
        string name = Printable.Name(slope.Name);
        bool isColumn = fit.Subject.Predictors.Select(Printable.Name).Contains(name);
        var term = isColumn ? Hwls.Heading.Of(name) : new(name, null);
        string step = $" for each {term.Unit ?? "unit"} of {term.Name}";
        string change = words.Quote(Figures.Of(slope), Unit, step);
        return slope switch
        {
            { Lower: > 0 } => $"{Response} rises by {change}.",
            { Upper: < 0 } => $"{Response} falls by {words.Quote(Figures.Of(slope).Negated, Unit, step)}.",
            _ => $"The data do not settle whether {Response} rises or falls: it changes by {change}.",
        };
    }

    private string OfCurve()
    {
        var free = fit.Coefficients.Where(each => each.Held is null).ToArray();
        var ofDose = Array.FindAll(free, each => ParametersOfDose.Contains(each.Name.Split('[')[0]));
        string? unit = ofDose is [] ? null : fit.Subject.DoseUnit;
        return $"In the fitted curve, {Named(ofDose is [] ? free : ofDose, unit)}.";
    }

    private string OfTerms()
    {
        var terms = fit.Coefficients.Where(each => each.Name != "(Intercept)").ToArray();
        if (terms.Length <= Wording.MostNamed)
        {
            return $"The coefficient of {Named(terms)}.";
        }

        string[] clear = [.. terms.Where(IsClear).Select(each => Printable.Name(each.Name))];
        return $"Taken one at a time, the {level} interval leaves out 0 "
            + $"for {clear.Length} of the {terms.Length} terms{(clear is [] ? "" : $": {Wording.Join(clear)}")}.";
    }
}

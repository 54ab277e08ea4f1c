using Hwls.Reports;

namespace Hwls.Comparisons;

/// <summary>The terms and the differences, in words.</summary>
internal sealed class ComparisonAnswer(FitResponse fit, FactorComparisons compared, Wording words)
{
    private string Response => fit.Subject.Measured.Name;

    private string? Unit => fit.Subject.Measured.Unit;

    public static string OfInteraction(MeansSet set, IReadOnlyList<string> others)
    {
        string these = others.Intersect(set.Averaged).Any() ? "means that are averaged over" : "means at one value of";
        return $"The differences by {Wording.Names(set.Of)} depend on {Wording.Names(others)}, so {these} {Wording.Names(others)} can mislead.";
    }

    /// <param name="ofSlope">Puts a coefficient into a sentence.</param>
    public string Text(Func<EstimateResponse, string> ofSlope)
    {
        var slopes = fit
            .Coefficients.Where(each => compared.Terms.Any(term => term.Coefficient == each.Name))
            .Take(Wording.MostNamed);
        var others = compared.Terms.Where(term => slopes.All(slope => slope.Name != term.Coefficient));
        return string.Join(
            ' ',
            [.. OfTerms([.. others]), .. compared.Sets.SelectMany(OfSet), .. slopes.Select(ofSlope)]
        );
    }

    private static string Named(TestedTerm term)
    {
        string name = term.Variables is [var only]
            ? Printable.Name(only)
            : $"the interaction of {Wording.Names(term.Variables)}";
        return $"{name} (p {(term.Test.PValue < 1e-4 ? "< 0.0001" : $"= {Summary.Number(term.Test.PValue, 2)}")})";
    }

    private static string Label(string level) => $"'{Printable.Text(level, 40)}'";

    // An interaction changes what its main effects mean, and so comes first.
    private IEnumerable<string> OfTerms(TestedTerm[] terms)
    {
        var tested = terms
            .Where(term => !double.IsNaN(term.Test.PValue))
            .OrderByDescending(term => term.Variables.Count)
            .ToLookup(term => term.Test.PValue < 1 - fit.Level, Named);
        if (tested.Contains(true))
        {
            yield return $"{Response} depends on {Wording.Join(tested[true])}.";
        }

        if (tested.Contains(false))
        {
            yield return $"The data show no clear effect on {Response} of {Wording.Join(tested[false], "or")}.";
        }
    }

    private IEnumerable<string> OfSet(MeansSet set)
    {
        var defined = set
            .Contrasts.Where(each => double.IsFinite(each.Lower + each.Upper))
            .OrderByDescending(each => Math.Abs(each.Estimate));
        var clear = defined.Where(each => each.Lower > 0 || each.Upper < 0).ToArray();
        string pairs = $"{Phrases.Count(defined.Count())} pairs compared by {Wording.Names(set.Of)}";
        if (set.Interacting is not [])
        {
            string remedy = set.Interacting.Intersect(set.Averaged).Any()
                ? "within each level, by 'means.by'"
                : "at others, by 'means.at'";
            yield return $"{OfInteraction(set, set.Interacting)} Compare {remedy}.";
        }

        // A report does not quote unasked what it has just called misleading.
        if (set.Interacting is not [] && fit.Means is null)
        {
            yield break;
        }

        yield return (defined.ToArray(), clear) switch
        {
            ([], _) => Extremes(set),
            ([var only], _) => $"By {Wording.Names(set.Of)}, {Difference(only)}.",
            ([var largest, ..], []) => $"Of the {pairs}, none differs clearly; at the most, {Difference(largest)}.",
            _ =>
                $"Of the {pairs}, {Phrases.Count(clear.Length)} differ{(clear.Length == 1 ? "s" : "")} clearly: {Wording.Join(clear.Select(Difference))}.",
        };
    }

    private string Extremes(MeansSet set)
    {
        string Quote(MeanResponse mean) => words.Quote(Figures.Of(mean), Unit, $" in {Label(mean.Name)}");
        return set.Means.Where(mean => double.IsFinite(mean.Estimate)).OrderBy(mean => mean.Estimate).ToArray() switch
        {
            [] => $"No mean by {Wording.Names(set.Of)} is defined.",
            [var only] => $"The mean of {Response} is {Quote(only)}.",
            var all =>
                $"By {Wording.Names(set.Of)}, the mean of {Response} runs from {Quote(all[0])} to {Quote(all[^1])}.",
        };
    }

    private string Difference(ContrastResponse contrast)
    {
        var (level, less) = contrast.Pair;
        string within = contrast.Key.Count == 0 ? "" : $" for {Label(string.Join(' ', contrast.Key.Values))}";
        string size = contrast switch
        {
            { Original: { } ratio } => words.Quote(Figures.Of(ratio), unit: null, $" times {Label(less)}{within}"),
            { Estimate: >= 0 } => words.Quote(Figures.Of(contrast), Unit, $" above {Label(less)}{within}"),
            _ => words.Quote(Figures.Of(contrast).Negated, Unit, $" below {Label(less)}{within}"),
        };
        return $"{Label(level)} is {size}";
    }
}

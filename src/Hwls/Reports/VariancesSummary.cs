namespace Hwls.Reports;

internal sealed class VariancesSummary(VariancesResponse result) : Summary(result.Formula, result.Warnings)
{
    public override string Heading => $"The groups' variances about {Title}";

    public override IEnumerable<string> Answers =>
        from estimate in result.Estimates
        let defined = estimate.Value.Variances.Where(double.IsFinite).ToArray()
        where defined.Length > 0
        select $"By {estimate.Key}, the groups' variances run "
            + $"from {Number(defined.Min(), 3)} to {Number(defined.Max(), 3)}.";

    public override IEnumerable<(string Label, string Value)> Facts()
    {
        yield return (
            "Data",
            $"{Phrases.Count(result.Groups.Sum(group => group.Size))} rows in "
                + $"{Phrases.Count(result.Groups.Count)} groups"
        );
        if (result.Seed is { } seed)
        {
            yield return ("Seed", $"{seed}");
        }
    }

    public override IEnumerable<Section> Details() =>
        result.Excluded is null ? [] : [ExcludedSection.Of(result.Excluded, result.ExcludedCount)];

    public override IEnumerable<Section> Results()
    {
        yield return Table("Variances", ["Group", "Rows", .. result.Estimates.Keys], result.Groups, (group, index) =>
            [
                group.Id,
                $"{group.Size}",
                .. result.Estimates.Values.Select(estimate => Number(estimate.Variances[index], 4)),
            ]
        );

        var lines = result
            .Estimates.SelectMany(estimate =>
                estimate.Value.Coefficients.Select(
                    (coefficient, line) => (Line: line, Variances: estimate.Key, Of: coefficient)
                )
            )
            .OrderBy(each => each.Line)
            .ToArray();
        yield return Table(
            "OLS coefficients, with the standard errors that those variances imply",
            ["", "Variances", "Estimate", "Std. error", "Lower", "Upper"],
            lines,
            (each, _) =>
                [
                    each.Of.Name,
                    each.Variances,
                    Number(each.Of.Estimate),
                    Number(each.Of.StandardError, 4),
                    Number(each.Of.Lower),
                    Number(each.Of.Upper),
                ]
        );
    }
}

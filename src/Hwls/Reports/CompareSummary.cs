namespace Hwls.Reports;

/// <summary>The fits' tables joined, so that each line of one stands beside the same line of the others.</summary>
internal sealed class CompareSummary(CompareResponse comparison) : Summary(comparison.Formula, WarningsOf(comparison))
{
    public override string Heading => $"Methods compared on {Title}";

    public override IEnumerable<string> Answers =>
        from each in comparison.Fits.Index()
        from answer in each.Item.Result is { } result ? new FitSummary(result).Answers : []
        select $"By {Name(comparison, each.Index)}: {answer}";

    public override IEnumerable<(string Label, string Value)> Facts()
    {
        var first = comparison.Fits.Select(fit => fit.Result).OfType<FitResponse>().Take(1);
        var shared = first
            .SelectMany(fit => new FitSummary(fit).Facts())
            .Where(fact => fact.Label is "Data" or "File" or "Left out");
        var configured = comparison.Fits.Index().Where(each => each.Item.Estimator.GetPropertyCount() > 1);
        return shared.Concat(
            configured.Select(each =>
                ("Options", $"{Name(comparison, each.Index)}: {Printable.Text(each.Item.Estimator.GetRawText(), 300)}")
            )
        );
    }

    public override IEnumerable<string> Reasons =>
        comparison.Fits.Select(fit => fit.Result?.Chosen).OfType<ChosenResponse>().Take(1).SelectMany(Describe);

    public override IEnumerable<Section> Results()
    {
        var sections = comparison.Fits.SelectMany(
            (fit, index) => SectionsOf(fit).Select(section => (Method: Name(comparison, index), Section: section))
        );
        foreach (var alike in sections.GroupBy(each => each.Section.Title))
        {
            var first = alike.First().Section;
            var rows = alike.SelectMany(each =>
                each.Section.Rows.Select(
                    (row, line) => (Line: line, Cells: (string[])[row[0], each.Method, .. row[1..]])
                )
            );
            yield return first with
            {
                Header = [first.Header[0], "Method", .. first.Header[1..]],
                Note = alike.All(each => each.Section.Note == first.Note) ? first.Note : null,
                Rows = [.. rows.OrderBy(row => row.Line).Select(row => row.Cells)],
            };
        }
    }

    private static IEnumerable<Section> SectionsOf(ComparedFitResponse fit) =>
        fit.Result is null ? [] : new FitSummary(fit.Result).Results();

    // A method that is given more than once is numbered by its place in the request.
    private static string Name(CompareResponse comparison, int index)
    {
        string? MethodOf(ComparedFitResponse fit) => fit.Estimator.GetProperty("method").GetString();
        string method = MethodOf(comparison.Fits[index]) ?? "";
        return comparison.Fits.Count(fit => MethodOf(fit) == method) > 1 ? $"{method} ({index + 1})" : method;
    }

    // What several methods say is said once.
    private static IEnumerable<WarningResponse> WarningsOf(CompareResponse comparison)
    {
        static IEnumerable<(string Code, string Message)> Said(ComparedFitResponse fit) =>
            fit.Error is { } error
                ? [(error.Code, $"It could not run. {error.Detail}")]
                : fit.Result?.Warnings.Select(warning => (warning.Code, warning.Message)) ?? [];

        return comparison
            .Fits.SelectMany(
                (fit, index) => Said(fit).Select(warning => (Warning: warning, Method: Name(comparison, index)))
            )
            .GroupBy(each => each.Warning, each => each.Method)
            .Select(same => new WarningResponse
            {
                Code = same.Key.Code,
                Message = $"For {string.Join(", ", same)}: {same.Key.Message}",
            });
    }
}

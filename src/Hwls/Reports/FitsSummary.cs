using Hwls.Studies;

namespace Hwls.Reports;

/// <summary>The fits' tables joined, one fit below another.</summary>
internal sealed class FitsSummary(FitsResponse fits) : Summary(fits.Formula, WarningsOf(fits))
{
    /// <summary>So many of the first fits are drawn.</summary>
    public const int MostPlots = 24;

    private const int MostLines = 5000;

    private string By => Printable.Text(string.Join(", ", fits.Fits[0].Key.Keys));

    private IEnumerable<(string Name, FitResponse Result)> Succeeded =>
        fits.Fits.SelectMany(fit =>
            fit.Result is { } result ? [(Name(fit), result)] : Array.Empty<(string, FitResponse)>()
        );

    private (string Name, PrecisionResponse Precision)[] Precisions =>
        [
            .. Succeeded.SelectMany(fit =>
                fit.Result.Precision is { } precision
                    ? [(fit.Name, precision)]
                    : Array.Empty<(string, PrecisionResponse)>()
            ),
        ];

    public override string Heading =>
        $"{Succeeded.Select(fit => new FitSummary(fit.Result).Heading).FirstOrDefault(Title)}, for each {By}";

    public override IEnumerable<string> Answers =>
        fits
            .Fits.Take(MostPlots)
            .Select(fit => $"{By} {Name(fit)}: {AnswerOf(fit.Result)}")
            .Concat(
                fits.Fits.Count > MostPlots
                    ? [$"The tables have the other {Phrases.Count(fits.Fits.Count - MostPlots)}."]
                    : []
            );

    public override IReadOnlyList<Plot?> Plots =>
        [
            .. StudyPlots.OfLevels([.. Precisions.Select(level => level.Precision)]),
            .. Succeeded.SelectMany(
                (fit, index) =>
                    fit
                        .Result.Plots.Take(1)
                        .Select(plot => Small(plot, $"{By} {fit.Name}", AnswerOf(fit.Result), index))
            ),
        ];

    public override IEnumerable<string> Reasons =>
        Succeeded
            .Where(fit => fit.Result.Chosen is not null)
            .GroupBy(fit => string.Join(' ', fit.Result.Chosen is { } chosen ? Describe(chosen) : []), fit => fit.Name)
            .Take(MostPlots)
            .Select(same => $"{Whose([.. same], fits)}: {same.Key}");

    public override IEnumerable<(string Label, string Value)> Facts()
    {
        int failed = fits.Fits.Count(fit => fit.Error is not null);
        string count =
            $"{Phrases.Count(fits.Fits.Count)} by "
            + $"{By}{(failed > 0 ? $", of which {Phrases.Count(failed)} failed" : "")}";
        return [("Fits", count), .. Describe(fits.File, fits.RowsLeftOut)];
    }

    public override IEnumerable<Section> Results()
    {
        if (Precisions is [_, ..] levels)
        {
            yield return PrecisionSections.ByLevel(By, levels, MostLines);
        }
        yield return Table(
            "Fits",
            [By, "Rows", "Groups", "Method", "Intervals", "Warnings"],
            fits.Fits,
            Overview,
            MostLines
        ) with
        {
            IsText = true,
        };

        foreach (var section in Joined(summary => summary.Results()))
        {
            yield return section;
        }

        if (fits.Excluded is not null)
        {
            yield return ExcludedSection.Of(fits.Excluded, fits.ExcludedCount) with
            {
                Title = "Rows left out that belong to no fit",
            };
        }
    }

    public override IEnumerable<Section> Details() =>
        Joined(summary => summary.Details().Where(section => !section.IsPageOnly), MostPlots)
            .Select(section => section with { IsPageOnly = true });

    public override IEnumerable<Section> Listings() =>
        Joined(summary => summary.Listings(), MostPlots)
            .Select(section =>
                section with
                {
                    Note =
                        $"Up to {Listing.MostRows} rows of each of the first {MostPlots} fits, "
                        + $"and {Phrases.Count(MostLines)} in all.",
                }
            );

    private IEnumerable<Section> Joined(Func<FitSummary, IEnumerable<Section>> sectionsOf, int mostFits = int.MaxValue)
    {
        var sections = Succeeded
            .Take(mostFits)
            .SelectMany(fit => sectionsOf(new FitSummary(fit.Result)).Select(section => (fit.Name, Section: section)));
        foreach (var alike in sections.GroupBy(each => (each.Section.Title, string.Join('\n', each.Section.Header))))
        {
            var first = alike.First().Section;
            string[][] rows =
            [
                .. alike.SelectMany(each => each.Section.Rows.Select(row => (string[])[each.Name, .. row])),
            ];
            var joined = Table(first.Title, [By, .. first.Header], rows, (row, _) => row, MostLines);
            yield return first with
            {
                Header = joined.Header,
                Rows = [.. rows.Take(MostLines)],
                Note = joined.Note ?? (alike.All(each => each.Section.Note == first.Note) ? first.Note : null),
            };
        }
    }

    // A plot's name makes the ids in its drawing, which a page must not repeat.
    private static Plot? Small(Plot? plot, string title, string answer, int index) =>
        plot is null
            ? null
            : plot with
            {
                Name = $"{Plot.OfData}{index}",
                Title = title,
                Caption = $"{answer} {plot.Caption}",
                IsWide = false,
            };

    private static string AnswerOf(FitResponse? fit) =>
        fit is not null ? new FitSummary(fit).Answers.Single() : "It could not be fitted.";

    private static string Name(KeyedFitResponse fit) => Printable.Text(string.Join(", ", fit.Key.Values));

    private static string[] Overview(KeyedFitResponse fit, int index) =>
        fit.Result is { } result
            ?
            [
                Name(fit),
                $"{result.Observations}",
                $"{result.GroupCount}",
                result.Method,
                Phrases.Kebab(result.Covariance.Type),
                string.Join(", ", result.Warnings.Select(warning => warning.Code).Distinct()),
            ]
            : [Name(fit), "", "", "failed", "", fit.Error?.Code ?? ""];

    private static string Whose(string[] names, FitsResponse fits) =>
        names.Length == fits.Fits.Count && names.Length > 1 ? "For all" : $"For {Phrases.List("fit", names)}";

    // Failures come first, and what several fits say is said once.
    private static IEnumerable<WarningResponse> WarningsOf(FitsResponse fits)
    {
        static IEnumerable<(string Code, string Message)> Said(KeyedFitResponse fit) =>
            fit.Error is { } error
                ? [(error.Code, $"It could not be fitted. {error.Detail}")]
                : fit.Result?.Warnings.Select(warning => (warning.Code, warning.Message)) ?? [];

        var shared = fits.Warnings.Select(warning => (warning.Code, warning.Message)).ToHashSet();
        var own = fits
            .Fits.OrderBy(fit => fit.Error is null)
            .SelectMany(fit =>
                Said(fit)
                    .Where(warning => !shared.Contains(warning))
                    .Select(warning => (Warning: warning, Name: Name(fit)))
            )
            .GroupBy(each => each.Warning, each => each.Name)
            .Select(same => new WarningResponse
            {
                Code = same.Key.Code,
                Message = $"{Whose([.. same], fits)}: {same.Key.Message}",
            });
        return fits.Warnings.Concat(own);
    }
}

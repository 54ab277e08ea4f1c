using System.Globalization;
using Hwls.Comparisons;
using Hwls.Potency;
using Hwls.Studies;

namespace Hwls.Reports;

internal sealed class FitSummary(FitResponse fit) : Summary(fit.Formula, fit.Warnings)
{
    private const int MostGroups = 30;

    private static readonly string[] NewEnds = ["New reading from", "to"];

    private string[] InputNames => fit.NewRows?.Header ?? [];

    public override IReadOnlyList<Plot?> Plots =>
        fit.Plots is []
            ? []
            : [fit.Plots[0], .. PotencySections.Plots(fit), .. StudyPlots.OfMandel(fit), .. fit.Plots.Skip(1)];

    public override string Heading => new FitAnswer(fit, Level).Heading;

    public override IEnumerable<string> Answers => [new FitAnswer(fit, Level).Text];

    public override IEnumerable<string> Reasons => fit.Chosen?.Reasons ?? [];

    private IReadOnlyList<string> ListedEffects =>
        fit is { Groups: [{ Effects: not null }, ..], GroupEffects: { } effects } ? effects.Terms : [];

    private string? Unit => fit.Subject.Measured.Unit;

    private string Level => (100 * fit.Level).ToString("0.####", CultureInfo.InvariantCulture) + "%";

    public override IEnumerable<(string Label, string Value)> Facts()
    {
        var words = new FitFacts(fit);
        yield return ("Method", words.Method);
        if (words.Curve is { } curve)
        {
            yield return ("Curve", curve);
        }

        yield return ("Data", words.Data);
        foreach (var fact in Describe(fit.File, fit.RowsLeftOut))
        {
            yield return fact;
        }

        if (fit.Precision is not null)
        {
            yield return ("Precision", "by REML with one residual variance, whatever the method of the mean");
        }

        yield return ("Intervals", words.Intervals);
        foreach (string variances in words.Variances())
        {
            yield return ("Variances", variances);
        }

        if (double.IsFinite(fit.Diagnostics.RSquared) && fit.Coefficients.Count > 1)
        {
            yield return ("R²", Number(fit.Diagnostics.RSquared));
        }
    }

    public override IEnumerable<Section> Listings()
    {
        if (fit.Data is { } data)
        {
            string cut = $"The first {data.Rows.Count} of the {Phrases.Count(data.Count)} rows that were fitted.";
            yield return new("Data", data.Header, data.Rows, data.Rows.Count < data.Count ? cut : null)
            {
                ListsData = true,
            };
        }
    }

    public override IEnumerable<Section> Results()
    {
        Section[] all =
        [
            .. PrecisionSections.Of(fit, Ends()),
            .. PotencySections.Of(fit, Ends()),
            .. fit.Comparisons is { } compared ? new ComparisonSections(compared, Level, Ends(), Unit).All() : [],
            Estimates("Coefficients", fit.Coefficients) with
            {
                Unit = fit.Subject.Shape == ModelShape.Mean ? Unit : null,
                Topics = [Plot.OfData],
                Guide =
                    "Quote the estimate with its interval. df says how well the standard "
                    + "error is known, t is the estimate "
                    + "over its standard error, and a small p says that the true value is not 0.",
            },
            EffectsSection.Of(fit),
            .. LaboratorySections.Of(fit, Ends()),
            Estimates("Targets", fit.Targets),
            Tests("Tests", fit.Tests),
            Resampled(),
            Predictions(),
            OriginalPredictions(),
            .. new AssaySections(fit, Ends()).All(),
            ExcludedSection.Of(fit.Excluded, fit.ExcludedCount),
        ];
        return all.Where(section => section.Rows.Count > 0).OrderBy(section => !AssaySections.Leads(section));
    }

    public override IEnumerable<Section> Details()
    {
        return new[]
        {
            new FitChecks(fit).Table(),
            Table(
                "Groups",
                [
                    "",
                    "Rows",
                    "Raw variance",
                    "Fitted variance",
                    "Weight",
                    .. ListedEffects.Select(term => $"Effect on {Printable.Text(term)}"),
                ],
                fit.Groups,
                (g, _) =>
                    [
                        g.Id,
                        $"{g.Size}",
                        Number(g.MeanSquaredResidual, 4),
                        Number(g.Variance, 4),
                        Number(g.Weight, 4),
                        .. g.Effects?.Select(effect => Number(effect, 4)) ?? [],
                    ],
                MostGroups
            ) with
            {
                IsPageOnly = true,
                Topics = ["variances"],
                Guide =
                    "The raw variance is a group's own scatter, and the fitted one is what it was weighted by. "
                    + (ListedEffects is [] ? "" : "An effect is how far it lies from the common fit."),
            },
        }.Where(section => section.Rows.Count > 0);
    }

    public static Section Tests(string title, IReadOnlyList<TestResponse> tests) =>
        Table(title, ["", "F", "df1", "df2", "p"], tests, (test, _) =>
            [test.Name, Number(test.Statistic, 4), $"{test.Df1}", Number(test.Df2, 3), Number(test.PValue, 2)]
        );

    private Section Resampled() =>
        Table<BootstrapEstimateResponse>(
            fit.Bootstrap is { } run ? TitleOf(run) : "",
            ["", "Std. error", "Give or take", "Bias", "Times the naive one", .. Ends()],
            [
                .. fit.Bootstrap?.Coefficients ?? [],
                .. fit.Bootstrap?.Targets ?? [],
                .. fit.Bootstrap?.Means ?? [],
                .. fit.Bootstrap?.Contrasts ?? [],
            ],
            each => new(double.NaN, each.StandardError, each.Lower, each.Upper),
            (each, figures) =>
                [
                    each.Name,
                    figures.Error,
                    Number(each.MonteCarloError, 2),
                    Number(each.Bias, 2),
                    Number(each.RatioToModel, 3),
                    figures.Lower,
                    figures.Upper,
                ]
        ) with
        {
            Topics = ["bootstrap"],
            Guide =
                "A second opinion, from refitting resampled data. Another seed would move its standard error by about "
                + "the give or take. The naive one takes the weights as known, as most programs do.",
        };

    private Section Predictions() =>
        Table(
            "Predictions",
            [.. InputNames, "Mean", "Std. error", .. Ends(), .. NewEnds],
            fit.Predictions,
            (each, row) =>
            {
                var mean = new Figures(each.Estimate, each.StandardError, each.Lower, each.Upper);
                var reading = new Figures(each.Estimate, each.PredictionLower, each.PredictionUpper);
                return
                [
                    .. fit.NewRows?.Rows[row] ?? [],
                    mean.Estimate,
                    mean.Error,
                    mean.Lower,
                    mean.Upper,
                    reading.Lower,
                    reading.Upper,
                ];
            }
        ) with
        {
            Unit = Unit,
            Note = fit.Predictions.Any(each => each.WithoutError is true)
                ? "Where a new group gives no error, the last interval is for its true value."
                : null,
            Guide = "The first interval is for the mean there. The wider one is for a single new reading.",
        };

    private Section OriginalPredictions() =>
        Table(
            "Predictions in the response's own units",
            [.. InputNames, "Estimate", .. Ends(), .. NewEnds],
            fit.Predictions.Any(each => each.Original is not null) ? fit.Predictions : [],
            (each, row) =>
            {
                var own = each.Original;
                double median = own?.Estimate ?? double.NaN;
                var mean = new Figures(median, own?.Lower ?? double.NaN, own?.Upper ?? double.NaN);
                var reading = new Figures(
                    median,
                    own?.PredictionLower ?? double.NaN,
                    own?.PredictionUpper ?? double.NaN
                );
                return
                [
                    .. fit.NewRows?.Rows[row] ?? [],
                    mean.Estimate,
                    mean.Lower,
                    mean.Upper,
                    reading.Lower,
                    reading.Upper,
                ];
            }
        );

    private static string TitleOf(BootstrapResponse run) =>
        $"Bootstrap: {Phrases.Count(run.Replicates)} {Phrases.Kebab(run.Scheme)} replicates, "
        + $"{run.Failed} failed, {Phrases.Kebab(run.Interval)} intervals, seed {run.Seed}";

    private string[] Ends() => [$"Lower {Level}", $"Upper {Level}"];

    private Section Estimates(string title, IReadOnlyList<EstimateResponse> estimates) =>
        Table(
            title,
            ["", "Estimate", "Std. error", "df", "t", "p", .. Ends()],
            estimates,
            Figures.Of,
            (each, figures) =>
                [
                    each.Name,
                    figures.Estimate,
                    each.Held is null ? figures.Error : "held",
                    Number(each.Df, 3),
                    Number(each.Statistic, 3),
                    Number(each.PValue, 2),
                    figures.Lower,
                    figures.Upper,
                ],
            most: 500
        );
}

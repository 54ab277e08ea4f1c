using Hwls.Core.Inference;
using Hwls.Core.Numerics;

namespace Hwls.Validation.Studies;

/// <summary>Coverage, width and error with nested and crossed groupings.</summary>
internal static class GroupingsStudy
{
    private const int Replicates = 3000;
    private const int DataSets = 1000;
    private const int Bootstraps = 400;
    private const double Gamma = 3;
    private const string Gauge = "y ~ 1 + (1 | part) + (1 | operator) + (1 | part:operator)";

    public static StudyLayout[] Layouts { get; } =
    [
        StudyLayout.Of("y ~ 1 + (1 | site/day)", "site 1, site:day 0.7", ("site", 3), ("day", 5), ("rep", 3)),
        StudyLayout
            .Of(
                "y ~ 1 + (1 | site/day/run)",
                "site 0.5, site:day 0.5, site:day:run 0.5",
                ("site", 6),
                ("day", 5),
                ("run", 2),
                ("rep", 2)
            )
            .Losing(0.3),
        StudyLayout.Of("y ~ x + (1 | site/day)", "site 1, site:day 0.5", ("site", 8), ("day", 3), ("x", 4)) with
        {
            Coefficients = 2,
        },
        StudyLayout
            .Of("y ~ x + (x | site) + (1 | site:day)", "site 0.5 0.3, site:day 0.3", ("site", 12), ("day", 2), ("x", 4))
            .Losing(0.2) with
        {
            Coefficients = 2,
        },
        StudyLayout.Of("y ~ 1 + (1 | site/day)", "site 0, site:day 0", ("site", 20), ("day", 2), ("rep", 2)),
        StudyLayout.Of(Gauge, "part 2, operator 0.5, part:operator 0.5", ("operator", 3), ("part", 10), ("rep", 2)),
        StudyLayout
            .Of(Gauge, "part 1, operator 1, part:operator 0.3", ("operator", 4), ("part", 10), ("rep", 3))
            .Losing(0.2),
        StudyLayout
            .Of("y ~ x + (1 | lab) + (1 | lot)", "lab 1, lot 0.5", ("lab", 8), ("lot", 6), ("x", 3))
            .Losing(0.2) with
        {
            Coefficients = 2,
        },
        StudyLayout.Of("y ~ x + (x | lab) + (1 | lot)", "lab 0.7 0.3, lot 0.7", ("lab", 10), ("lot", 5), ("x", 4)) with
        {
            Coefficients = 2,
        },
        StudyLayout.Of("y ~ 1 + (1 | lab) + (1 | lot)", "lab 0.5, lot 0.5", ("lab", 12), ("lot", 8)),
        StudyLayout.Of("y ~ 1 + (1 | lab) + (1 | lot)", "lab 0, lot 0", ("lab", 8), ("lot", 6), ("rep", 2)),
        StudyLayout.Of("y ~ kind + (1 | day)", "day 1", ("kind", 3), ("day", 4), ("rep", 3)) with
        {
            Coefficients = 3,
        },
        StudyLayout.Of("y ~ kind + (1 | day)", "day 1", ("kind", 3), ("day", 10), ("rep", 2)).Losing(0.2) with
        {
            Coefficients = 3,
        },
        StudyLayout.Of("y ~ kind + (1 | day)", "day 0.5", ("kind", 4), ("day", 8)) with
        {
            Coefficients = 4,
        },
        StudyLayout
            .Of(
                "y ~ kind + (1 | day) + (1 | operator)",
                "day 1, operator 0.5",
                ("kind", 3),
                ("day", 6),
                ("operator", 5)
            )
            .Losing(0.3) with
        {
            Coefficients = 3,
        },
    ];

    public static SimulatedEstimatorResponse Run(
        StudyLayout layout,
        double? gamma,
        int replicates,
        Method method = Method.EmpiricalBayes,
        CovarianceType? covariance = null,
        double level = 0.95
    ) =>
        Analysis
            .Simulate(
                layout.Simulation(gamma, replicates) with
                {
                    Estimators = [new() { Method = method }],
                    Covariance = covariance,
                    Level = level,
                }
            )
            .Estimators[0];

    public static void Print()
    {
        Page.Text("# Nested and crossed groupings");
        Page.Text(
            "No constant was fitted to these designs, but they were in view when two derivations were "
                + "corrected: which terms a nested design counts, and the df of `crossed-labels`. The first "
                + $"factor's levels share a variance, which is 1 or inverse-gamma with γ = {Gamma}. Each has "
                + $"{Replicates:N0} replicates "
                + "(error 0.4 points at 95%), and a range runs over the coefficients. The textbook is `ols` "
                + "with `model`, which is lmerTest's fit. Width and RMSE are over the textbook's."
        );
        foreach (double? gamma in new double?[] { Gamma, null })
        {
            Page.Text(gamma is null ? "## Equal variances" : "## Unequal variances");
            Page.Table(
                [
                    "design",
                    "formula",
                    "true effects",
                    "default: 95%",
                    "80%",
                    "99%",
                    "width",
                    "RMSE",
                    "`auto`",
                    "its width",
                    "textbook",
                    "failed",
                ],
                Layouts.Select(layout => Row(layout, gamma))
            );
        }

        Page.Text("## New observations and the bootstrap");
        Page.Text(
            $"The default under unequal variances. Each of {DataSets:N0} data sets (error 0.7 points) "
                + "predicts its first row, which was left out; and the same row as if no level were named. "
                + $"The default bootstrap has 199 replicates, on {Bootstraps} data sets (error 1.1 points). "
                + "The last column is how often `crossed-labels` warned."
        );
        Page.Table(
            ["design", "formula", "named levels", "new levels", "bootstrap", "its width over the fit's", "warned"],
            Layouts.Select(Uses)
        );
    }

    private static string[] Names(StudyLayout layout) =>
        [layout.Name, $"`{layout.Formula[4..].Replace("|", "\\|", StringComparison.Ordinal)}`"];

    private static string[] Row(StudyLayout layout, double? gamma)
    {
        var ours = Run(layout, gamma, Replicates);
        var auto = Run(layout, gamma, Replicates, Method.Auto);
        var textbook = Run(layout, gamma, Replicates, Method.Ols, CovarianceType.Model);
        static string Coverage(SimulatedEstimatorResponse found) =>
            Page.Range(found.Coefficients.Select(each => each.Coverage));

        string Over(SimulatedEstimatorResponse found, Func<SimulatedCoefficientResponse, double> figure) =>
            Page.Ratios(found.Coefficients.Zip(textbook.Coefficients, (own, peer) => figure(own) / figure(peer)));

        return
        [
            .. Names(layout),
            string.Join(", ", layout.Effects.Values.SelectMany(values => values)),
            Coverage(ours),
            Coverage(Run(layout, gamma, Replicates, level: 0.8)),
            Coverage(Run(layout, gamma, Replicates, level: 0.99)),
            Over(ours, each => each.MeanWidth),
            Over(ours, each => each.Rmse),
            Coverage(auto),
            Over(auto, each => each.MeanWidth),
            Coverage(textbook),
            $"{ours.Failed + ours.NotConverged + auto.Failed + auto.NotConverged}",
        ];
    }

    private static string[] Uses(StudyLayout layout)
    {
        var rest = layout with { Rows = layout.Rows[1..] };
        string[] grouping = [.. layout.Effects.Keys.SelectMany(name => name.Split(':'))];
        var point = layout.Factors.Select(
            (factor, f) =>
                (
                    factor,
                    factor == "x"
                        ? (System.Collections.IEnumerable)new double[] { layout.Rows[0][f], layout.Rows[0][f] }
                        : new[]
                        {
                            $"{factor[0]}{layout.Rows[0][f]}",
                            grouping.Contains(factor) ? "new" : $"{factor[0]}{layout.Rows[0][f]}",
                        }
                )
        );
        var predict = new PredictRequest { Data = DataSource.FromColumns(point) };
        var outcomes = Replication.Run(DataSets, index =>
        {
            var (effects, errors) = layout.Draw(Gamma, Scenario.Seed, index);
            var other = layout.Draw(Gamma, Scenario.Seed + 1, index);
            var request = new FitRequest
            {
                Formula = layout.Formula,
                Group = layout.Group,
                Data = rest.Data([.. effects.Zip(errors, (effect, error) => effect + error).Skip(1)]),
                Predict = predict,
                Bootstrap = index < Bootstraps ? new() { Replicates = 199, Seed = index } : null,
            };
            double fresh = other.Effects[0] + (grouping.Contains(layout.Group) ? other.Errors[0] : errors[0]);
            return (Fit: Analysis.Fit(request, Library.Plain), Truths: new[] { effects[0] + errors[0], fresh });
        });
        string Predicted(int row) =>
            Page.Percent(
                outcomes.Average(each =>
                    Library.Holds(
                        each.Fit.Predictions[row].PredictionLower,
                        each.Fit.Predictions[row].PredictionUpper,
                        each.Truths[row]
                    )
                        ? 1
                        : 0
                )
            );

        var resampled = outcomes
            .SelectMany(each => each.Fit.Bootstrap?.Coefficients.Zip(each.Fit.Coefficients) ?? [])
            .GroupBy(pair => pair.First.Name)
            .ToArray();
        return
        [
            .. Names(layout),
            Predicted(0),
            Predicted(1),
            Page.Range(
                resampled.Select(own =>
                    own.Average(pair => Library.Holds(pair.First.Lower, pair.First.Upper, 0) ? 1.0 : 0)
                )
            ),
            Page.Ratios(
                resampled.Select(own =>
                    OrderStatistics.Median([
                        .. own.Select(pair =>
                            (pair.First.Upper - pair.First.Lower) / (pair.Second.Upper - pair.Second.Lower)
                        ),
                    ])
                )
            ),
            Page.Percent(
                outcomes.Average(each => each.Fit.Warnings.Any(warning => warning.Code == "crossed-labels") ? 1 : 0)
            ),
        ];
    }
}

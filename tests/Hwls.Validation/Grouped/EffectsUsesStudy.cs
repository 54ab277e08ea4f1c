using Hwls.Core.Execution;
using Hwls.Core.Fitting;
using Hwls.Core.Inference;
using Hwls.Core.Models;
using Hwls.Core.Numerics;
using Hwls.Core.Resampling;

namespace Hwls.Validation.Grouped;

/// <summary>
/// What goes on from a fit with effects: consensus values, new observations, the bootstrap, warnings.
/// </summary>
internal static class EffectsUsesStudy
{
    private const int DataSets = 2000;

    private static readonly double[] EffectSizes = [0, 1, 3];
    private static readonly double[] Doses = [1, 2, 3, 4, 5, 6];

    public static void Print()
    {
        Page.Text("# Consensus values, new observations and the bootstrap, with random effects");
        Page.Text(
            "Coverage of 95% intervals in %. A range runs over effects of "
                + $"{string.Join(", ", EffectSizes)} times a typical error."
        );
        Page.Text("## Consensus values");
        Page.Text(
            $"Known standard errors that spread evenly over a factor of 10 on a log scale; {5 * DataSets:N0} data sets."
        );
        Page.Table(
            [
                "laboratories",
                .. Enum.GetValues<EffectsMethod>().Select(method => $"`{Phrases.Kebab(method)}`"),
                "`reml`, covariance `model`",
            ],
            new[] { 3, 5, 8, 12, 30 }.Select(labs =>
                Enum.GetValues<EffectsMethod>()
                    .Select(method => Consensus(labs, method, CovarianceType.Corrected))
                    .Append(Consensus(labs, EffectsMethod.Reml, CovarianceType.Model))
                    .Prepend($"{labs}")
            )
        );
        Page.Text("## New observations");
        Page.Text(
            $"Each day runs x = 1 to 6 once, and {DataSets:N0} data sets are fitted by the "
                + "default method. The new point is x = 5. "
                + "The last column is the share of fits with any warning."
        );
        Page.Table(
            [
                "design",
                "a day's own mean",
                "a reading on that day",
                "a reading on a new day",
                "calibration of 4 replicates on a new day",
                "warned",
            ],
            from slopes in new[] { false, true }
            from days in new[] { 5, 12 }
            from gamma in new double?[] { null, 3 }
            let shares = Array.ConvertAll(EffectSizes, size => NewObservations(days, slopes, size, gamma, DataSets))
            select shares[0]
                .Select((_, column) => Page.Range(shares.Select(each => each[column])))
                .Prepend($"{days} days, {(slopes ? "slopes" : "levels")}, {(gamma is null ? "equal" : "γ = 3")}")
        );
        Page.Text("## A variance function for `empirical-bayes`");
        Page.Text(
            $"Each day runs x = 1, 3, 10, 30 and 100 with relative errors, and γ = 3; {DataSets:N0} data "
                + "sets. The new reading is at x = 3 on a day in the data."
        );
        Page.Table(
            ["design", "`varianceFunction`", "coefficients", "a new reading"],
            from effects in new[] { false, true }
            from days in new[] { 5, 15 }
            from function in new[] { VarianceFunction.Power, VarianceFunction.Trend }
            let shares = WithFunction(days, effects, function)
            select new[]
            {
                $"{days} days, {(effects ? "levels" : "no effects")}",
                $"`{Phrases.Kebab(function)}`",
                Page.Range(shares[..2]),
                Page.Percent(shares[2]),
            }
        );
        Page.Text("## The `wild-group` bootstrap");
        Page.Text(
            $"Studentized intervals of 400 replicates, in {DataSets / 4} data sets (error 1 "
                + "point) with effects of 1 and γ = 3."
        );
        EffectsLayout[] layouts =
        [
            new(EffectsShape.Mean, 5, 3),
            new(EffectsShape.Levels, 8, 0),
            new(EffectsShape.Slopes, 8, 4),
            new(EffectsShape.Slopes, 15, 4),
        ];
        Page.Table(
            ["groups × size", "coverage"],
            layouts.Select(layout => new[] { $"{layout}", Page.Range(Bootstrapped(layout)) })
        );
    }

    /// <summary>The shares of the columns of the table of new observations.</summary>
    public static double[] NewObservations(int days, bool slopes, double effects, double? gamma, int dataSets) =>
        Replication.Shares(dataSets, replicate =>
        {
            const double At = 5;
            var random = new RandomStream(Scenario.Seed, replicate);
            var all = Enumerable
                .Range(0, days + 1)
                .Select(_ =>
                    (
                        Level: effects * random.NextNormal(),
                        Slope: 20 + (slopes ? effects * random.NextNormal() / 3 : 0),
                        Deviation: gamma is { } df ? 1 / Math.Sqrt(random.NextMeanSquare(df)) : 1
                    )
                )
                .ToArray();
            double Mean(int day, double x) => all[day].Level + (all[day].Slope * x);
            double Measure(int day, double x) => Mean(day, x) + (all[day].Deviation * random.NextNormal());
            var rows = Enumerable.Range(0, days).SelectMany(day => Doses.Select(x => (Day: day, X: x))).ToArray();
            var request = new FitRequest
            {
                Formula = slopes ? "y ~ x + (x | day)" : "y ~ x + (1 | day)",
                Data = DataSource.FromColumns(
                    ("day", rows.Select(row => row.Day)),
                    ("x", rows.Select(row => row.X)),
                    ("y", rows.Select(row => Measure(row.Day, row.X)))
                ),
                Predict = new()
                {
                    Data = DataSource.FromColumns(("x", new[] { At, At }), ("day", new int?[] { 0, null })),
                },
                Calibrate = new()
                {
                    Samples = [new() { Responses = [.. Enumerable.Range(0, 4).Select(_ => Measure(days, At))] }],
                },
            };
            var fit = Analysis.Fit(request, Library.Plain);
            var (known, fresh) = (fit.Predictions[0], fit.Predictions[1]);
            return
            [
                Library.Holds(known.Lower, known.Upper, Mean(0, At)),
                Library.Holds(known.PredictionLower, known.PredictionUpper, Measure(0, At)),
                Library.Holds(fresh.PredictionLower, fresh.PredictionUpper, Measure(days, At)),
                Library.Holds(fit.Calibrations[0], At),
                fit.Warnings.Any(warning => warning.Code != "extrapolation"),
            ];
        });

    private static double[] WithFunction(int days, bool effects, VarianceFunction function) =>
        Replication.Shares(DataSets, replicate =>
        {
            var random = new RandomStream(Scenario.Seed, replicate);
            var all = Enumerable
                .Range(0, days)
                .Select(_ =>
                    (Level: effects ? 0.2 * random.NextNormal() : 0, Share: 0.1 / Math.Sqrt(random.NextMeanSquare(3)))
                )
                .ToArray();
            double Measure(int day, double x) =>
                1 + all[day].Level + (x * (2 + (all[day].Share * random.NextNormal())));
            var rows = Enumerable
                .Range(0, days)
                .SelectMany(day => new[] { 1.0, 3, 10, 30, 100 }.Select(x => (Day: day, X: x)))
                .ToArray();
            var request = new FitRequest
            {
                Formula = effects ? "y ~ x + (1 | day)" : "y ~ x",
                Group = "day",
                Estimator = new() { VarianceFunction = function, Of = "x" },
                Data = DataSource.FromColumns(
                    ("day", rows.Select(row => row.Day)),
                    ("x", rows.Select(row => row.X)),
                    ("y", rows.Select(row => Measure(row.Day, row.X)))
                ),
                Predict = new() { Data = DataSource.FromJson("""{"x": [3], "day": [0]}""") },
            };
            var fit = Analysis.Fit(request, Library.Plain);
            return
            [
                .. fit.Coefficients.Select((each, j) => Library.Holds(each.Lower, each.Upper, 1 + j)),
                Library.Holds(fit.Predictions[0].PredictionLower, fit.Predictions[0].PredictionUpper, Measure(0, 3)),
            ];
        });

    private static string Consensus(int labs, EffectsMethod method, CovarianceType covariance)
    {
        var each = Enumerable.Range(0, labs);
        double[] weights = [.. each.Select(lab => Math.Pow(100, (lab / (labs - 1.0)) - 0.5))];
        var rows = DataSet.Linear(new double[labs], [], [.. each.Select(lab => $"{lab}")], weights: weights);
        var design = rows.With(
            rows.Source with
            {
                HasKnownErrors = true,
                Effects = EffectTerms.InterceptOf("lab", labs) with { Method = method },
            }
        );
        var plan = new SimulationPlan(design, [1], VarianceLaw.Fixed(design, [.. each.Select(_ => 1.0)]), Scenario.Seed)
        {
            Replicates = 5 * DataSets,
            Covariance = covariance,
        };
        return Page.Range(
            EffectSizes.Select(size =>
                EffectsStudy
                    .Run(
                        plan with
                        {
                            Effects = new CoefficientEffects(design, [1], [size]),
                        },
                        new OrdinaryLeastSquares()
                    )
                    .Coefficients[0]
                    .Coverage.Value
            )
        );
    }

    private static double[] Bootstrapped(EffectsLayout layout)
    {
        var plan = layout.Plan(1, 3, 2);
        return Replication.Shares(DataSets / 4, replicate =>
        {
            var fit = FittedModel.Fit(layout.Data(plan.Response(replicate)));
            var found = new Bootstrap(fit, new() { Replicates = 400, Seed = replicate }, []).Run(new Workers(1));
            return
            [
                .. found.Coefficients.Zip(layout.Truth, (each, truth) => Library.Holds(each.Lower, each.Upper, truth)),
            ];
        });
    }
}

using System.Globalization;
using System.Reflection;
using System.Runtime.CompilerServices;
using Hwls.Core.Inference;

namespace Hwls.Tests;

/// <summary>The library as its users call it.</summary>
public sealed class LibraryTests
{
    private static readonly DataSource Assay = DataSource.FromFile(Example("assay.csv"));
    private static readonly FitRequest ByDay = new()
    {
        Data = Assay,
        Formula = "y ~ x",
        Group = "day",
    };

    // By hand: Sxy = 7, Sxx = 5, and the residuals' squares add to 4.2.
    private static readonly FitRequest Line = new()
    {
        Data = DataSource.FromColumns(("x", new[] { 1, 2, 3, 4 }), ("y", new[] { 1.0, 3, 2, 6 })),
        Formula = "y ~ x",
        Estimator = new() { Method = Method.Ols },
        Covariance = CovarianceType.Model,
    };

    [Fact]
    public void A_table_built_in_code_is_fitted_and_predicted_from()
    {
        var fit = Analysis.Fit(Line with { Predict = new() { Data = DataSource.FromJson("""[{"x": 10}]""") } });

        Assert.Equal(1.4, fit.Coefficients[1].Estimate, 1e-12);
        Assert.Equal(Math.Sqrt(4.2 / 2 / 5), fit.Coefficients[1].StandardError, 1e-12);
        Assert.Equal(13.5, fit.Predictions[0].Estimate, 1e-12);
    }

    [Fact]
    public void Null_and_NaN_are_missing_and_labels_stay_text()
    {
        var data = DataSource.FromColumns(
            ("y", new double?[] { 1, 3, double.NaN, null, 5, 9 }),
            ("lab", new[] { "<a>", "<a>", "b", "b", "\"é", "\"é" })
        );

        var fit = Analysis.Fit(
            new()
            {
                Data = data,
                Formula = "y ~ 1",
                Group = "lab",
            }
        );

        Assert.Equal(["<a>", "\"é"], fit.Groups.Select(group => group.Id));
        Assert.Contains(fit.Warnings, warning => warning.Code == "rows-dropped");
    }

    [Fact]
    public void A_request_in_JSON_keeps_its_own_data_or_takes_a_file()
    {
        var own = Analysis.ParseRequest<FitRequest>(
            """{"formula": "y ~ x", "estimator": {"method": "ols"}, "data": {"x": [1, 2, 3, 4], "y": [1, 3, 2, 6]}}"""
        );

        Assert.Equal(1.4, Analysis.Fit(own).Coefficients[1].Estimate, 1e-12);
        Assert.Equal(60, Analysis.Fit(own with { Data = Assay }).Observations);
        Reading.Refuses(
            () => Analysis.ParseRequest<FitRequest>("""{"formula": "y ~ x", "grup": "day"}"""),
            "unknown-field",
            "'group'"
        );
    }

    [Fact]
    public void What_JSON_could_not_say_is_refused_and_never_taken_for_the_default()
    {
        Reading.Refuses(() => Analysis.Fit(Line with { Level = double.NaN }), "invalid-field", "'level'");
        Reading.Refuses(
            () => Analysis.Fit(Line with { Covariance = (CovarianceType)99 }),
            "invalid-field",
            "'covariance'"
        );
        Reading.Refuses(() => Analysis.Fit(Line with { Data = null }), "no-data");
        Reading.Refuses(() => Analysis.Fit(Line with { Data = DataSource.FromJson("{") }), "invalid-json", "FromJson");
        Reading.Refuses(
            () => Analysis.Fit(Line with { Predict = new() { Data = Assay } }),
            "invalid-data",
            "FromColumns"
        );
        Reading.Refuses(
            () =>
                Analysis.Fit(
                    Line with
                    {
                        Data = DataSource.FromColumns(
                            ("x", new[] { 1, 2, 3 }),
                            ("y", new[] { 1, double.PositiveInfinity, 3 })
                        ),
                    }
                ),
            "not-a-number",
            "row 2"
        );
    }

    [Fact]
    public void Every_computation_has_a_text_and_a_page()
    {
        (Response Result, string Says)[] results =
        [
            (Analysis.Fit(Line), "Coefficients"),
            (Analysis.Compare(FromExample<CompareRequest>("compare.json") with { Data = Assay }), "empirical-bayes"),
            (
                Analysis.Variances(
                    new()
                    {
                        Data = Assay,
                        Formula = "y ~ x",
                        Group = "day",
                    }
                ),
                "minque"
            ),
            (
                Analysis.Simulate(
                    FromExample<SimulationRequest>("simulations.json") with
                    {
                        Data = Assay,
                        Replicates = 20,
                        VarianceEstimators = [Core.Variances.VarianceEstimate.Minque],
                    }
                ),
                "intervals from minque"
            ),
            (Analysis.Efficiency(new() { GroupSize = 4, Gamma = 3 }), "fuller-rao"),
            (Analysis.SkewBias(FromExample<SkewBiasRequest>("skew-bias.json")), "Monte Carlo error"),
        ];

        Assert.All(results, each =>
        {
            Assert.Contains(each.Says, each.Result.ToText(), StringComparison.Ordinal);
            Assert.Contains(each.Says, each.Result.ToHtml(), StringComparison.Ordinal);
        });
    }

    [Fact]
    public void A_comparison_says_which_method_could_not_run()
    {
        string text = Analysis
            .Compare(
                new()
                {
                    Data = Line.Data,
                    Formula = "y ~ x",
                    Estimators = [new() { Method = Method.Ols }, new() { Method = Method.Adaptive }],
                }
            )
            .ToText();

        Assert.Matches(@"x +ols +1\.40 ", text);
        Assert.Contains("For adaptive: It could not run", text, StringComparison.Ordinal);
    }

    [Fact]
    public void Progress_rises_to_the_number_of_replicates()
    {
        List<WorkProgress> seen = [];

        Analysis.Fit(
            ByDay with
            {
                Bootstrap = new() { Replicates = 50_000 },
            },
            new() { Progress = new Listener(seen.Add) }
        );

        Assert.True(seen.Count > 2);
        Assert.Equal(seen.OrderBy(step => step.Completed), seen);
        Assert.Equal(new(50_000, 50_000), seen[^1]);
    }

    [Fact]
    public void Cancellation_stops_it_part_way()
    {
        using var source = new CancellationTokenSource();
        long completed = 0;
        var listener = new Listener(step =>
        {
            completed = step.Completed;
            if (completed > 0)
            {
                source.Cancel();
            }
        });

        Assert.Throws<OperationCanceledException>(() =>
            Analysis.Fit(
                ByDay with
                {
                    Bootstrap = new() { Replicates = 1_000_000 },
                },
                new() { Progress = listener, Threads = 2 },
                source.Token
            )
        );
        Assert.InRange(completed, 1, 500_000);
    }

    [Fact]
    public void The_callers_culture_changes_nothing_and_is_kept()
    {
        var request = ByDay with
        {
            Bootstrap = new() { Replicates = 2000, Seed = -1 },
        };
        string[] Written() =>
            Analysis.Fit(request) is var fit ? [fit.ToJson(), fit.ToText(), fit.ToHtml().Undated()] : [];
        var odd = (CultureInfo)CultureInfo.InvariantCulture.Clone();
        odd.NumberFormat.NumberDecimalSeparator = ",";
        odd.NumberFormat.NegativeSign = "−";

        CultureInfo.CurrentCulture = odd;
        string[] inOdd = Written();
        Assert.Same(odd, CultureInfo.CurrentCulture);

        CultureInfo.CurrentCulture = CultureInfo.InvariantCulture;
        Assert.Equal(Written(), inOdd);
    }

    [Fact]
    public void Plots_are_kept_unless_declined()
    {
        Assert.Contains("<svg", Analysis.Fit(ByDay).ToHtml(), StringComparison.Ordinal);
        Assert.DoesNotContain(
            "<svg",
            Analysis.Fit(ByDay, new() { WithPlots = false }).ToHtml(),
            StringComparison.Ordinal
        );
    }

    [Fact]
    public void A_result_holds_nothing_of_the_work_that_made_it()
    {
        var fit = Analysis.Fit(ByDay with { Bootstrap = new(), Include = [Extra.Rows, Extra.Replicates] });
        HashSet<object> reached = new(ReferenceEqualityComparer.Instance);

        Reach(fit, reached);

        Assert.Contains(reached, part => part is Plot);
        Assert.DoesNotContain(reached, part =>
            part is Delegate
            || (part is not Enum && part.GetType().Namespace?.StartsWith("Hwls.Core", StringComparison.Ordinal) == true)
        );
    }

    [Fact]
    public void The_service_sees_no_internals() =>
        Assert.All(new[] { typeof(Analysis).Assembly, typeof(DataSet).Assembly }, assembly =>
            Assert.DoesNotContain(assembly.GetCustomAttributes<InternalsVisibleToAttribute>(), friend =>
                friend.AssemblyName.StartsWith("Hwls.Service", StringComparison.Ordinal)
            )
        );

    private static string Example(string name) => Path.Combine(AppContext.BaseDirectory, "examples", name);

    private static T FromExample<T>(string name) => Analysis.ParseRequest<T>(File.ReadAllText(Example(name)));

    private static void Reach(object? part, HashSet<object> reached)
    {
        if (part is null or string || part.GetType().IsPrimitive || !reached.Add(part))
        {
            return;
        }

        var fields = part.GetType().GetFields(BindingFlags.Instance | BindingFlags.Public | BindingFlags.NonPublic);
        foreach (
            object? inner in part is Array items ? items.Cast<object?>() : fields.Select(field => field.GetValue(part))
        )
        {
            Reach(inner, reached);
        }
    }

    private sealed class Listener(Action<WorkProgress> hear) : IProgress<WorkProgress>
    {
        public void Report(WorkProgress value) => hear(value);
    }
}

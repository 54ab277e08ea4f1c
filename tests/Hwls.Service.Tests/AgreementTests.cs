using System.Text.Json;
using Hwls.Tests;

namespace Hwls.Service.Tests;

/// <summary>
/// Whatever succeeds as JSON succeeds in every format, as a job, and in a comparison, with the same result.
/// </summary>
[Trait("Speed", "Slow")]
public sealed class AgreementTests(InProcess service) : IClassFixture<InProcess>
{
    private static readonly string[] Formulas =
    [
        "y ~ 1",
        "y ~ x",
        "y ~ 0 + x",
        "log(y) ~ log(x)",
        "y/z ~ x",
        "y ~ kind",
        "y ~ x * kind",
        "y ~ x + z",
        "y ~ factor(x > 4)",
        "y ~ pmin(x, 5)",
        "y ~ I(x * (kind == 'a'))",
        "y ~ a * x^b",
        "I(2 * x) ~ x",
        "y ~ I(x * 1e-40)",
    ];

    private static readonly string[] Estimators =
    [
        "{}",
        """{"method": "ols"}""",
        """{"method": "iterated"}""",
        """{"method": "plug-in"}""",
        """{"method": "gls"}""",
        """{"method": "gls", "of": "z", "fixed": {"power": 1}}""",
        """{"method": "adaptive", "combine": {"by": "z"}}""",
        """{"method": "gls", "varianceFunction": "log-linear", "varianceFormula": "~ kind"}""",
        """{"varianceModel": "log-linear", "varianceFormula": "~ log(z)"}""",
        """{"varianceModel": "power-of-mean"}""",
    ];

    private static readonly string[] Options =
    [
        """ "level": 0.9 """,
        """ "group": "day" """,
        """ "weights": "z" """,
        """ "group": "day", "covariance": "jackknife" """,
        """ "bootstrap": {"replicates": 50, "seed": 1} """,
        """ "group": "kind", "bootstrap": {"replicates": 50, "seed": 1, "interval": "bca"} """,
    ];

    public static TheoryData<int> Seeds => [.. Enumerable.Range(0, 6)];

    [Theory]
    [MemberData(nameof(Seeds))]
    public async Task Every_way_of_asking_agrees(int seed)
    {
        var random = new Random(seed);
        List<(JsonNode Request, JsonNode Result, string Job)> fitted = [];
        foreach (var request in Enumerable.Range(0, 20).Select(_ => Draw(random)))
        {
            var reply = await service.Client.PostAsync("/v1/fit", request, []);
            Assert.True(reply.Status is 200 or 422, $"{reply} for {request.ToJsonString()}");
            if (reply.Status == 200)
            {
                fitted.Add((request, reply.Json, await service.Client.SubmitAsync(request)));
            }
        }

        Assert.InRange(fitted.Count, 12, 20);
        foreach (var (request, result, job) in fitted)
        {
            Assert.True(JsonNode.DeepEquals(result, await service.Client.ResultAsync(job)), request.ToJsonString());
            var compared = await CompareAsync(request);
            Assert.True(
                JsonNode.DeepEquals(WithFixesMarked(result), WithFixesMarked(compared)),
                request.ToJsonString()
            );
            foreach (string accept in new[] { "Accept: text/plain", "Accept: text/html" })
            {
                var report = await service.Client.PostAsync("/v1/fit", request, accept);
                Assert.True(
                    report.Status == 200 && report.Body.Contains("Coefficients", StringComparison.Ordinal),
                    $"{report} for {request.ToJsonString()}"
                );
                Assert.False(
                    report.Body.Contains("could not be drawn", StringComparison.Ordinal),
                    request.ToJsonString()
                );
                Assert.Equal(
                    report.Body.Undated(),
                    (await service.Client.ReadAsync($"/v1/jobs/{job}", accept)).Body.Undated()
                );
            }
        }
    }

    [Fact]
    public async Task In_a_comparison_only_the_method_that_needs_a_column_fails_for_it()
    {
        var request = Repository.Assay(
            """
            "predict": {"data": {"x": 5}},
            "estimators": [{}, {"varianceModel": "log-linear", "varianceFormula": "~ day"}, {"method": "gls", "of": "absent"},
              {"method": "gls", "varianceFunction": "log-linear", "varianceFormula": "~ log(x)"}]
            """
        );
        var compared = await service.Client.ComputeAsync("/v1/compare", request);
        Assert.Equal(
            [null, "unknown-column", "unknown-column", "non-finite-term"],
            compared.All("fits").Select(fit => fit?["error"]?.Text("code"))
        );
    }

    private static JsonObject Draw(Random random)
    {
        string Any(string[] choices) => choices[random.Next(choices.Length)];
        int digits = random.Next(4);
        double[] x = [.. Enumerable.Range(0, 24).Select(row => 1.0 + (row / 3))];
        var data = new
        {
            x,
            y = x.Select(level => Math.Round(3 + (2 * level) + random.NextDouble(), digits)).ToArray(),
            z = x.Select(_ => Math.Round(1 + random.NextDouble(), 2)).ToArray(),
            kind = x.Select((_, row) => "ab"[row % 2]),
            day = x.Select((_, row) => row % 5),
        };
        string formula = Any(Formulas);
        string start = formula.Contains('^', StringComparison.Ordinal) ? """{"a": 1, "b": 1}""" : "null";
        return Json.Parse(
                $$"""{"formula": "{{formula}}", "start": {{start}}, "estimator": {{Any(Estimators)}}, {{Any(Options)}}, "data": {{JsonSerializer.Serialize(data)}} }"""
            )
            .AsObject();
    }

    // A fix patches the request that it answers: 'estimator' in a fit, and 'estimators' in a comparison.
    private static JsonNode? WithFixesMarked(JsonNode? result)
    {
        var marked = result?.DeepClone();
        foreach (var warning in marked?.All("warnings").OfType<JsonObject>() ?? [])
        {
            warning["fix"] = warning["fix"] is not null;
        }

        return marked;
    }

    // Beside a method whose column has a missing value, which must cost the other no row.
    private async Task<JsonNode?> CompareAsync(JsonNode fit)
    {
        var request = fit.DeepClone().AsObject();
        request["estimators"] = Json.Parse($$"""[{{request["estimator"]}}, {"method": "gls", "of": "gappy"}]""");
        request.Remove("estimator");
        request
            .At("data")
            ?.AsObject()
            .Add("gappy", new JsonArray([null, .. Enumerable.Range(1, 23).Select(value => JsonValue.Create(value))]));
        return (await service.Client.ComputeAsync("/v1/compare", request)).At("fits.0.result");
    }
}

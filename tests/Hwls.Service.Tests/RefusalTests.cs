namespace Hwls.Service.Tests;

[Trait("Speed", "Slow")]
public sealed class RefusalTests(InProcess service) : IClassFixture<InProcess>
{
    [Theory]
    [InlineData(""" "covarience": "model" """, 400, "unknown-field", "Did you mean 'covariance'?")]
    [InlineData(""" "method": "ols" """, 400, "unknown-field", "inside 'estimator'")]
    [InlineData(
        """ "bootstrap": {"replicate": 5} """,
        400,
        "unknown-field",
        "'bootstrap.replicate'. Did you mean 'replicates'?"
    )]
    [InlineData(
        """ "estimator": {"method": "empirical_bayes"} """,
        400,
        "invalid-field",
        "Did you mean 'empirical-bayes'?"
    )]
    [InlineData(
        """ "estimator": {"steps": 2} """,
        400,
        "invalid-option",
        "'steps' is an option of methods 'iterated', 'plug-in', 'gls'"
    )]
    [InlineData(
        """ "estimator": {"method": "plug-in", "variance": "minque", "lambda": 1} """,
        400,
        "invalid-option",
        "'lambda'"
    )]
    [InlineData(""" "estimator": {"method": "gls", "fixed": {"rate": 1}} """, 400, "invalid-option", "'rate'")]
    [InlineData(
        """ "bootstrap": {"replicates": 2.5} """,
        400,
        "invalid-field",
        "'bootstrap.replicates' must be a whole number"
    )]
    [InlineData(""" "include": [null] """, 400, "invalid-field", "'include[0]'")]
    [InlineData(""" "predict": {"data": null} """, 400, "invalid-field", "'predict.data'")]
    [InlineData(""" "level": 95 """, 400, "invalid-option", "0.95")]
    [InlineData(""" "formula": null """, 400, "invalid-field", "'formula' must be a string")]
    [InlineData(""" "groups": [] """, 400, "invalid-data", "exactly one")]
    [InlineData(""" "formula": "y ~ X1" """, 400, "unknown-column", "'X1'")]
    [InlineData(""" "targets": {"t": "1 / slope"} """, 400, "unknown-coefficient", "'slope'")]
    [InlineData(""" "data": {"day": [1, 2, 3], "x": [1, 2], "y": [1, 2, 3]} """, 400, "ragged-columns", "'x' has 2")]
    [InlineData(
        """ "data": {"day": 1, "x": [1, 2, 3], "y": [1, "high", 3]} """,
        400,
        "not-a-number",
        "'high' at row 2"
    )]
    [InlineData(""" "data": {"day": 1, "x": [1, 2], "y": [1, 2]} """, 422, "too-few-rows", "at least 3")]
    [InlineData(
        """ "data": {"day": 1, "x": [1, 2, 3, 4], "y": [1, null, 3, 5]}, "missing": "refuse" """,
        422,
        "missing-value",
        "row 2"
    )]
    [InlineData(
        """ "data": {"day": 1, "x": [1, 2, 3], "y": [1, 2, 4], "w": [1, -1, 1]}, "weights": "w" """,
        422,
        "negative-weight",
        "row 2"
    )]
    [InlineData(
        """ "data": {"day": 1, "x": [0, 0, 0, 1], "y": [1, 2, 4, 9]}, "covariance": "hc3" """,
        422,
        "high-leverage",
        "row 4"
    )]
    [InlineData(""" "formula": "y ~ log(x)" """, 422, "non-finite-term", "'log(x)' is not finite at rows 1, 5, 9")]
    [InlineData(""" "formula": "y ~ x + I(2*x)" """, 422, "collinear-terms", "'I(2 * x)' is collinear with term 'x'")]
    [InlineData(""" "estimator": {"method": "gls", "of": "x"} """, 422, "zero-under-power", "constant-plus")]
    [InlineData(""" "group": "y", "estimator": {"method": "adaptive"} """, 422, "small-groups", "'combine'")]
    [InlineData(""" "tests": {"twice": ["x = 0", "2 * x = 0"]} """, 422, "redundant-test", "'twice'")]
    [InlineData(
        """ "formula": "y ~ x + factor(day)", "predict": {"data": {"x": 1, "day": 16}} """,
        422,
        "unknown-level",
        "'16'"
    )]
    [InlineData(""" "formula": "y ~ a * log(x - b)", "start": {"a": 1, "b": 0.5} """, 422, "bad-start", "rows 1, 5")]
    [InlineData(""" "formula": "y ~ a * b * x", "start": {"a": 1, "b": 1} """, 422, "not-identified", "parameters 'a'")]
    [InlineData(""" "bootstrap": {"replicates": 10000001} """, 413, "limit-exceeded", "10,000,000")]
    public async Task A_bad_request_is_told_the_place_and_the_remedy(
        string fields,
        int status,
        string code,
        string mention
    ) => (await service.Client.PostAsync("/v1/fit", Repository.Assay(fields), [])).ExpectProblem(status, code, mention);

    [Theory]
    [InlineData("", "", "no-data", "empty")]
    [InlineData("", """{"formula": "y ~ x",}""", "invalid-json", "line 1")]
    [InlineData("", """{"formula": "y ~ x"} {}""", "invalid-json", "byte 22")]
    [InlineData("", """{"formula": "y ~ x", "formula": "y ~ 1"}""", "duplicate-field", "'formula' twice")]
    [InlineData("", """{"formula": "\ud800"}""", "invalid-json", "Unicode")]
    [InlineData("", """[{"x": 1}]""", "invalid-field", "an object")]
    [InlineData("", "x,y\n1,2", "missing-field", "'formula' is required")]
    [InlineData("?formula=y~x+z", "x,y,z\n1,2,3", "invalid-formula", "%2B")]
    [InlineData("?formula=y~x&groups=g", "x,y\n1,2", "unknown-field", "Did you mean 'group'?")]
    [InlineData("?formula=y~x&formula=y~1", "x,y\n1,2", "duplicate-field", "twice")]
    [InlineData("?formula=y~x&replicates=many", "x,y\n1,2", "invalid-field", "replicates")]
    [InlineData("?method=ols", """{"formula": "y ~ x"}""", "unknown-field", "put them in the JSON")]
    public async Task So_is_one_that_cannot_be_read(string query, string body, string code, string mention) =>
        (await service.Client.PostAsync($"/v1/fit{query}", body, [])).ExpectProblem(400, code, mention);

    [Fact]
    public async Task Wrong_routes_and_methods_are_problems_too()
    {
        (await service.Client.ReadAsync("/v1/fitting")).ExpectProblem(404, "unknown-route", "/swagger");
        (await service.Client.ReadAsync("/v1/fit")).ExpectProblem(405, "wrong-method", "POST");
    }

    /// <summary>
    /// Replaces one or two values of a working example with ones that are extreme or of the wrong kind.
    /// </summary>
    [Theory]
    [InlineData(
        "/v1/fit",
        """ "targets": {"t": "1 / x"}, "tests": {"a": ["x = 1"]}, "predict": {"data": {"x": [5], "day": [1]}}, "level": 0.9, "include": ["rows"], "bootstrap": {"replicates": 20, "seed": 1}, "calibrate": {"samples": [{"responses": [1], "weight": 1, "group": 1}]} """
    )]
    [InlineData(
        "/v1/fit",
        """ "formula": "y ~ a + b * x^c", "start": {"a": 0.1, "b": 0.1, "c": 1}, "estimator": {"method": "gls", "fixed": {"power": 0.5}, "maxIterations": 20}, "calibrate": {"samples": [{"responses": [1]}]} """
    )]
    [InlineData(
        "/v1/compare",
        """ "estimators": [{"gammaBounds": [1, 10], "varianceModel": "power-of-mean"}, {"method": "adaptive", "combine": {"by": "x", "minSize": 5}}, {"method": "plug-in", "lambda": 1}, {"method": "maximum-likelihood"}, {"method": "gls", "varianceFunction": "constant-plus-power"}] """
    )]
    [InlineData(
        "/v1/variances",
        """ "estimators": ["minque", "bayes", "rebe-weighted"], "draws": 100, "priorDf": 4, "priorMean": 1, "signalToNoise": 1 """
    )]
    [InlineData(
        "/v1/simulations",
        """ "coefficients": [1, 2], "replicates": 20, "variances": {"model": "inverse-gamma", "gamma": 3, "scale": 1, "meanPower": 1}, "errors": {"distribution": "t", "df": 5}, "estimators": [{}], "varianceEstimators": ["minque"] """
    )]
    [InlineData(
        "/v1/fit",
        """ "estimator": {"method": "auto"}, "tests": {"a": ["x = 1"]}, "predict": {"data": {"x": [5], "day": [1]}}, "bootstrap": {"replicates": 4, "seed": 1}, "calibrate": {"samples": [{"responses": [1], "group": 1}]} """
    )]
    [InlineData(
        "/v1/simulations",
        """ "formula": "y ~ x + (1 | day)", "coefficients": [1, 2], "effects": {"standardDeviations": [1, 0]}, "variances": {"model": "inverse-gamma", "gamma": 3, "scale": 1}, "replicates": 4 """
    )]
    public async Task No_change_to_a_request_causes_a_500(string route, string fields)
    {
        string[] oddities =
        [
            "0",
            "-1",
            "1",
            "2",
            "0.5",
            "1e-300",
            "1e-90",
            "1e90",
            "1e300",
            "-1e300",
            "null",
            "\"\"",
            "\"x\"",
            "\"\\u0000<\"",
            "[]",
            "[0]",
            "{}",
            "true",
        ];
        var random = new Random(1);
        int answered = 0;
        for (int round = 0; round < 400; round++)
        {
            var request = Repository.Assay(fields);
            for (int change = random.Next(1, 3); change > 0; change--)
            {
                JsonNode[] places =
                [
                    .. Descend(request)
                        .Where(node =>
                            !node.GetPath().StartsWith("$.data.", StringComparison.Ordinal) || random.Next(15) == 0
                        ),
                ];
                places[random.Next(places.Length)].ReplaceWith(JsonNode.Parse(oddities[random.Next(oddities.Length)]));
            }

            var reply = await service.Client.PostAsync(route, request, "Accept: application/json");
            Assert.True(reply.Status is 200 or 202 or 400 or 413 or 422, $"{reply.Body} for {request.ToJsonString()}");
            answered += reply.Status == 200 ? 1 : 0;
            if (reply.Status == 202)
            {
                await service.Client.DeleteJobAsync(reply.Json.Text("id"));
            }
            else if (route == "/v1/fit" && round % 2 == 0)
            {
                // What has a result has a page with all its figures, and what has none is refused for the same reason.
                var page = await service.Client.PostAsync(route, request, "Accept: text/html");
                Assert.Equal(reply.Status, page.Status);
                Assert.Contains(
                    reply.Status == 200 ? "<h2>Coefficients</h2>" : reply.Json.Text("code"),
                    page.Body,
                    StringComparison.Ordinal
                );
                Assert.DoesNotContain("could not be drawn", page.Body, StringComparison.Ordinal);
            }
        }

        Assert.InRange(answered, 20, 380);

        static IEnumerable<JsonNode> Descend(JsonNode parent) =>
            (parent is JsonObject members ? members.Select(member => member.Value) : parent as JsonArray ?? [])
                .OfType<JsonNode>()
                .SelectMany(child => Descend(child).Prepend(child));
    }
}

namespace Hwls.Service.Tests;

public sealed class PointerTests(InProcess service) : IClassFixture<InProcess>
{
    [Theory]
    [InlineData(""" "formula": "y ~ x +" """, "/formula")]
    [InlineData(""" "formula": "y ~ dose" """, "/formula")]
    [InlineData(""" "formula": "y ~ x + I(2 * x)" """, "/formula")]
    [InlineData(""" "group": "dya", "title": "dya" """, "/group")]
    [InlineData(""" "weights": "w" """, "/weights")]
    [InlineData(""" "level": 95 """, "/level")]
    [InlineData(""" "levle": 0.9 """, "/levle")]
    [InlineData(""" "where": "x >" """, "/where")]
    [InlineData(""" "where": "z > 1" """, "/where")]
    [InlineData(""" "where": "x > 99" """, "/where")]
    [InlineData(""" "estimator": {"method": "olls"} """, "/estimator/method")]
    [InlineData(""" "estimator": {"method": "iterated", "steps": -1} """, "/estimator/steps")]
    [InlineData(""" "estimator": {"method": "ols", "steps": 1} """, "/estimator/steps")]
    [InlineData(""" "estimator": {"varianceModel": "log-linear"} """, "/estimator/varianceFormula")]
    [InlineData(
        """ "estimator": {"varianceModel": "log-linear", "varianceFormula": "~ ("} """,
        "/estimator/varianceFormula"
    )]
    [InlineData(""" "estimator": {"method": "iterated"}, "formula": "y ~ x + (1 | day)" """, "/estimator/method")]
    [InlineData(""" "covariance": "cautious" """, "/covariance")]
    [InlineData(""" "bootstrap": {"replicates": 0} """, "/bootstrap/replicates")]
    [InlineData(""" "bootstrap": {"replicates": 1e9} """, "/bootstrap/replicates")]
    [InlineData(""" "targets": {"a/b.c~": "z"} """, "/targets/a~1b.c~0")]
    [InlineData(""" "targets": {"a/b.c": true} """, "/targets/a~1b.c")]
    [InlineData(""" "tests": {"t": ["x ="]} """, "/tests/t")]
    [InlineData(""" "predict": {"data": {"z": [1]}} """, "/predict/data")]
    [InlineData(""" "calibrate": {"samples": [{"responses": [1]}, {}]} """, "/calibrate/samples/1/responses")]
    [InlineData(""" "calibrate": {"samples": [{"responses": []}]} """, "/calibrate/samples/0/responses")]
    [InlineData(""" "calibrate": {"where": "x == 0", "id": "name"} """, "/calibrate/id")]
    [InlineData(""" "summary": {"sd": "s", "size": "x"} """, "/summary/sd")]
    [InlineData(""" "detection": {"alpha": 2} """, "/detection/alpha")]
    [InlineData(""" "formula": "y ~ logistic4(x)", "bounds": {"floor": [0, 1]} """, "/bounds/floor")]
    public async Task A_problem_points_at_the_field_at_fault(string fields, string expected)
    {
        var reply = await service.Client.PostAsync("/v1/fit", Repository.Assay(fields), []);
        Assert.True(reply.Status >= 400 && $"{reply.Json["pointer"]}" == expected, reply.Body);
    }

    [Theory]
    [InlineData("/v1/fit?formula=y~x&group=dya", "/group")]
    [InlineData("/v1/fit?formula=y~x+day", "/formula")]
    [InlineData("/v1/fit?formula=y~x&range=Z9:Z99", "/table")]
    [InlineData("/v1/fits?formula=y~x&by=day,plate", "/by/1")]
    [InlineData("/v1/fit?group=day", "/formula")]
    public async Task A_query_option_counts_as_the_field_that_it_sets(string route, string expected) =>
        Assert.Equal(
            expected,
            (await service.Client.PostAsync(route, Repository.AssayCsv, [])).Expect(400).Text("pointer")
        );

    [Theory]
    [InlineData("{")]
    [InlineData("""{"formula": "y ~ x", "data": {"x": [1, 2], "y": [1, 2]}}""")]
    public async Task A_problem_of_no_one_field_has_no_pointer(string body)
    {
        var reply = await service.Client.PostAsync("/v1/fit", body, []);
        Assert.InRange(reply.Status, 400, 422);
        Assert.DoesNotContain("pointer", reply.Json.AsObject());
    }
}

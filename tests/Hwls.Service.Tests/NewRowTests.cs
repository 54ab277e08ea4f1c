namespace Hwls.Service.Tests;

/// <summary>
/// Predictions and calibrations read their columns as the fit did. The data are exact, so the answers are known.
/// </summary>
public sealed class NewRowTests(InProcess service) : IClassFixture<InProcess>
{
    // area = istd × x/10, y = blank + 2x, both = t + 10T, byDay = 2x + 100 on day b, byLevel = 1 to 5, bent = 2x −
    // x²/100.
    private const string Data = """
        "data": {"x": [1, 2, 3, 4, 5, 6, 7, 8], "istd": [10, 20, 10, 40, 10, 20, 30, 10], "area": [1, 4, 3, 16, 5, 12, 21, 8],
          "blank": [1, 0, 2, 1, 0, 3, 1, 0], "y": [3, 4, 8, 9, 10, 15, 15, 16],
          "t": [1, 2, 3, 4, 5, 6, 7, 8], "T": [1, 2, 1, 2, 1, 2, 1, 2], "both": [11, 22, 13, 24, 15, 26, 17, 28],
          "day": ["a", "b", "a", "b", "a", "b", "a", "b"], "byDay": [2, 104, 6, 108, 10, 112, 14, 116],
          "level": ["1.1", "1.10", "a", "b", "c", "1.10", "a", "b"], "byLevel": [1, 2, 3, 4, 5, 2, 3, 4],
          "bent": [1.99, 3.96, 5.91, 7.84, 9.75, 11.64, 13.51, 15.36]}
        """;

    [Theory]
    [InlineData("area/istd ~ x", "x", """ "responses": [25], "data": {"istd": 50} """, 5)]
    [InlineData("log(area/istd) ~ log(x)", "x", """ "responses": [25], "data": {"istd": 100} """, 2.5)]
    [InlineData("I(-blank + y) ~ x", "x", """ "responses": [9, 11], "data": {"blank": 3} """, 3.5)]
    [InlineData("both ~ t + T", "t", """ "responses": [23], "data": {"T": 2} """, 3)]
    [InlineData("both ~ t + T", "T", """ "responses": [18], "data": {"t": 3} """, 1.5)]
    [InlineData("byDay ~ x + day", "x", """ "responses": [107], "group": "b" """, 3.5)]
    [InlineData("byDay ~ x + I(day == 'b')", "x", """ "responses": [107], "group": "b" """, 3.5)]
    [InlineData("bent ~ x + I(x^2)", "x", """ "responses": [0.9975] """, 0.5)]
    [InlineData("bent ~ x + I(x^2)", "x", """ "responses": [19] """, 10)]
    public async Task A_sample_is_found(string formula, string solveFor, string sample, double expected) =>
        Assert.Equal(
            expected,
            (await CalibrateAsync(formula, solveFor, sample)).Expect(200).Number("calibrations.0.estimate"),
            1e-8
        );

    [Theory]
    [InlineData("area/istd ~ x", "x", """ "responses": [25] """, "unknown-column", "must give column 'istd'")]
    [InlineData("I(y/x) ~ x", "x", """ "responses": [2] """, "invalid-formula", "whose 'x' is unknown")]
    [InlineData("both ~ t + T", "t", """ "responses": [23], "data": {"t": 2} """, "unknown-column", "no column 'T'")]
    [InlineData(
        "byDay ~ x + day",
        "x",
        """ "responses": [7], "group": "b", "data": {"day": "a"} """,
        "invalid-option",
        "Remove one"
    )]
    public async Task A_sample_that_could_be_misread_is_refused(
        string formula,
        string solveFor,
        string sample,
        string code,
        string mention
    ) => (await CalibrateAsync(formula, solveFor, sample)).ExpectProblem(400, code, mention);

    [Fact]
    public async Task Text_levels_that_look_like_one_number_stay_apart_in_JSON_files_and_new_rows()
    {
        var fit = await service.Client.FitAsync(
            $$"""{"formula": "byLevel ~ 0 + level", {{Data}}, "predict": {"data": {"level": ["1.10", "1.1"]} } }"""
        );
        Assert.Equal([2, 1], fit.Numbers("predictions.*.estimate").Select(value => Math.Round(value, 9)));

        var file = await service.Client.ComputeAsync("/v1/fit?formula=y~k", "k,y\n1.1,1\n1.10,2\na,3\nb,4\nc,5\nc,6\n");
        Assert.Equal(["(Intercept)", "k1.10", "ka", "kb", "kc"], file.Texts("coefficients.*.name"));
    }

    [Fact]
    public async Task A_new_observation_has_the_variance_of_its_level_on_a_standard_and_beside_it()
    {
        var fit = await service.Client.FitAsync(Standards(""" "predict": {"data": {"x": [10, 100, 101]}} """));
        double[] widths =
        [
            .. fit.Numbers("predictions.*.predictionUpper")
                .Zip(fit.Numbers("predictions.*.predictionLower"), (upper, lower) => upper - lower),
        ];
        Assert.InRange(widths[2] / widths[1], 0.7, 1.5);
        Assert.InRange(widths[1] / widths[0], 5, 20);
    }

    [Theory]
    [InlineData(""" "predict": {"data": {"x": 10}}, """, true)]
    [InlineData(""" "calibrate": {"samples": [{"responses": [20]}]}, """, true)]
    [InlineData("", false)]
    public async Task OLS_warns_when_it_pools_unequal_variances_for_a_new_observation(string asked, bool warns)
    {
        var fit = await service.Client.FitAsync(Standards($$"""{{asked}} "estimator": {"method": "ols"} """));
        Assert.Equal(warns, fit.WarningCodes().Contains("unequal-variances"));
    }

    // Triplicates at 10% below, on and 10% above the line y = 2x.
    private static string Standards(string fields)
    {
        double[] x =
        [
            .. new double[] { 1, 3, 10, 30, 100, 300, 1000 }.SelectMany(level => Enumerable.Repeat(level, 3)),
        ];
        var y = x.Select((level, row) => 2 * level * (0.9 + (0.1 * (row % 3))));
        return $$"""{"formula": "y ~ x", "data": {{System.Text.Json.JsonSerializer.Serialize(new { x, y })}}, {{fields}} }""";
    }

    private Task<Reply> CalibrateAsync(string formula, string solveFor, string sample) =>
        service.Client.PostAsync(
            "/v1/fit",
            $$"""{"formula": "{{formula}}", "group": "day", {{Data}}, "calibrate": {"solveFor": "{{solveFor}}", "samples": [{ {{sample}} }]} }""",
            []
        );
}

namespace Hwls.Tests;

/// <summary>What a message tells the user to do must be possible, and must help.</summary>
public sealed class AdviceTests
{
    [Fact]
    public void Auto_recommends_neither_itself_nor_an_option_that_it_refuses() => Writing.ForSeeds(60, random =>
        {
            var study = new Study(random.Next(2, 6), Seed: random.Next()) { Deviation = x => 0.05 * x * x };
            string group = random.Pick("", """, "group": "day" """);

            var fit = Requests.Of(study.Rows(), random.Pick("y ~ x", "y ~ 1"), Requests.Auto + group).Fit();

            Assert.All(fit.Warnings, warning => Assert.DoesNotMatch("'auto'|maxIterations", warning.Message));
        });

    [Fact]
    public void A_response_of_words_is_not_told_to_list_them_as_missing()
    {
        var refusal = Assert.Throws<RefusalException>(() => Reading.Fit("x,y\n1,low\n2,mid\n3,high\n", "y ~ x"));

        Assert.Contains("'y'", refusal.Message);
        Assert.DoesNotContain("missingValues", refusal.Message);
    }

    [Theory]
    [InlineData(34.9, "below", "Dilute it less")]
    [InlineData(15, "above", "Dilute the sample")]
    public void A_sample_outside_a_falling_line_is_told_its_side(double cq, string side, string remedy)
    {
        string fields = FormattableString.Invariant(
            $$""" "calibrate": {"samples": [{"responses": [{{cq}}]}]}, "detection": {} """
        );

        var fit = Reading.Fit("n,cq\n100,31.6\n1000,28.2\n10000,25\n100000,21.6\n", "cq ~ log10(n)", fields);

        Assert.Matches($"{side}.*{remedy}", fit.Message("extrapolation"));
        Assert.Contains("qPCR", fit.Message("limit-undefined"));
    }
}

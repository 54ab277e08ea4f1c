namespace Hwls.Tests;

/// <summary>Over its internal standard, the area of zinc is twice its amount, and that of lead three times.</summary>
public sealed class ListedSampleTests
{
    private const string Formula = "area / istd ~ x";
    private const string Zinc = "metal,x,area,istd\nzinc,1,1.9,1\nzinc,1,2.1,1\nzinc,4,7.9,1\nzinc,4,8.1,1\n";
    private const string Lead = "lead,1,2.9,1\nlead,1,3.1,1\nlead,4,11.9,1\nlead,4,12.1,1\n";

    [Fact]
    public void Each_replicate_has_its_own_internal_standard() =>
        Assert.Equal(
            2.5,
            Reading.Fit(Zinc, Formula, Sample(""" "data": {"istd": [3, 4]} """)).Calibrations[0].Estimate,
            1e-9
        );

    [Theory]
    [InlineData(Formula, """ "data": {"istd": [3, 4, 5]} """, "each of the 2 readings")]
    [InlineData("area ~ x * metal", """ "data": {"metal": ["zinc", "lead"]} """, "may differ between replicates")]
    [InlineData("area ~ x", """ "key": {"metal": "zinc"} """, "without 'by'")]
    public void What_would_be_misread_is_refused(string formula, string fields, string words) =>
        Reading.Refuses(() => Reading.Fit(Zinc + Lead, formula, Sample(fields)), "invalid-option", words);

    [Fact]
    public void A_sample_with_a_key_is_read_by_that_fit_alone()
    {
        var fits = ByMetal("lead").Fits;

        Assert.Empty(fits[0].Result?.Calibrations ?? throw new InvalidOperationException("Zinc was not fitted."));
        Assert.Equal(6, fits[1].Result?.Calibrations[0].Estimate ?? 0, 1e-9);
        Reading.Refuses(() => ByMetal("tin"), "invalid-option", "metal tin", "metal zinc");
    }

    private static FitsResponse ByMetal(string metal)
    {
        var request = Reading.Request(
            "area ~ x",
            $$""" "by": ["metal"], {{Sample($$""" "key": {"metal": "{{metal}}"} """)}}"""
        );
        return Analysis.Fits(
            request.As<FitsRequest>() with
            {
                Data = DataSource.FromBytes(Encoding.UTF8.GetBytes(Zinc + Lead)),
            }
        );
    }

    private static string Sample(string fields) =>
        $$""" "calibrate": {"samples": [{"responses": [12, 24], {{fields}} }]} """;
}

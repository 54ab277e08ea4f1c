namespace Hwls.Tests;

/// <summary>Amounts that a sheet holds only as labels, or shows otherwise than it stores.</summary>
public sealed class LabelAmountTests
{
    // The standards lie on y = 1 + 2·amount, but for misses that cancel.
    private const string Sheet =
        "name,y\nStd A,3.1\nStd A,2.9\nStd B,11.1\nStd B,10.9\nStd C,21.1\nStd C,20.9\nSerum 1,7\n";

    private const string Lookup = """
        "table": {"lookup": {"amount": {"from": "name", "values": {"Std A": 1, "Std B": 5, "Std C": 10}}}}
        """;

    [Theory]
    [InlineData("!startsWith(name, 'Std')")]
    [InlineData("contains(name, 'rum')")]
    [InlineData("is.na(amount)")]
    public void A_lookup_gives_the_standards_their_amounts(string samples)
    {
        var fit = Reading.Fit(Sheet, "y ~ amount", $$""" {{Lookup}}, "calibrate": {"where": "{{samples}}"} """);

        Doses.AssertNear([1, 2, 3], [.. fit.Coefficients.Select(each => each.Estimate), fit.Calibrations[0].Estimate]);
        Assert.Empty(fit.Warnings);
    }

    [Fact]
    public void A_label_that_a_lookup_misses_by_its_case_is_named() =>
        Assert.Contains("'std a'", Reading.Fit(Sheet + "std a,3\n", "y ~ amount", Lookup).Message("label-unmatched"));

    [Theory]
    [InlineData("y", "name", "invalid-option")]
    [InlineData("amount", "nmae", "unknown-column")]
    public void A_lookup_needs_a_new_name_and_a_known_source(string name, string from, string code) =>
        Reading.Refuses(
            () =>
                Reading.Fit(
                    Sheet,
                    "y ~ 1",
                    $$""" "table": {"lookup": {"{{name}}": {"from": "{{from}}", "values": {"Std A": 1} } } } """
                ),
            code,
            "table.lookup"
        );

    [Fact]
    public void A_cell_that_is_formatted_as_a_percentage_is_the_number_that_it_shows()
    {
        byte[] file = Packing.Workbook(
            (
                "Data",
                [
                    ["x", "y"],
                    [new Packing.Percent(0.05), 10.1],
                    ["5%", 9.9],
                    [new Packing.Percent(0.07), 14],
                ]
            )
        );

        Assert.Equal(2, Reading.Fit(file, "y ~ 0 + number(x)").Coefficients[0].Estimate, 1e-12);
    }

    [Fact]
    public void Percentages_beside_plain_numbers_are_refused()
    {
        byte[] file = Packing.Workbook(
            (
                "Data",
                [
                    ["x", "y"],
                    [new Packing.Percent(0.05), 10],
                    [0.1, 20],
                    [0.2, 41],
                ]
            )
        );

        Assert.Contains("5%", Assert.Throws<RefusalException>(() => Reading.Fit(file, "y ~ number(x)")).Message);
    }

    [Theory]
    [InlineData("0:00:00", "12:00:00", "36:00:00", 2)]
    [InlineData("2024-02-01 10:00:00.0", "2024-02-01 10:00:00.5", "2024-02-01 10:00:01.5", 172_800)]
    public void Elapsed_times_and_fractions_of_a_second_count(string a, string b, string c, double slope)
    {
        var fit = Reading.Fit($"t,y\n{a},0.1\n{a},-0.1\n{b},1\n{c},3\n", "y ~ days(t)");

        Assert.Equal(slope, fit.Coefficients[1].Estimate, 1e-5 * slope);
    }

    [Fact]
    public void A_value_that_is_left_under_a_merge_gives_way_to_the_one_that_shows()
    {
        byte[] file = Packing.Workbook(
            (
                "Data",
                [
                    ["x", "y"],
                    [new Packing.Merged(1, 2), 2.1],
                    [77, 1.9],
                    [2, 4],
                    [3, 6],
                ]
            )
        );

        Assert.Equal(2, Reading.Fit(file, "y ~ x").Coefficients[1].Estimate, 1e-12);
    }
}

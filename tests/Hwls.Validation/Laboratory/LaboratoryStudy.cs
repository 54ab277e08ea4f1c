namespace Hwls.Validation.Laboratory;

/// <summary>The default fit on a fixed grid of laboratory designs. The corrections were tuned on this grid.</summary>
internal static class LaboratoryStudy
{
    private const int DataSets = 4000;

    private static readonly double[] Powers = [0, 0.5, 1];

    public static Experiment[] Grid { get; } =
    [.. DilutionSeries(), .. RoundedReadings(), .. TwoArms(), .. FactorsWithCovariates()];

    public static void Print()
    {
        Page.Text("# Laboratory designs");
        PerformancePage.Print(
            Array.ConvertAll(Grid, experiment => experiment.Study(DataSets, Scenario.Seed)),
            DataSets
        );
    }

    private static IEnumerable<Experiment> DilutionSeries() =>
        [
            .. from replicates in new[] { 1, 2, 3, 4 }
            from levels in new[] { 5, 7, 10 }
            from fold in new[] { 30, 300, 3000 }
            from power in Powers
            select Experiments.Dilution(levels, replicates, fold, power),
            .. from replicates in new[] { 1, 3 }
            from power in Powers
            select Experiments.Dilution(6, replicates, 100, power, blank: true),
            .. from days in new[] { 3, 8 }
            from power in Powers
            select Experiments.Dilution(6, 1, 100, power, days: days),
        ];

    private static IEnumerable<Experiment> RoundedReadings() =>
        from exact in new[]
        {
            Experiments.CommonMean(2, 2, 2, 2, 2),
            Experiments.CommonMean([.. Enumerable.Repeat(2, 15)]),
            Experiments.CommonMean([.. Enumerable.Repeat(4, 8)]),
            Experiments.CommonMean([.. Enumerable.Repeat(1, 20)]),
            Experiments.Line(6, 2, 1),
            Experiments.Line(8, 3, 1),
            Experiments.TwoArms(3, 3, 1),
            Experiments.TwoArms(3, 10, 1),
        }
        from step in new[] { 0.1, 0.5, 1, 2 }
        select exact.Rounded(step);

    private static IEnumerable<Experiment> TwoArms() =>
        from sizes in new (int First, int Second)[] { (2, 2), (2, 10), (3, 3), (3, 12), (3, 30), (5, 20), (20, 3) }
        from ratio in new[] { 0.1, 0.33, 1, 3 }
        select Experiments.TwoArms(sizes.First, sizes.Second, ratio);

    private static IEnumerable<Experiment> FactorsWithCovariates() =>
        from grouped in new[] { true, false }
        from sizes in new int[][] { [4, 4, 4], [3, 6, 12], [12, 6, 3], [4, 20], [8, 8, 8, 8] }
        from ratio in new[] { 0.25, 1, 4 }
        select Experiments.FactorAndCovariate(sizes, ratio, grouped);
}

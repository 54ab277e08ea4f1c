namespace Hwls.Validation.Laboratory;

/// <summary>The default fit on a fixed grid of laboratory designs. The corrections were tuned on this grid.</summary>
internal static class LaboratoryStudy
{
    private const int DataSets = 4000;

    private static readonly double[] Powers = [0, 0.5, 1];

    public static Experiment[] Grid { get; } =
    [
        .. DilutionSeries(),
        .. EvenDoses(),
        .. RoundedReadings(),
        .. MixedDigits(),
        .. TwoArms(),
        .. FactorsWithCovariates(),
        .. TreatmentsByDay(),
    ];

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
            .. from replicates in new[] { 2, 4 }
            from fold in new[] { 30, 1000 }
            from power in Powers
            select Experiments.Dilution(3, replicates, fold, power),
            .. from days in new[] { 2, 3, 8, 15 }
            from series in new (int Levels, int Fold)[] { (6, 100), (10, 1000) }
            from power in Powers
            select Experiments.Dilution(series.Levels, 1, series.Fold, power, days: days),
        ];

    private static IEnumerable<Experiment> EvenDoses() =>
        from levels in new[] { 4, 6, 10 }
        from replicates in new[] { 2, 4 }
        from growth in new[] { 1, 30, 500 }
        select Experiments.Line(levels, replicates, growth);

    private static IEnumerable<Experiment> MixedDigits() =>
        from groups in new[] { 6, 12 }
        from size in new[] { 2, 4 }
        from rounded in new[] { 1, groups / 2, groups - 2 }
        from step in new[] { 2, 5 }
        select Experiments.CommonMean([.. Enumerable.Repeat(size, groups)]).PartlyRounded(step, rounded);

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

    private static IEnumerable<Experiment> TreatmentsByDay() =>
        from treatments in new[] { 2, 4 }
        from days in new[] { 4, 10 }
        from ratio in new[] { 1, 10 }
        select Experiments.TreatmentsByDay(treatments, days, ratio);
}

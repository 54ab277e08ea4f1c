using Hwls.Core.Inference;
using Hwls.Core.Numerics;

namespace Hwls.Validation.Assays;

/// <param name="Width">The mean width over that of a t interval on the plates' df, with the estimates' true scatter.</param>
/// <param name="OwnCoverage">That of each plate's own interval, for its own potency.</param>
internal sealed record PotencyFigures(
    double Coverage,
    double Width,
    double OwnCoverage,
    double Parallel,
    double Warned
);

/// <summary>A potency of 0.8 over several plates.</summary>
internal static class PotencyStudy
{
    public const double Truth = 0.8;

    private const int DataSets = 1000;

    public static FitRequest Auto { get; } =
        PlateStudy.Auto with
        {
            Potency = new() { Of = "prep", Reference = "ref" },
        };

    public static PlateDesign Usual { get; } =
        new("6 plates, potency varying by 8%") { Potency = Truth, Replicates = 2 };

    public static PotencyFigures Run(PlateDesign design, FitRequest request, int dataSets, double level = 0.95)
    {
        var found = Replication.Run(dataSets, index =>
        {
            var (wells, _, potencies) = design.Draw(index);
            var fit = Analysis.Fit(request with { Data = PlateDesign.Data(wells), Level = level }, Library.Plain);
            var potency = fit.Potencies?[0] ?? throw new InvalidOperationException("The result has no potency.");
            return (
                Potency: potency,
                Own: potency
                    .ByGroup.Zip(potencies, (own, truth) => Library.Holds(own.Lower, own.Upper, truth) ? 1.0 : 0)
                    .Average(),
                Warned: fit.Warnings.Any(warning => warning.Code is not ("few-groups" or "not-parallel"))
            );
        });
        double scatter = Moments.Of([.. found.Select(each => Math.Log(each.Potency.Estimate))]).Deviation;
        return new(
            found.Count(each => Library.Holds(each.Potency.Lower, each.Potency.Upper, Truth)) / (double)dataSets,
            found.Average(each => Math.Log(each.Potency.Upper / each.Potency.Lower))
                / (2 * Tails.CriticalT(level, design.Plates - 1) * scatter),
            found.Average(each => each.Own),
            found.Count(each => each.Potency.Parallel) / (double)dataSets,
            found.Count(each => each.Warned) / (double)dataSets
        );
    }

    public static void Print()
    {
        var line = Usual with { Name = "parallel lines, on 4 doses", Doses = [7, 14, 28, 56] };
        (PlateDesign Design, FitRequest Request, double Level)[] trials =
        [
            (Usual, Auto, 0.95),
            (Usual, Auto, 0.8),
            (Usual, Auto, 0.99),
            (Usual with { Name = "a potency that does not vary", PotencySpread = 0 }, Auto, 0.95),
            (
                Usual with
                {
                    Name = "one that varies by 25%, single wells",
                    PotencySpread = 0.25,
                    Replicates = 1,
                },
                Auto,
                0.95
            ),
            (Usual with { Name = "3 plates", Plates = 3 }, Auto, 0.95),
            (Usual with { Name = "12 plates, constant errors", Plates = 12, Deviation = _ => 0.05 }, Auto, 0.95),
            (Usual with { Name = "`top` by plate in `vary`" }, Auto with { Vary = new() { ["top"] = "plate" } }, 0.95),
            (
                Usual with
                {
                    Name = "`ols` and `model`, without effects",
                },
                Auto with
                {
                    Estimator = new() { Method = Method.Ols },
                    Covariance = CovarianceType.Model,
                },
                0.95
            ),
            (line, Auto with { Formula = "y ~ log(x)" }, 0.95),
            (Usual with { Name = "slopes' ratio 1.25, on the margin", SlopeRatio = 1.25 }, Auto, 0.95),
        ];
        Page.Text("## Potency");
        Page.Text(
            "A second preparation of potency 0.8, in duplicate, under `auto`. The width is the mean over that of a t interval on the plates' df with the estimates' "
                + "true scatter, so about 0.95 is ideal. On the margin, parallelism should be shown in at most 5%, and coverage means nothing, since such curves have no one potency. "
                + "The last column leaves out `few-groups` and `not-parallel`. A `top` in `vary` always raises `high-leverage`, as each rests on its own plate alone."
        );
        Page.Table(
            ["design", "level", "coverage", "width", "each plate's own", "shown parallel", "warned"],
            from trial in trials
            let figures = Run(trial.Design, trial.Request, DataSets, trial.Level)
            select new[]
            {
                trial.Design.Name,
                $"{100 * trial.Level:0}",
                Page.Percent(figures.Coverage),
                $"{figures.Width:0.00}",
                Page.Percent(figures.OwnCoverage),
                Page.Percent(figures.Parallel),
                Page.Percent(figures.Warned),
            }
        );
    }
}

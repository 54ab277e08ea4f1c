using Hwls.Core.Fitting;
using Hwls.Core.Inference;

namespace Hwls.Validation.Grouped;

/// <summary>The default method with random effects over a simulated grid, beside R's lmer.</summary>
internal static class EffectsStudy
{
    private const int Replicates = 4000;
    private const int DataSetsForR = 60;

    private static readonly double[] EffectSizes = [0, 0.5, 1, 3];
    private static readonly double?[] Gammas = [null, 3];

    private static readonly EffectsLayout[] Layouts =
    [
        .. from shape in Enum.GetValues<EffectsShape>()
        from groups in new[] { 5, 8, 12, 30, 100 }
        from size in new[] { shape == EffectsShape.Slopes ? 3 : 2, 9, 0 }
        select new EffectsLayout(shape, groups, size),
    ];

    public static void Print()
    {
        var results = Array.ConvertAll(Layouts, Study);
        double[][] designs = [.. results.SelectMany(result => result.Coverages)];
        Page.Text("# Random effects, simulated");
        Page.Text(
            $"Each layout is run with effects of {string.Join(", ", EffectSizes)} times the errors' standard deviation, "
                + $"and with equal variances or γ = 3: {designs.Length} designs of {Replicates:N0} replicates, "
                + "so a figure's Monte Carlo error is about 0.3 points. `mean` is `y ~ 1 + (1 | g)`. In `levels`, "
                + "`y ~ x + w + (1 | g)`, x varies within groups and between them, and w only "
                + "between. `slopes` has `(x | g)`."
        );
        Page.Text(
            $"`corrected` covers {Page.Range(designs.SelectMany(shares => shares))}%. Some coefficient is below 93% in "
                + $"{designs.Count(shares => shares.Min() < 0.93)} designs, and above 97.5% in "
                + $"{designs.Count(shares => shares.Max() > 0.975)}."
        );
        Page.Text(
            "Our ranges run over a layout's designs and coefficients. lmer has "
                + "Satterthwaite's df from lmerTest. It is run on "
                + $"{DataSetsForR} data sets of each design, which are pooled (error 1 "
                + "point), and its range runs over the "
                + "coefficients. Its RMSE is that of our `ols` on all replicates: in "
                + $"{Page.Percent(results.Average(result => result.Agreement))}% of the "
                + "data sets that both fit, the two "
                + "agree to 1% of the interval's width."
        );
        Page.Table(
            ["groups × size", "`corrected`", "lmer", "RMSE over lmer's, equal variances", "the same, γ = 3"],
            Layouts.Zip(results, (layout, result) =>
                new[]
                {
                    $"{layout}",
                    Page.Range(result.Coverages.SelectMany(shares => shares)),
                    Page.Range(result.LmerCoverage),
                    Page.Ratios(result.RmseRatios[..EffectSizes.Length].SelectMany(ratios => ratios)),
                    Page.Ratios(result.RmseRatios[EffectSizes.Length..].SelectMany(ratios => ratios)),
                }
            )
        );
    }

    public static EstimatorPerformance Run(SimulationPlan plan, Estimator estimator) =>
        new Simulator(plan with { Estimators = [estimator] }).Run(Scenario.AllCores).Estimators[0];

    private static Result Study(EffectsLayout layout)
    {
        SimulationPlan[] plans =
        [
            .. Gammas
                .SelectMany(gamma => EffectSizes.Select(size => layout.Plan(size, gamma, Replicates)))
                .Select((plan, index) => plan with { Seed = Scenario.Seed + index }),
        ];
        var ours = Array.ConvertAll(plans, plan => Run(plan, new EmpiricalBayes()).Coefficients);
        var pooled = Array.ConvertAll(plans, plan => Run(plan, new OrdinaryLeastSquares()).Coefficients);
        double[][] responses = [.. plans.SelectMany(plan => Enumerable.Range(0, DataSetsForR).Select(plan.Response))];
        var lmer = Lmer.Fit(layout.Formula, responses.Select(layout.ToJson));
        return new(
            Array.ConvertAll(ours, found => Array.ConvertAll(found, each => each.Coverage.Value)),
            [
                .. ours.Zip(pooled, (first, second) =>
                    first.Zip(second, (a, b) => a.Rmse.Value / b.Rmse.Value).ToArray()
                ),
            ],
            Intervals.Coverage([.. lmer.OfType<Intervals>()], layout.Truth),
            lmer.Zip(responses)
                .Where(pair => pair.First is not null)
                .Average(pair => Agrees(layout, pair.First, pair.Second) ? 1 : 0)
        );
    }

    private static bool Agrees(EffectsLayout layout, Intervals? lmer, double[] response)
    {
        var fit = FittedModel.Fit(layout.Data(response), new OrdinaryLeastSquares(), CovarianceType.Model);
        return fit
            .Coefficients.Zip(lmer?.Estimates ?? [])
            .All(pair => Math.Abs(pair.First.Value - pair.Second) < 0.01 * (pair.First.Upper - pair.First.Lower));
    }

    private sealed record Result(double[][] Coverages, double[][] RmseRatios, double[] LmerCoverage, double Agreement);
}

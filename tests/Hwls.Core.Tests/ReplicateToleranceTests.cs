using Hwls.Core.Models;

namespace Hwls.Core.Tests;

/// <summary>
/// A bootstrap's searches stop early, and must still end on the peak that a full refit finds. Few, small groups often
/// give the likelihood several, and the jumps between them are part of the estimate's spread.
/// </summary>
public sealed class ReplicateToleranceTests
{
    private const int Replicates = 100;

    // The Monte Carlo error of a standard error from the default 2,000 replicates.
    private const double MonteCarloError = 0.015;

    private static readonly GeneralisedLeastSquares Trend = new()
    {
        VarianceFunction = VarianceFunction.Trend,
        IsSmooth = true,
        Of = "x0",
    };

    private static readonly Dictionary<string, Estimator> Methods = new()
    {
        ["ols"] = new OrdinaryLeastSquares(),
        ["empirical-bayes"] = new EmpiricalBayes(),
        ["a trend"] = Trend,
        ["a trend and a prior"] = new EmpiricalBayes { WithinGroups = Trend },
    };

    public static TheoryData<string> MethodNames => [.. Methods.Keys];

    [Theory]
    [MemberData(nameof(MethodNames))]
    public void Replicates_spread_as_full_refits_do(string method)
    {
        for (int seed = 0; seed < 48; seed++)
        {
            var data = WithSlopes(seed);
            var fit = FittedModel.Fit(data, Methods[method]);
            var needs = new BootstrapOptions { Scheme = BootstrapScheme.WildGroup }.Needs;
            var resampler = new Resampler(fit, BootstrapScheme.WildGroup, seed, needs);
            var full = new PlainRefitter(fit.Estimator, data, fit.Problem.Coefficients, needs);

            Near.Relative(Spread(fit, resampler.Open(full).Fit), Spread(fit, resampler.Open().Fit), MonteCarloError);
        }
    }

    private static double Spread(FittedModel fit, ReplicateBatch refit) =>
        Math.Sqrt(
            Enumerable
                .Range(0, Replicates)
                .Average(replicate => Math.Pow(refit(replicate).Select(0).Coefficients[1] - fit.Estimates[1], 2))
        );

    // The seed runs through the numbers of groups, the sizes of the effects, their correlation and the two solvers.
    private static DataSet WithSlopes(int seed)
    {
        var sample = Sample.Draw(seed, groups: 4 + (seed % 4), predictors: 1, smallest: 3, largest: 5);
        var random = new RandomStream(seed, 1);
        double size = 0.3 * Math.Pow(4, seed / 4 % 3);
        var effects = sample
            .Groups.Distinct()
            .ToDictionary(group => group, _ => (Intercept: random.NextNormal(), Slope: 0.1 * random.NextNormal()));
        double[] x = sample.Columns[0];
        double[] y =
        [
            .. sample.Groups.Select(
                (group, row) => sample.Y[row] + (size * (effects[group].Intercept + (effects[group].Slope * x[row])))
            ),
        ];
        var plain = (sample with { Y = y }).Data;
        var terms = new EffectTerms(
            [new("g", 0..2)],
            [EffectTerms.Intercept, "x0"],
            [EffectTerms.InterceptOf("g", x.Length).Columns[0], x],
            Partition.OfSizes(seed / 12 % 2 == 0 ? [2] : [1, 1])
        );
        return plain.WithEffects(
            seed < 24 ? terms : terms with { Nesting = new(terms.Groupings, [plain.GroupLevels()]) }
        );
    }
}

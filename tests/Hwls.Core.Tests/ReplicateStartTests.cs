using Hwls.Core.Models;

namespace Hwls.Core.Tests;

/// <summary>
/// A bootstrap's searches start at the fit and stop early. Against refits from nothing, that must stay far below the
/// Monte Carlo error of any bootstrap that is run.
/// </summary>
public sealed class ReplicateStartTests
{
    private const int Replicates = 200;

    // The Monte Carlo error of a mean of 10,000 replicates, in standard errors.
    private const double MonteCarloError = 0.01;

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
        ["a trend and a prior"] = new EmpiricalBayes { WithinGroups = Trend },
        ["a trend in the mean"] = new GeneralisedLeastSquares
        {
            VarianceFunction = VarianceFunction.Trend,
            IsSmooth = true,
        },
    };

    public static IEnumerable<object[]> Cases =>
        from method in Methods.Keys
        from isSparse in (bool[])[false, true]
        select new object[] { method, isSparse };

    [Theory]
    [MemberData(nameof(Cases))]
    public void Replicates_agree_with_refits_from_nothing(string method, bool isSparse)
    {
        for (int seed = 1; seed <= 6; seed++)
        {
            var data = WithSlopes(seed, isSparse);
            var fit = FittedModel.Fit(data, Methods[method]);
            var needs = new BootstrapOptions { Scheme = BootstrapScheme.WildGroup }.Needs;
            var resampler = new Resampler(fit, BootstrapScheme.WildGroup, seed, needs);
            var (_, quickly) = resampler.Open();
            var (_, fully) = resampler.Open(new PlainRefitter(fit.Estimator, data, fit.Problem.Coefficients, needs));
            double[] gaps = new double[Replicates];
            for (int replicate = 0; replicate < Replicates; replicate++)
            {
                var expected = fully(replicate).Select(0);
                var actual = quickly(replicate).Select(0);
                Assert.Null(actual.Failure);
                gaps[replicate] = Math.Abs(actual.Coefficients[1] - expected.Coefficients[1]);
            }

            Assert.InRange(gaps.Average() / fit.Coefficients[1].StandardError, 0, MonteCarloError);
        }
    }

    // The effects grow with the seed, from far below the errors to far above them.
    private static DataSet WithSlopes(int seed, bool isSparse)
    {
        var sample = Sample.Draw(seed, groups: 4 + (2 * seed), predictors: 1);
        var random = new RandomStream(seed, 1);
        double size = 0.005 * Math.Pow(3, seed);
        var effects = sample
            .Groups.Distinct()
            .ToDictionary(group => group, _ => (Level: random.NextNormal(), Slope: 0.3 * random.NextNormal()));
        double[] x = sample.Columns[0];
        double[] y =
        [
            .. sample.Groups.Select(
                (group, row) => sample.Y[row] + (size * (effects[group].Level + (effects[group].Slope * x[row])))
            ),
        ];
        var plain = (sample with { Y = y }).Data;
        var terms = new EffectTerms(
            [new("g", 0..2)],
            [EffectTerms.Intercept, "x0"],
            [EffectTerms.InterceptOf("g", x.Length).Columns[0], x],
            Partition.OfSizes([2])
        );
        return plain.WithEffects(
            isSparse ? terms with { Nesting = new(terms.Groupings, [plain.GroupLevels()]) } : terms
        );
    }
}

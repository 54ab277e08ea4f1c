using Hwls.Core.Curves;
using Hwls.Core.Models;
using Hwls.Core.Resampling.Lanes;

namespace Hwls.Core.Tests;

/// <summary>Every vectorised method and scheme against the plain estimator, replicate by replicate.</summary>
public sealed class LaneMethodTests
{
    private const int Replicates = 64;

    private static readonly Dictionary<string, Estimator> Methods = new(
        Sample.Methods.Where(method => method.Value.Rule is not null)
    )
    {
        ["five steps"] = new Iterated { Steps = 5 },
        ["two columns"] = new EmpiricalBayes { VarianceModel = PriorModel.LogLinear, VarianceColumns = ["x0", "x1"] },
        ["gls of a column"] = new GeneralisedLeastSquares { Of = "x0", Steps = 2 },
        ["gls exponential"] = new GeneralisedLeastSquares { VarianceFunction = VarianceFunction.Exponential },
        ["gls held"] = new GeneralisedLeastSquares { Fixed = new Dictionary<string, double> { ["power"] = 1 } },
        ["gls log-linear"] = new GeneralisedLeastSquares
        {
            VarianceFunction = VarianceFunction.LogLinear,
            VarianceColumns = ["x0", "x1"],
        },
    };

    public static TheoryData<string> MethodNames => [.. Methods.Keys];

    [Theory]
    [MemberData(nameof(MethodNames))]
    public void A_line_is_refitted_as_by_the_plain_estimator(string method)
    {
        var sample = Sample.Draw(2, smallest: 5, largest: 9);
        var weighted = sample.Data.With(sample.Data.Source with { Weights = sample.Columns[1] });
        BootstrapScheme[] schemes =
        [
            BootstrapScheme.Wild,
            BootstrapScheme.Residual,
            BootstrapScheme.Group,
            BootstrapScheme.WildGroup,
        ];
        foreach (var scheme in schemes)
        {
            Assert.InRange(Compare(sample.Data, Methods[method], scheme), 0.9, 1);
            Assert.InRange(Compare(weighted, Methods[method], scheme), 0.9, 1);
        }
    }

    [Theory]
    [MemberData(nameof(MethodNames))]
    public void A_curve_is_refitted_as_by_the_plain_estimator(string method)
    {
        var data = Standards(0.04);
        var weighted = data.With(data.Source with { Weights = data.Source.Covariates["x1"] });

        // The lanes' search ends 1e-6 standard errors from each minimum, and the plain one goes on.
        Assert.InRange(Compare(data, Methods[method], BootstrapScheme.Wild, 1e-4), 0.6, 1);
        Assert.InRange(Compare(weighted, Methods[method], BootstrapScheme.Wild, 1e-4), 0.6, 1);
    }

    [Fact]
    public void A_replicate_that_would_cross_a_limit_is_held_at_it()
    {
        var data = Standards(0.04);
        var ols = new OrdinaryLeastSquares();
        double slope = FittedModel.Fit(data, ols).Problem.Coefficients[3];
        Bounds[] limits = [Bounds.None, Bounds.None, Bounds.None, new(0, slope + 0.01)];
        var limited = data.Source with { Nonlinear = data.Source.Nonlinear! with { Limits = limits } };
        Assert.InRange(Compare(data.With(limited), ols, BootstrapScheme.Wild, 1e-4), 0.2, 0.8);
    }

    [Theory]
    [InlineData("ols")]
    [InlineData("empirical-bayes")]
    public void Evaluating_each_dose_once_changes_no_bit_of_a_fit(string method)
    {
        var data = Standards(0.04);
        var everyRow = data.Source with { Nonlinear = data.Source.Nonlinear! with { FirstAlike = [] } };
        Assert.Equal(
            FittedModel.Fit(data.With(everyRow), Methods[method]).Problem.Coefficients,
            FittedModel.Fit(data, Methods[method]).Problem.Coefficients
        );
    }

    [Theory]
    [InlineData(15, 4, 4, 1)]
    [InlineData(15, 4, 4, 0)]
    [InlineData(5, 2, 12, 0.3)]
    [InlineData(40, 1, 6, 30)]
    [InlineData(12, 2, 3, 0.5)]
    public void One_effect_is_refitted_as_by_the_plain_estimator(int groups, int smallest, int largest, double shift)
    {
        var sample = Sample.Draw(3, groups, 2, smallest, largest);
        var random = new RandomStream(3, 1);
        var levels = sample.Groups.Distinct().ToDictionary(group => group, _ => shift * random.NextNormal());
        var data = (sample with { Y = [.. sample.Y.Zip(sample.Groups, (y, group) => y + levels[group])] }).Data;
        var level = EffectTerms.InterceptOf("g", data.RowCount);
        var weighted = data.With(data.Source with { Weights = sample.Columns[1] });
        var known = data.With(weighted.Source with { HasKnownErrors = true });
        foreach (var estimator in new[] { Methods["ols"], Methods["empirical-bayes"] })
        {
            Assert.InRange(Compare(data.WithEffects(level), estimator, BootstrapScheme.WildGroup), 0.9, 1);
            Assert.InRange(Compare(weighted.WithEffects(level), estimator, BootstrapScheme.WildGroup), 0.9, 1);
            var slopes = data.WithEffects(level with { Names = ["x0"], Columns = [sample.Columns[0]] });
            Assert.InRange(Compare(slopes, estimator, BootstrapScheme.WildGroup), 0.9, 1);
        }

        Assert.InRange(Compare(known.WithEffects(level), Methods["ols"], BootstrapScheme.WildGroup), 0.9, 1);
    }

    [Theory]
    [InlineData("ols")]
    [InlineData("empirical-bayes")]
    [InlineData("gls")]
    public void Drawn_groups_that_lose_a_column_or_own_one_are_left_to_the_plain_estimator(string method)
    {
        var sample = Sample.Draw(4, groups: 10, predictors: 1, smallest: 1, largest: 1);
        var rest = Sample.Draw(5, groups: 6, predictors: 1);
        string[] groups = [.. sample.Groups.Take(2).Select(group => $"lone {group}"), .. rest.Groups];
        double[] treated = [1, 1, .. rest.Y.Select(_ => 0.0)];
        double[] x = [.. sample.Columns[0].Take(2), .. rest.Columns[0]];
        var data = DataSet.Linear([.. sample.Y.Take(2), .. rest.Y], [("treated", treated), ("x", x)], groups);
        Assert.InRange(Compare(data, Methods[method], BootstrapScheme.Group), 0.2, 0.97);
    }

    [Theory]
    [MemberData(nameof(MethodNames))]
    public void A_replicate_does_not_depend_on_its_neighbours(string method)
    {
        var data = Sample.Draw(2).Data;
        List<DataSet> designs = [data, Standards(0.04)];
        if (method is "ols" or "empirical-bayes")
        {
            designs.Add(data.WithEffects(EffectTerms.InterceptOf("g", data.RowCount)));
        }

        Assert.All(designs, design =>
        {
            var fit = FittedModel.Fit(design, Methods[method]);
            var (lanes, fitBatch) = new Resampler(fit, BootstrapScheme.Wild, 1, new(Studentizes: true)).Open();
            double[] contrast = [.. design.CoefficientNames.Select(_ => 1.0)];
            double[] InLane(int lane)
            {
                var refit = fitBatch(lanes - lane).Select(lane);
                return [.. refit.Coefficients, refit.Variance(contrast)];
            }

            Assert.All(Enumerable.Range(1, lanes - 1), lane => Assert.Equal(InLane(0), InLane(lane)));
        });
    }

    [Fact]
    public void A_curve_or_an_effect_with_too_many_rows_for_eight_lanes_takes_one()
    {
        var line = Sample.Draw(6, groups: 210, predictors: 1, smallest: 100, largest: 100).Data;
        (DataSet, BootstrapScheme)[] designs =
        [
            (Standards(0.04, rows: 20_007), BootstrapScheme.Wild),
            (line.WithEffects(EffectTerms.InterceptOf("g", line.RowCount)), BootstrapScheme.WildGroup),
        ];
        foreach (var (data, scheme) in designs)
        {
            var fit = FittedModel.Fit(data, Methods["empirical-bayes"]);
            var needs = new BootstrapOptions { Scheme = scheme }.Needs;
            var resampler = new Resampler(fit, scheme, 1, needs);
            var (_, fitPlainly) = resampler.Open(
                new PlainRefitter(fit.Estimator, data, fit.Problem.Coefficients, needs)
            );
            var actual = Assert.IsType<LaneRefitter<OneLane>>(resampler.Open().Fit(3).Select(0));
            AssertSame(fitPlainly(3).Select(0), actual, fit, 1e-4);
        }
    }

    // Nine doses, each a group of replicates with this relative error.
    private static DataSet Standards(double error, int rows = 54)
    {
        var random = new RandomStream(1, 0);
        var curve = new Logistic(isAsymmetric: false);
        int[] levels = [.. Enumerable.Range(0, rows).Select(row => row % 9)];
        double[] doses = Array.ConvertAll(levels, level => Math.Pow(2.5, level));
        double[] truth = [0.2, 3, 40, 1.1];
        double[] y = Array.ConvertAll(doses, dose => curve.Mean(dose, truth, []) * (1 + (error * random.NextNormal())));
        var source = new Observations(y, ["bottom", "top", "ec50", "slope"], [])
        {
            Nonlinear = new((row, values, gradient) => curve.Mean(doses[row], values, gradient), truth, 8)
            {
                FirstAlike = levels,
            },
            Covariates = new Dictionary<string, double[]>
            {
                ["x0"] = Array.ConvertAll(levels, level => level + 1.0),
                ["x1"] = Array.ConvertAll(levels, _ => 1 + random.NextUniform()),
            },
        };
        return DataSet.Grouped(source, levels, [.. levels.Distinct().Select(level => $"{level}")]);
    }

    // Returns the share of replicates that stayed in their lanes, which must be the same for one lane as for eight.
    private static double Compare(DataSet data, Estimator estimator, BootstrapScheme scheme, double tolerance = 1e-6)
    {
        var fit = FittedModel.Fit(data, estimator);
        var needs = new BootstrapOptions { Scheme = scheme }.Needs;
        var resampler = new Resampler(fit, scheme, 1, needs);
        var (lanes, fitLanes) = resampler.Open();
        var (_, fitAlone) = resampler.Open(InOneLane(fit, needs));
        var (_, fitPlainly) = resampler.Open(new PlainRefitter(estimator, data, fit.Problem.Coefficients, needs));
        int vectorised = 0;
        for (int first = 0; first < Replicates; first += lanes)
        {
            var batch = fitLanes(first);
            for (int lane = 0; lane < lanes; lane++)
            {
                var expected = fitPlainly(first + lane).Select(0);
                var actual = batch.Select(lane);
                var alone = fitAlone(first + lane).Select(0);
                AssertSame(expected, actual, fit, tolerance);
                AssertSame(expected, alone, fit, tolerance);
                Assert.Equal(actual is ILaneRefitter, alone is ILaneRefitter);
                vectorised += actual is ILaneRefitter ? 1 : 0;
            }
        }

        return (double)vectorised / Replicates;
    }

    private static LaneRefitter<OneLane> InOneLane(FittedModel fit, RefitNeeds needs)
    {
        double[] variances = Array.ConvertAll(fit.Problem.Weights, weight => 1 / weight);
        var design = new LaneDesign(fit.Data, fit.Problem.Coefficients, fit.Estimator.WeighsRows, variances);
        return new(new(fit.Estimator, design, needs));
    }

    private static void AssertSame(IRefit expected, IRefit actual, FittedModel fit, double tolerance)
    {
        Assert.Equal(expected.Failure?.Code, actual.Failure?.Code);
        for (int j = 0; expected.Failure is null && j < fit.Data.CoefficientCount; j++)
        {
            double[] contrast = [.. fit.Data.CoefficientNames.Select((_, l) => l == j ? 1.0 : 0)];
            double error = fit.Coefficients[j].StandardError;
            Assert.Equal(expected.Converged, actual.Converged);
            Assert.Equal(expected.Coefficients[j], actual.Coefficients[j], tolerance * error);
            Near.Relative(expected.Variance(contrast), actual.Variance(contrast), 10 * tolerance);
        }
    }
}

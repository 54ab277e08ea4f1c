namespace Hwls.Core.Tests;

/// <summary>Seeded rows in groups of unequal size and variance, with a positive mean.</summary>
internal sealed record Sample(double[] Y, double[][] Columns, string[] Groups)
{
    public static IReadOnlyDictionary<string, Estimator> Methods { get; } =
        new Dictionary<string, Estimator>
        {
            ["ols"] = new OrdinaryLeastSquares(),
            ["empirical-bayes"] = new EmpiricalBayes(),
            ["log-linear prior"] = new EmpiricalBayes
            {
                VarianceModel = PriorModel.LogLinear,
                VarianceColumns = ["x0"],
            },
            ["power-of-mean"] = new EmpiricalBayes { VarianceModel = PriorModel.PowerOfMean },
            ["fuller-rao"] = new FullerRao(),
            ["iterated"] = new Iterated(),
            ["maximum-likelihood"] = new MaximumLikelihood(),
            ["adaptive"] = new Adaptive(),
            ["plug-in"] = new PlugIn { Steps = 2 },
            ["gls"] = new GeneralisedLeastSquares(),
            ["gls exponential"] = new GeneralisedLeastSquares
            {
                VarianceFunction = VarianceFunction.Exponential,
                ThetaMethod = ThetaMethod.Reml,
            },
        };

    public static TheoryData<string> MethodNames => [.. Methods.Keys];

    public DataSet Data =>
        DataSet.Linear(Y, [.. Columns.Select((column, j) => ($"x{j}", (IReadOnlyList<double>)column))], Groups);

    /// <summary>The standard deviations are log-normal, with this spread.</summary>
    public static Sample Draw(
        int seed,
        int groups = 14,
        int predictors = 2,
        int smallest = 4,
        int largest = 8,
        double spread = 0.6
    )
    {
        var random = new RandomStream(seed, 0);
        (string Name, double Deviation)[] rows =
        [
            .. Enumerable
                .Range(0, groups)
                .SelectMany(group =>
                    Enumerable.Repeat(
                        ($"g{group}", 0.3 * Math.Exp(spread * random.NextNormal())),
                        smallest + random.NextIndex(largest - smallest + 1)
                    )
                ),
        ];
        double[][] columns =
        [
            .. Enumerable.Range(0, predictors).Select(_ => Array.ConvertAll(rows, _ => 1 + (4 * random.NextUniform()))),
        ];
        return new(
            [.. rows.Select((row, i) => 10 + columns.Sum(column => column[i]) + (row.Deviation * random.NextNormal()))],
            columns,
            Array.ConvertAll(rows, row => row.Name)
        );
    }

    public static Sample OfMeans(params double[][] groups) =>
        new(
            [.. groups.SelectMany(group => group)],
            [],
            [.. groups.SelectMany((group, i) => group.Select(_ => $"g{i}"))]
        );
}

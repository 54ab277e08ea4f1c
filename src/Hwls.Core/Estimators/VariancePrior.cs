using Hwls.Core.Estimators.VarianceFunctions;
using Hwls.Core.Inference;
using Hwls.Core.Models;
using Hwls.Core.Numerics;

namespace Hwls.Core.Estimators;

/// <summary>
/// The inverse-gamma prior of the group variances, by the method of moments on log v_i: Hooper (3.3).
/// </summary>
internal sealed class VariancePrior
{
    /// <summary>ε, as a share of the median v_i.</summary>
    public const double OffsetShare = 1e-4;

    /// <summary>The least mean that a power-of-mean prior takes, as a share of the largest.</summary>
    public const double MeanFloorShare = 1e-3;

    private readonly WeightedProblem problem;
    private readonly EmpiricalBayes options;
    private readonly bool isSteadied;
    private readonly IReadOnlyList<string> names;
    private readonly LogChiSquare.Inverse gammas;
    private readonly Matrix predictors;
    private readonly CentredCrossProduct regression;
    private readonly int[] sizes;
    private readonly double[] logs;
    private readonly double[] scratch;
    private readonly double[] slopes;
    private readonly double[] point;
    private readonly double[] rowMeans;
    private readonly List<int> floored = [];
    private GroupedDesign? judgedDesign;
    private int informativeCount;
    private double centre;
    private double meanFloor;

    /// <param name="isSteadied">Whether ε is raised to <see cref="SteadyingShare"/> of each group's variance.</param>
    public VariancePrior(WeightedProblem problem, EmpiricalBayes options, bool isSteadied = false)
    {
        this.isSteadied = isSteadied;
        this.problem = problem;
        this.options = options;
        int k = problem.Groups.Count;
        bool ofMean = options.VarianceModel == PriorModel.PowerOfMean;
        names = ofMean ? ["power"] : options.VarianceColumns;
        predictors = new(k, names.Count);
        regression = new(k, names.Count);
        for (int j = 0; j < options.VarianceColumns.Count; j++)
        {
            problem.Data.GroupMeans(names[j]).CopyTo(predictors.Column(j));
        }

        sizes = [.. problem.Groups.Sizes()];
        logs = new double[k];
        scratch = new double[k];
        Scales = new double[k];
        Informative = new double[k];
        slopes = new double[names.Count];
        point = new double[names.Count];
        rowMeans = new double[ofMean ? problem.Data.RowCount : 0];
        gammas = new(options.GammaBounds.Lower, options.GammaBounds.Upper);
    }

    public double Gamma { get; private set; }

    /// <summary>
    /// γ, less what the error in τ costs a new group. The log of a mean square on ν df has variance 2/ν.
    /// </summary>
    public double PredictiveDf
    {
        get
        {
            double information = 0;
            for (int i = 0; i < sizes.Length; i++)
            {
                information += Informative[i] / ((1 / Gamma) + (1.0 / sizes[i]));
            }

            return Math.Max(1, 1 / ((1 / Gamma) + (regression.Rank / information)));
        }
    }

    /// <summary>τ_i.</summary>
    public double[] Scales { get; }

    /// <summary>1 for a group whose residuals say something of its variance, else 0.</summary>
    public double[] Informative { get; }

    /// <summary>
    /// A residual that passes 0 moves the prior by about 1/(k√(nε)) for each standard deviation. This ε, n(p/N)² of the
    /// variance, holds that to 1/p in any design, and vanishes in large data.
    /// </summary>
    public static double SteadyingShare(DataSet data, int size) =>
        size * Math.Pow((double)data.CoefficientCount / data.RowCount, 2);

    /// <summary>Call at the OLS fit, before the first <see cref="Estimate()"/>.</summary>
    public void Restart()
    {
        if (judgedDesign == problem.Design)
        {
            return;
        }

        judgedDesign = problem.Design;
        WhitenedDesign? whitened = null;
        double[]? leverages = null;
        for (int i = 0; i < Informative.Length; i++)
        {
            // No fit passes through more rows than their rank. Exact leverages cost a solve, so rough ones go first.
            bool hasSpareRows = problem.Groups.Size(i) > judgedDesign.SummaryRows.Size(i);
            bool isSaturated =
                !hasSpareRows
                && (leverages ??= judgedDesign.RoughLeverages())[i] > problem.Groups.Size(i) - 0.5
                && (whitened ??= WhitenedDesign.Of(problem)).IsSaturated(i);
            Informative[i] = isSaturated ? 0 : 1;
        }

        informativeCount = (int)Kernels.Sum(Informative);
    }

    /// <summary>From the problem's own residuals.</summary>
    public void Estimate() => Estimate(problem.Squares);

    /// <summary>From other sums of squares, with their degrees of freedom. Some group must have one.</summary>
    public void Estimate(ReadOnlySpan<double> squares, ReadOnlySpan<int> df)
    {
        for (int i = 0; i < sizes.Length; i++)
        {
            sizes[i] = Math.Max(1, df[i]);
            Informative[i] = df[i] > 0 ? 1 : 0;
        }

        informativeCount = (int)Kernels.Sum(Informative);
        Estimate(squares);
    }

    /// <summary>τ for a group that was not in the data.</summary>
    public double ScaleAt(NewObservation observation)
    {
        double logScale = centre;
        for (int j = 0; j < names.Count; j++)
        {
            double value =
                options.VarianceModel == PriorModel.PowerOfMean
                    ? Math.Log(Math.Max(observation.Mean, meanFloor))
                    : observation.Covariate(names[j]);
            logScale += slopes[j] * (value - regression.Means[j]);
        }

        return Math.Exp(logScale);
    }

    /// <summary>
    /// τ = scale × exp(Σ parameter × column), where the column of <c>power</c> is the log of the mean. A variance
    /// function goes only with a constant prior, and its parameters stand in their place.
    /// </summary>
    public FittedVarianceModel Describe(VarianceFunctionFit? function = null)
    {
        var parameters = new OrderedDictionary<string, double>
        {
            ["scale"] = Math.Exp(centre - Kernels.Dot(slopes, regression.Means)) * (function?.ToDocumented ?? 1),
        };
        foreach (var (name, value) in function?.Parameters ?? names.Zip(slopes, KeyValuePair.Create))
        {
            parameters[name == "scale" ? "`scale`" : name] = value;
        }

        return new(Gamma, Parameters: parameters);
    }

    public IEnumerable<FitWarning> Warnings()
    {
        if (informativeCount <= regression.Rank)
        {
            yield return new(
                "few-groups",
                $"Too few groups ({informativeCount}) inform the prior to show how much variances differ, "
                    + "so gamma is set to its upper bound. Check 'group', or use method 'ols'."
            )
            {
                Remedy = new(Change.PoolVariances),
            };
        }

        if (floored.Count > 0)
        {
            yield return new(
                "mean-floored",
                $"The fitted mean of {problem.Data.NameGroups(floored)} is negative or nearly 0, "
                    + "so the prior takes it as 0.001 of the largest. "
                    + "If means near 0 are real, use varianceFunction 'trend' in its place."
            )
            {
                Remedy = new(Change.UseSafeFunction),
            };
        }

        if (regression.Rank <= names.Count)
        {
            yield return new(
                "variance-model-reduced",
                "The groups do not differ in what "
                    + $"{Phrases.List("parameter", names.Where((_, j) => regression.Dropped[j]))} would measure, "
                    + "so the prior leaves that out. For a variance that changes within "
                    + "groups, use varianceFunction 'trend'."
            )
            {
                Remedy = new(Change.UseBayes),
            };
        }
    }

    private void Estimate(ReadOnlySpan<double> squares)
    {
        if (options.VarianceModel == PriorModel.PowerOfMean)
        {
            TakeLogMeans();
        }

        double offset = Offset(squares);
        double scale = isSteadied ? Kernels.Dot(problem.Weights, squares) / problem.Data.ResidualDf : 0;
        for (int i = 0; i < logs.Length; i++)
        {
            double steadying = isSteadied ? SteadyingShare(problem.Data, sizes[i]) * scale / problem.Weights[i] : 0;
            double meanSquare = (squares[i] / sizes[i]) + Math.Max(offset, steadying);
            logs[i] = Informative[i] * (Math.Log(meanSquare) - LogChiSquare.OfSize(sizes[i]).Mean);
        }

        regression.Factorise(predictors, Informative);
        regression.Centred.ApplyTransposed(logs, slopes);
        regression.Solve(slopes);
        regression.Centred.Apply(slopes, scratch);
        centre = Kernels.Sum(logs) / informativeCount;

        double excess = 0;
        for (int i = 0; i < logs.Length; i++)
        {
            double residual = logs[i] - centre - scratch[i];
            excess +=
                Informative[i] * ((residual * residual) - ((1 - Leverage(i)) * LogChiSquare.OfSize(sizes[i]).Variance));
        }

        Gamma =
            informativeCount <= regression.Rank
                ? options.GammaBounds.Upper
                : gammas.DfWith(excess / (informativeCount - regression.Rank));
        centre += LogChiSquare.Mean(Gamma);
        double common = Math.Exp(centre);
        for (int i = 0; i < Scales.Length; i++)
        {
            Scales[i] = names.Count == 0 ? common : common * Math.Exp(Math.Clamp(scratch[i], -100, 100));
        }
    }

    private double Leverage(int group)
    {
        if (point.Length == 0)
        {
            return 1.0 / informativeCount;
        }

        for (int j = 0; j < point.Length; j++)
        {
            point[j] = predictors[group, j];
        }

        return regression.Leverage(point);
    }

    private double Offset(ReadOnlySpan<double> squares)
    {
        int count = 0;
        for (int i = 0; i < scratch.Length; i++)
        {
            if (Informative[i] > 0)
            {
                double meanSquare = squares[i] / sizes[i];
                scratch[count++] = problem.IsVanishing(i, meanSquare) ? 0 : meanSquare;
            }
        }

        double median = OrderStatistics.Median(scratch.AsSpan(0, count));
        if (median > 0)
        {
            return OffsetShare * median;
        }

        double mean = Kernels.Mean(scratch.AsSpan(0, count));
        return OffsetShare * Math.Max(mean, Kernels.Sum(squares) / problem.Data.RowCount / count);
    }

    private void TakeLogMeans()
    {
        var means = predictors.Column(0);
        problem.Means(rowMeans);
        problem.Groups.Average(rowMeans, means);
        double largest = 0;
        foreach (double mean in means)
        {
            largest = Math.Max(largest, mean);
        }

        if (!(largest > 0))
        {
            throw RefusalException.NotEstimable(
                "mean-not-positive",
                "No group has a positive fitted mean, so varianceModel 'power-of-mean' has nothing to "
                    + "raise to a power. Negate the response, or use 'constant' or 'log-linear'."
            );
        }

        meanFloor = MeanFloorShare * largest;
        floored.Clear();
        for (int i = 0; i < means.Length; i++)
        {
            if (means[i] < meanFloor)
            {
                floored.Add(i);
            }

            // Means that differ by rounding alone are made equal, so that no slope is fitted to the noise.
            means[i] = Math.Log(means[i] > largest * (1 - 1e-12) ? largest : Math.Max(means[i], meanFloor));
        }
    }
}

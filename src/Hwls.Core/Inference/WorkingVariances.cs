using Hwls.Core.Execution;
using Hwls.Core.Models;
using Hwls.Core.Numerics;

namespace Hwls.Core.Inference;

/// <summary>
/// What a fit's residuals say of the errors' variances, whatever its method assumed of them. They stand in only where
/// residuals say little, so errors stay valid in large samples whatever the true variances. docs/intervals.md has the
/// equations.
/// </summary>
internal sealed class WorkingVariances
{
    // Twice this is a 55-fold variance from one end of even doses to the other.
    private const double EvenDeviation = 2;

    private const int Refits = 3;

    // With more rows no residual is chased enough to matter, and the fit's own serve.
    private const int MostRowsToRefit = 10_000;

    // With as many, a trend within groups costs a third of the whole fit, and below this moves an error by 2% at most.
    private const double NegligibleTrend = 0.1;

    private readonly WeightedProblem problem;
    private readonly Partition groups;
    private readonly TrendScale? scale;
    private readonly double[] positions;
    private readonly double[] centres;

    // By group: the method's own model of the variance, and the mean of exp(θt).
    private readonly double[] modelled;
    private readonly double[] trendMeans;

    // By group: the log of the factor by which its neighbours in the design lie off the trend.
    private readonly double[] nearby;

    private readonly double[] rowDf;
    private readonly double[] leverages;
    private readonly VarianceRegression regression;

    /// <param name="fit">A fit that is not perfect.</param>
    /// <param name="design">Its design, at the final weights.</param>
    private WorkingVariances(IWeightedFit fit, WhitenedDesign design, TiedReadings? ties)
    {
        problem = fit.Problem;
        groups = problem.Groups;
        Ties = ties;
        scale = TrendScale.Smooth(problem.Means());
        positions = new double[groups.Rows].OnHugePages();
        scale?.Positions(problem.Means(), positions);
        Kernels.Scale(positions, 1 / (scale?.Span ?? 1));
        centres = new double[groups.Count];
        groups.Average(positions, centres);

        modelled = new double[groups.Count];
        Array.Fill(modelled, 1);
        bool isWeighted = fit.TryModelVariances(modelled) || problem.Data.RootWeights.Length > 0;
        regression = new(groups, positions, TrendScale.TrendPrior(scale, isWeighted, EvenDeviation));

        rowDf = LargeArrays.Uncleared<double>(groups.Rows);
        leverages = new double[groups.Count];
        trendMeans = new double[groups.Count];
        Estimate(design);
        Shares = ShareRows();
        nearby = new double[groups.Count];
        if (groups.Rows <= MostRowsToRefit)
        {
            FollowNeighbours();
        }
    }

    public TiedReadings? Ties { get; }

    /// <summary>Null where the fitted value does not vary within groups.</summary>
    public RowShares? Shares { get; }

    /// <summary>The degrees of freedom with which the groups' variances scatter about their trend.</summary>
    public double Gamma => regression.Gamma;

    /// <param name="fit">A fit that is not perfect.</param>
    /// <param name="design">Its design, at the final weights.</param>
    public static WorkingVariances Of(IWeightedFit fit, WhitenedDesign design)
    {
        var ties = TiedReadings.Find(fit, design)?.AllowForCoarseGroups(untied => new(fit, design, untied));
        return new(fit, design, ties);
    }

    /// <summary>The trend's mean over a group's rows.</summary>
    public double Scale(int group) =>
        Math.Exp(regression.LogScale + nearby[group]) * trendMeans[group] * modelled[group];

    /// <summary>
    /// A group's mean variance: its own squares, with the trend as their prior. One that alone decides its fitted
    /// values stands alone, as in Welch's test.
    /// </summary>
    public Reference OfGroup(int group)
    {
        double df = regression.Df[group];
        bool standsAlone =
            df > 0 && problem.Design.SummaryRows.Size(group) - leverages[group] < WhitenedDesign.LeverageTolerance;
        double priorDf = standsAlone ? 0 : Reference.DfWithDoubt(Gamma, regression.Uncertainty(centres[group]));
        double squares = regression.Squares[group] * trendMeans[group] * modelled[group];
        return new((squares + (priorDf * Scale(group))) / (df + priorDf), df + priorDf);
    }

    /// <summary>A new observation's variance at its own fitted value.</summary>
    /// <param name="observation">Where it is made.</param>
    /// <param name="ofMethod">For a new group, its variance by the method's own model; 1 if that has none.</param>
    public Reference? VarianceOf(NewObservation observation, double ofMethod)
    {
        double position = scale?.Share(observation.Mean) ?? 0;

        // A trend is not followed beyond the data, except that a series' variance may grow as far as a relative error.
        double inside = Math.Min(position, 1);
        double beyond = (position - inside) * Math.Clamp(regression.Trend, 0, 2 * (scale?.LogSpan ?? 0));
        double growth = Math.Exp((regression.Trend * inside) + beyond);
        var found = new Reference(
            Math.Exp(regression.LogScale) * ofMethod,
            Reference.DfWithDoubt(Gamma, regression.Uncertainty(inside))
        );
        if (observation.Group is { } group)
        {
            var own = OfGroup(group);
            double noise = regression.TrendUncertainty * Math.Pow(inside - centres[group], 2);
            found = new(own.Variance / trendMeans[group], Reference.DfWithDoubt(own.Df, noise));
        }

        return double.IsFinite(found.Variance * growth) ? found.Times(growth) : null;
    }

    // In a series the method's fit chases its top standard, and shifts the lowest. One weighted by the trend does
    // neither.
    private void Estimate(WhitenedDesign design)
    {
        double[] residuals = LargeArrays.CopyOf(problem.Residuals());
        if (groups.Rows > MostRowsToRefit)
        {
            double[] rowLeverages = LargeArrays.Uncleared<double>(groups.Rows);
            groups.Spread([.. design.Leverages.Select((sum, group) => sum / groups.Size(group))], rowLeverages);
            Regress(residuals, rowLeverages);
        }
        else
        {
            var refit = new WhitenedDesign(problem.Design.Factored.ByRow);
            for (int round = 0; round < Refits; round++)
            {
                problem.Residuals(residuals);
                refit.Reweight(Weights(byGroup: round > 0)).RemoveFit(residuals);
                Regress(residuals, refit.Leverages);
            }
        }

        regression.EstimateGamma();
    }

    private double[] Weights(bool byGroup)
    {
        double[] weights = new double[groups.Rows];
        double priorSquares = Gamma * Math.Exp(regression.LogScale);
        for (int i = 0; i < groups.Count; i++)
        {
            double own = byGroup ? (regression.Df[i] + Gamma) / (regression.Squares[i] + priorSquares) : 1;

            for (int row = groups.Start(i), end = row + groups.Size(i); row < end; row++)
            {
                weights[row] = own * Math.Exp(-regression.Trend * positions[row]) / modelled[i];
            }
        }

        return weights;
    }

    // It overwrites the residuals.
    private void Regress(double[] residuals, double[] rowLeverages)
    {
        groups.Sum(rowLeverages, leverages);
        bool skipsTies = Ties?.LeaveSomeRows() == true;
        double negligible = 1e-20 * Kernels.Sum(problem.Squares) / groups.Rows;
        for (int i = 0; i < groups.Count; i++)
        {
            bool isLeftOut = skipsTies && Ties?.IsUnresolved(i) == true;
            double least = Math.Max(negligible, Ties?.LeastVariance(i) ?? 0);
            for (int row = groups.Start(i), end = row + groups.Size(i); row < end; row++)
            {
                double free = 1 - rowLeverages[row];
                rowDf[row] = isLeftOut || free < WhitenedDesign.LeverageTolerance ? 0 : free;
                residuals[row] = rowDf[row] > 0 ? residuals[row] * residuals[row] / modelled[i] : 0;
            }

            // What rounding hides is spread over the group's rows.
            var own = residuals.AsSpan(groups.Range(i));
            var ownDf = rowDf.AsSpan(groups.Range(i));
            double lacking = (least / modelled[i]) - (Kernels.Sum(own) / Kernels.Sum(ownDf));
            if (lacking > 0)
            {
                Kernels.AddScaled(own, lacking, ownDf);
            }
        }

        regression.Fit(residuals, rowDf);
    }

    // The few rows of a noisy kind share their variance, though no trend says so. This is one scoring step of the
    // likelihood near each group, with the squared hat matrix for a kernel, as in Shao's rebe-weighted.
    private void FollowNeighbours()
    {
        var all = Enumerable.Range(0, groups.Count);
        var design = new WhitenedDesign(problem.Design).Reweight([.. all.Select(group => 1 / Scale(group))]);
        double[] scores = Smooth(group => regression.OfGroup(group).Score);
        double[] information = Smooth(group => regression.OfGroup(group).Information);
        foreach (int i in all.Where(group => design.Leverages[group] > 0))
        {
            double own = design.Leverages[i] * design.Leverages[i] / problem.Design.SummaryRows.Size(i);
            nearby[i] = scores[i] / (information[i] + (own / (EvenDeviation * EvenDeviation)));
        }

        double[] Smooth(Func<int, double> value)
        {
            double[] values = [.. all.Select(value)];
            var sum = new Matrix(design.CoefficientCount, design.CoefficientCount);
            design.CrossProduct(design.Summaries, values, sum);
            design.Traces(sum, values);
            return values;
        }
    }

    private RowShares? ShareRows()
    {
        double[] shares = LargeArrays.Uncleared<double>(groups.Rows);
        Kernels.Exp(shares, regression.Trend, positions);
        groups.Average(shares, trendMeans);
        bool isNegligible = groups.Rows > MostRowsToRefit && Math.Abs(regression.Trend) < NegligibleTrend;
        if (scale is null || isNegligible || problem.Design.SummaryRows.Rows <= groups.Count)
        {
            return null;
        }

        for (int i = 0; i < groups.Count; i++)
        {
            Kernels.Scale(shares.AsSpan(groups.Range(i)), 1 / trendMeans[i]);
        }

        return new(problem.Design, shares);
    }
}

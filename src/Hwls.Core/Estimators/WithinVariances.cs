using Hwls.Core.Inference;
using Hwls.Core.Mixed;
using Hwls.Core.Models;
using Hwls.Core.Numerics;

namespace Hwls.Core.Estimators;

/// <summary>
/// The variance within each group of a fit with effects: known, one for all, or moderated. The moderated ones rest on
/// the squares about each group's own regression, so that a group whose slope differs does not look noisy.
/// </summary>
internal sealed class WithinVariances
{
    // An error this small beside the OLS residuals is none.
    private const double NegligibleShare = 1e-20;

    private readonly WeightedProblem problem;
    private readonly MixedProblem model;
    private readonly bool asksForPrior;
    private readonly int[] df;
    private readonly double[] variances;
    private readonly List<int> tied = [];
    private double leastVariance;

    public WithinVariances(MixedProblem model, EmpiricalBayes? bayes)
    {
        this.model = model;
        problem = model.Problem;
        asksForPrior = bayes is not null;
        df = [.. Enumerable.Range(0, Data.Groups.Count).Select(model.RemainderDf)];
        variances = new double[df.Length];
        Prior = bayes is null || df.Sum() == 0 ? null : new(problem, bayes);
    }

    /// <summary>Null unless the variances are moderated.</summary>
    public VariancePrior? Prior { get; }

    /// <summary>Whether they are held while D is estimated.</summary>
    public bool AreKnown => Prior is not null || Data.Source.HasKnownErrors;

    /// <summary>The variance of a rounding error that all rows share, as when nearly all read the same; or 0.</summary>
    public double SharedRounding { get; private set; }

    private DataSet Data => problem.Data;

    private double Rounding => Data.Rounding.Variance;

    /// <summary>From the latest response.</summary>
    public void Estimate(double[] rootWeights)
    {
        RaiseVanishedSquares();
        double scatter = Kernels.Sum(problem.Squares) / Enumerable.Range(0, df.Length).Sum(TotalWeight);
        SharedRounding = scatter < 3 * Rounding ? Rounding : 0;
        if (Prior is null)
        {
            Array.Fill(rootWeights, 1);
            return;
        }

        Prior.Estimate(model.Remainders, df);
        for (int i = 0; i < df.Length; i++)
        {
            double moderated = (model.Remainders[i] + (Prior.Gamma * Prior.Scales[i])) / (df[i] + Prior.Gamma);
            double least = Rounding > 0 ? Rounding * MeanScaledWeight(i) : 0;
            if (moderated < least && df[i] > 0)
            {
                tied.Add(i);
            }

            variances[i] = Math.Max(moderated, least);
            rootWeights[i] = 1 / Math.Sqrt(variances[i]);
        }

        leastVariance = variances.Min();
    }

    /// <summary>Relative weights, for the search of a variance function.</summary>
    public void EstimateRoughly(double[] rootWeights)
    {
        RaiseVanishedSquares();
        Array.Fill(rootWeights, 1);
        if (Prior is not null)
        {
            ModerateWeights.Fill(model.Remainders, Array.ConvertAll(df, each => (double)each), rootWeights);
            for (int i = 0; i < rootWeights.Length; i++)
            {
                rootWeights[i] = Math.Sqrt(rootWeights[i]);
            }
        }
    }

    /// <summary>That of a new observation of unit weight, where g is 1.</summary>
    public Reference Of(NewObservation observation, double scale)
    {
        if (Prior is null)
        {
            return new(scale, Data.Source.HasKnownErrors ? double.PositiveInfinity : model.WithinDf);
        }

        double priorDf = Prior.PredictiveDf;
        return observation.Group is { } group
            ? new(variances[group], df[group] + priorDf)
            : new(Math.Max(Prior.ScaleAt(observation), leastVariance), priorDf);
    }

    public IEnumerable<FitWarning> Warnings()
    {
        if (asksForPrior && Prior is null)
        {
            yield return new(
                "variance-model-reduced",
                "No group has more rows than its own regression needs, so none shows a variance of its own, "
                    + "and one is estimated for all, as by method 'ols'. Add replicates to tell them apart."
            )
            {
                Remedy = new(Change.PoolVariances),
            };
        }

        if (tied.Count > 0 || SharedRounding > 0)
        {
            string whose = tied.Count > 0 ? Data.NameGroups(tied.Distinct()) : "all groups";
            yield return new(
                "tied-readings",
                $"The readings of {whose} tie, or agree with their own group's fit more closely than their digits "
                    + "can show, so they were given the variance of rounding. Record more digits if you can."
            );
        }

        foreach (var warning in Prior?.Warnings() ?? [])
        {
            yield return warning;
        }
    }

    // With no scatter within any group, the likelihood would grow without end as its variance fell.
    private void RaiseVanishedSquares()
    {
        tied.Clear();
        double negligible = NegligibleShare * Kernels.Sum(problem.Squares);
        if (Data.Source.HasKnownErrors || Kernels.Sum(model.Remainders) > negligible)
        {
            return;
        }

        for (int i = 0; i < df.Length; i++)
        {
            if (df[i] > 0)
            {
                model.Remainders[i] = df[i] * Math.Max(Rounding * MeanScaledWeight(i), negligible);
                tied.Add(i);
            }
        }
    }

    private double TotalWeight(int group) => Data.Groups.Size(group) * Data.MeanWeight(Data.Groups.Range(group));

    private double MeanScaledWeight(int group)
    {
        double sum = 0;
        for (int row = Data.Groups.Start(group); row < Data.Groups.Start(group + 1); row++)
        {
            double root = Data.RootWeight(row) * (model.RowScales.Length == 0 ? 1 : model.RowScales[row]);
            sum += root * root;
        }

        return sum / Data.Groups.Size(group);
    }
}

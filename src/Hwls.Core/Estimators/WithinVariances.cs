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
    private readonly double[] ownDf;
    private double leastVariance;

    public WithinVariances(MixedProblem model, EmpiricalBayes? bayes)
    {
        this.model = model;
        problem = model.Problem;
        asksForPrior = bayes is not null;
        df = [.. Enumerable.Range(0, Data.Groups.Count).Select(model.RemainderDf)];
        variances = new double[df.Length];
        ownDf = Array.ConvertAll(df, each => (double)each);
        NeedsResiduals = bayes is not null && model.Design.Terms.Nesting is not null && 2 * df.Sum() < model.WithinDf;
        Prior = bayes is null || (df.Sum() == 0 && !NeedsResiduals) ? null : new(problem, bayes);
    }

    /// <summary>
    /// Whether the groups' own regressions would miss most of what the rows say of their variances, as when crossed
    /// groupings have no replicates. The residuals about the fitted effects then serve.
    /// </summary>
    public bool NeedsResiduals { get; }

    /// <summary>Null unless the variances are moderated.</summary>
    public VariancePrior? Prior { get; }

    /// <summary>Whether they are held while D is estimated.</summary>
    public bool AreKnown => (Prior is not null && !NeedsResiduals) || Data.Source.HasKnownErrors;

    /// <summary>The variance of a rounding error that all rows share, as when nearly all read the same; or 0.</summary>
    public double SharedRounding { get; private set; }

    /// <summary>Squares this small are none. Replicates that all tie are given at least so much.</summary>
    public double NegligibleSquares => NegligibleShare * Kernels.Sum(problem.Squares);

    private DataSet Data => problem.Data;

    private double Rounding => Data.Rounding.Variance;

    /// <summary>From the latest response.</summary>
    public void Estimate(double[] rootWeights)
    {
        RaiseVanishedSquares();
        double scatter = Kernels.Sum(problem.Squares) / Enumerable.Range(0, df.Length).Sum(TotalWeight);
        SharedRounding = scatter < 3 * Rounding ? Rounding : 0;
        if (Prior is null || NeedsResiduals)
        {
            Array.Fill(rootWeights, 1);
            return;
        }

        Prior.Estimate(model.Remainders, df);
        Moderate(Prior, model.Remainders, rootWeights);
    }

    /// <summary>From the fit that was last followed, in which a row counts as one less its leverage.</summary>
    public void EstimateFromResiduals(double[] rootWeights)
    {
        var prior = Prior ?? throw new InvalidOperationException("The variances are not moderated.");
        double[] squares = new double[df.Length];
        double[] leverages = new double[Data.RowCount];
        Data.Groups.SumSquares(model.StandardisedResiduals(), squares);
        model.Whitened.Leverages(leverages);
        Data.Groups.Sum(leverages, ownDf);

        // The prior takes whole df. Each group gets its share of the design's, so that no response makes them jump.
        int[] sizes =
        [
            .. Data
                .Groups.Sizes()
                .Select(size => Math.Max(1, (int)Math.Round((double)size * model.WithinDf / Data.RowCount))),
        ];
        double[] scaled = new double[df.Length];
        for (int i = 0; i < df.Length; i++)
        {
            ownDf[i] = Math.Max(0, Data.Groups.Size(i) - ownDf[i]);
            squares[i] /= rootWeights[i] * rootWeights[i];
            sizes[i] = ownDf[i] > WhitenedDesign.LeverageTolerance ? sizes[i] : 0;
            scaled[i] = sizes[i] > 0 ? sizes[i] * squares[i] / ownDf[i] : 0;
        }

        if (!(Kernels.Sum(scaled) > 0))
        {
            throw EffectsRefusals.OfExactFit(model.Design.Terms);
        }

        tied.Clear();
        prior.Estimate(scaled, sizes);
        Moderate(prior, squares, rootWeights);
    }

    /// <summary>The degrees of freedom of each group's moderated variance; empty if there are none.</summary>
    public double[] GroupDf() => Prior is null ? [] : Array.ConvertAll(ownDf, own => own + Prior.Gamma);

    /// <summary>Relative weights, for the search of a variance function.</summary>
    public void EstimateRoughly(double[] rootWeights)
    {
        RaiseVanishedSquares();
        Array.Fill(rootWeights, 1);
        if (Prior is not null && !NeedsResiduals)
        {
            ModerateWeights.Fill(model.Remainders, ownDf, rootWeights);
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
            ? new(variances[group], ownDf[group] + priorDf)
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

    private void Moderate(VariancePrior prior, double[] squares, double[] rootWeights)
    {
        for (int i = 0; i < df.Length; i++)
        {
            double moderated = (squares[i] + (prior.Gamma * prior.Scales[i])) / (ownDf[i] + prior.Gamma);
            double least = Rounding > 0 ? Rounding * MeanScaledWeight(i) : 0;
            if (moderated < least && ownDf[i] > 0)
            {
                tied.Add(i);
            }

            variances[i] = Math.Max(moderated, least);
            rootWeights[i] = 1 / Math.Sqrt(variances[i]);
        }

        leastVariance = variances.Min();
    }

    // With no scatter within any group, the likelihood would grow without end as its variance fell.
    private void RaiseVanishedSquares()
    {
        tied.Clear();
        double negligible = NegligibleSquares;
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

using Hwls.Core.Fitting;
using Hwls.Core.Inference;
using Hwls.Core.Numerics;

namespace Hwls.Core.Resampling;

/// <summary>What the reader of a finished bootstrap should know.</summary>
/// <param name="level">The highest of any interval.</param>
internal sealed class BootstrapWarnings(FittedModel fit, BootstrapOptions options, ReplicateTally tally, double level)
{
    private const int MostReplicatesAdvised = 1_000_000;

    private double EnoughReplicates => Math.Ceiling(Math.Round(10 / (1 - level), 6));

    /// <param name="fitted">The fit's own view of the same coefficients and targets.</param>
    public FitWarning[] Find(IEnumerable<Estimate> fitted, BootstrapEstimate[] estimates, Matrix draws)
    {
        var disagreements = options.Replicates < EnoughReplicates ? [] : Disagreement.Find(fitted, estimates);
        return [.. OfRun(), .. OfOwners(), .. OfUndefined(estimates, draws), .. disagreements];
    }

    private IEnumerable<FitWarning> OfRun()
    {
        if (tally.Failed > 0)
        {
            yield return new(
                "replicates-failed",
                $"{tally.Failed} of {options.Replicates} replicates could not be fitted and were left out, "
                    + $"so the standard errors may be a little small. The first said: {tally.FirstFailure}"
            )
            {
                Remedy = options.Scheme is BootstrapScheme.Group or BootstrapScheme.Pairs
                    ? new(options.KeepsGroups ? Change.UseWildGroup : Change.UseDefaultScheme)
                    : null,
            };
        }

        if (tally.NotConverged > 0.01 * options.Replicates)
        {
            yield return new(
                "not-converged",
                $"{tally.NotConverged} of {options.Replicates} replicates stopped before converging, "
                    + "and count as they stood. Raise 'maxIterations', or use method 'empirical-bayes'."
            )
            {
                Remedy = new(Change.MoreIterations),
            };
        }

        double enough = EnoughReplicates;
        if (options.Replicates < enough)
        {
            yield return new(
                "few-replicates",
                $"{options.Replicates} replicates are too few to place the ends of an interval at this "
                    + $"level. Use at least {Phrases.Count(enough)}."
            )
            {
                Remedy =
                    enough <= MostReplicatesAdvised
                        ? new(Change.MoreReplicates, Math.Max(enough, new BootstrapOptions().Replicates))
                        : null,
            };
        }

        if (
            fit.CovarianceType == CovarianceType.Model
            && !options.KeepsGroups
            && !fit.Problem.IsPerfectFit
            && fit.RowsOfLeverageOne() is { Length: > 0 } exact
        )
        {
            yield return new(
                "high-leverage",
                $"The leverage of {fit.Data.NameRows(exact)} is 1, so the bootstrap draws the error there "
                    + "with the other rows' variance. Add rows there."
            );
        }

        if (options.Scheme == BootstrapScheme.Pairs && fit.Data.RowCount < 10.0 * fit.Data.Groups.Count)
        {
            yield return new(
                "small-groups",
                "Drawing rows within groups of n loses 1/n of their variance, "
                    + "and these groups average under 10 rows, so 'pairs' may understate the standard errors. "
                    + "Use the 'wild' scheme."
            )
            {
                Remedy = new(Change.UseDefaultScheme),
            };
        }

        if (options.Scheme == BootstrapScheme.Group && fit.Data.Clusters.Count < 10)
        {
            yield return new(
                "few-groups",
                $"{fit.Data.Clusters.Count} groups are few to draw from, so the 'group' bootstrap is rough. "
                    + "Use the 'wild-group' scheme."
            )
            {
                Remedy = new(Change.UseWildGroup),
            };
        }
    }

    private IEnumerable<FitWarning> OfOwners() =>
        options.Scheme == BootstrapScheme.WildGroup && !fit.Problem.IsPerfectFit
            ? CovarianceWarnings.OfOwners(
                fit,
                ClusterCovariance.Of(fit.Fitter.WhitenGroups()),
                "the bootstrap's errors are too small"
            )
            : [];

    private IEnumerable<FitWarning> OfUndefined(BootstrapEstimate[] estimates, Matrix draws)
    {
        List<string> open = [];
        for (int q = 0; q < estimates.Length; q++)
        {
            string name = Phrases.Quote(estimates[q].Name);
            bool hasInterval = double.IsFinite(estimates[q].Lower + estimates[q].Upper);
            int undefined = BootstrapSummary.CountUndefined(draws.Column(q)) - tally.Failed;
            if (undefined > 0)
            {
                string effect = hasInterval ? "its interval counts them as outside" : "its interval is null";
                yield return new(
                    "undefined-value",
                    $"In {undefined} of {options.Replicates} replicates {name} is undefined, "
                        + $"so its standard error leaves them out and {effect}. "
                        + "Use a target that is defined all round the estimates."
                );
            }
            else if (!hasInterval)
            {
                open.Add(estimates[q].Name);
            }
        }

        if (open.Count > 0)
        {
            yield return new(
                "undefined-value",
                $"The bootstrap interval of {Phrases.List("estimate", open)} is null: in too many replicates an error is 0 "
                    + "or undefined. Quote the fit's own interval, or add rows."
            );
        }
    }
}

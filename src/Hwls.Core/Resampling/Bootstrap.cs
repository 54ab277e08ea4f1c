using Hwls.Core.Execution;
using Hwls.Core.Fitting;
using Hwls.Core.Inference;
using Hwls.Core.Numerics;

namespace Hwls.Core.Resampling;

/// <summary>Runs a bootstrap. Every replicate has its own slot and sums run in slot order, so threads change nothing.</summary>
internal sealed class Bootstrap(FittedModel fit, BootstrapOptions options, IReadOnlyList<Target> targets)
{
    private const double MostFailedShare = 0.1;
    private const int FewDraws = 20_000;

    private readonly Target[] quantities = [.. Target.Coefficients(fit.Data), .. targets];
    private readonly BootstrapScheme scheme = options.Scheme
        ?? (fit.Estimator.WeighsRows ? BootstrapScheme.Residual : BootstrapScheme.Wild);
    private readonly long seed = options.Seed ?? RandomStream.DrawSeed();
    private readonly ReplicateTally tally = new();

    private bool Studentizes => options.Interval == BootstrapInterval.Studentized;

    /// <summary>Refuses what can be seen to fail before any replicate is run.</summary>
    public static void RequireFeasible(DataSet data, BootstrapOptions options)
    {
        if (options.Scheme == BootstrapScheme.Group && data.Groups.Count < 2)
        {
            throw RefusalException.NotEstimable(
                "few-groups",
                "The 'group' bootstrap draws whole groups, and there is only one. Check 'group', or use the 'wild' scheme."
            );
        }

        if (options.Scheme == BootstrapScheme.Pairs && data.Groups.Count == data.RowCount)
        {
            throw RefusalException.NotEstimable(
                "small-groups",
                "The 'pairs' bootstrap draws rows within groups, and every group has one row. Use the 'group' or 'wild' scheme."
            );
        }

        if (options.NeedsJackknife)
        {
            Jackknife.RequireFeasible(data);
        }
    }

    public BootstrapResult Run(Workers workers)
    {
        RequireFeasible(fit.Data, options);
        workers.Expect(options.Replicates);
        var jackknife = options.NeedsJackknife
            ? Jackknife.Refit(fit.Estimator, fit.Data, fit.Problem.Coefficients, workers)
            : null;
        var draws = new Matrix(options.Replicates, quantities.Length, zeroed: false);
        var pivots = new Matrix(Studentizes ? options.Replicates : 0, quantities.Length, zeroed: false);
        Replicate(draws, pivots, workers);

        var summary = new BootstrapSummary(fit, options.Interval, jackknife, tally.Failed);
        int p = fit.Data.CoefficientCount;
        var estimates = new BootstrapEstimate[quantities.Length];
        double[][] covariance = [];
        (draws.Values.Length < FewDraws ? new Workers(1) : workers).Run(quantities.Length + 1, () => q =>
            {
                if (q < quantities.Length)
                {
                    estimates[q] = summary.Describe(quantities[q], draws.Column(q), pivots.Column(q));
                }
                else
                {
                    covariance = BootstrapSummary.Covariance(draws, p).ToRows();
                }
            });

        return new(draws)
        {
            Scheme = scheme,
            Seed = seed,
            Failed = tally.Failed,
            Coefficients = estimates[..p],
            Targets = estimates[p..],
            CovarianceMatrix = covariance,
            Warnings = [.. Warnings(), .. UndefinedWarnings(estimates, draws)],
        };
    }

    private void Replicate(Matrix draws, Matrix pivots, Workers workers)
    {
        var resampler = new Resampler(fit, scheme, seed, new(Studentizes: Studentizes));
        double[] estimates = Array.ConvertAll(quantities, quantity => quantity.Evaluate(fit.Problem.Coefficients, []));

        // Long enough that taking a piece costs nothing beside fitting it.
        int pieceLength =
            Refitters.LaneMultiple * Math.Clamp(Math.Min(4000 / fit.Data.RowCount, options.Replicates / 256), 1, 64);
        workers.Run((int)(((long)options.Replicates + pieceLength - 1) / pieceLength), () =>
        {
            var (lanes, fitBatch) = resampler.Open();
            double[] gradient = new double[Studentizes ? fit.Data.CoefficientCount : 0];
            return piece =>
            {
                int start = piece * pieceLength,
                    count = Math.Min(pieceLength, options.Replicates - start);
                for (int first = start; first < start + count && !TooManyFailed(); first += lanes)
                {
                    var refits = fitBatch(first);
                    for (int lane = 0; lane < Math.Min(lanes, start + count - first); lane++)
                    {
                        Record(refits.Select(lane), first + lane, gradient);
                    }
                }

                workers.Advance(count);
            };
        });

        if (TooManyFailed())
        {
            throw RefusalException.NotEstimable(
                "bootstrap-failed",
                $"More than 10% of the '{Phrases.Kebab(scheme)}' replicates could not be fitted. The 'wild' scheme with method 'empirical-bayes' keeps the design and rarely fails. A failed replicate said: {tally.FirstFailure}"
            );
        }

        void Record(IRefit refit, int replicate, Span<double> gradient)
        {
            bool fitted = tally.Add(refit, replicate);
            for (int q = 0; q < quantities.Length; q++)
            {
                double value = draws[replicate, q] = fitted
                    ? quantities[q].Evaluate(refit.Coefficients, gradient)
                    : double.NaN;
                if (Studentizes)
                {
                    double distance = Math.Abs(value - estimates[q]);
                    pivots[replicate, q] = distance > 0 ? Pivot(distance, refit.Variance(gradient)) : distance;
                }
            }
        }
    }

    // An error a millionth of the distance is 0 but for rounding, and must not pass for a very large pivot.
    private static double Pivot(double distance, double variance) =>
        variance > 1e-12 * distance * distance ? distance / Math.Sqrt(variance)
        : double.IsNaN(variance) ? double.NaN
        : double.PositiveInfinity;

    private IEnumerable<FitWarning> UndefinedWarnings(BootstrapEstimate[] estimates, Matrix draws)
    {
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
                    $"In {undefined} of {options.Replicates} replicates {name} is undefined, so its error leaves them out and {effect}. "
                        + "Use a target that is defined all round the estimates."
                );
            }
            else if (!hasInterval)
            {
                yield return new(
                    "undefined-value",
                    $"The bootstrap interval of {name} is null: in too many replicates its error is 0 or undefined. "
                        + "Quote the fit's own interval, or add rows."
                );
            }
        }
    }

    private bool TooManyFailed() => tally.Failed > MostFailedShare * options.Replicates;

    private IEnumerable<FitWarning> Warnings()
    {
        if (tally.Failed > 0)
        {
            yield return new(
                "replicates-failed",
                $"{tally.Failed} of {options.Replicates} replicates could not be fitted and were left out, so the errors may be a little small. The first said: {tally.FirstFailure}"
            );
        }

        if (tally.NotConverged > 0.01 * options.Replicates)
        {
            yield return new(
                "not-converged",
                $"{tally.NotConverged} of {options.Replicates} replicates stopped before converging, and count as they stood. Raise 'maxIterations', or use method 'empirical-bayes'."
            );
        }

        double enough = Math.Ceiling(Math.Round(10 / (1 - fit.Level), 6));
        if (options.Replicates < enough)
        {
            yield return new(
                "few-replicates",
                $"{options.Replicates} replicates are too few to place the ends of an interval at this level. Use at least {Phrases.Count(enough)}."
            );
        }

        if (
            fit.CovarianceType == CovarianceType.Model
            && scheme != BootstrapScheme.Group
            && !fit.Problem.IsPerfectFit
            && fit.RowsOfLeverageOne() is { Length: > 0 } exact
        )
        {
            yield return new(
                "high-leverage",
                $"The leverage of {fit.Data.NameRows(exact)} is 1, so the bootstrap draws the error there with the other rows' variance. Add rows there."
            );
        }

        if (scheme == BootstrapScheme.Pairs && fit.Data.RowCount < 10.0 * fit.Data.Groups.Count)
        {
            yield return new(
                "small-groups",
                "Drawing rows within groups of n loses 1/n of their variance, and these groups average under 10 rows, so 'pairs' may understate the errors. Use the 'wild' scheme."
            );
        }

        if (scheme == BootstrapScheme.Group && fit.Data.Groups.Count < 10)
        {
            yield return new(
                "few-groups",
                $"{fit.Data.Groups.Count} groups are few to draw from, so the 'group' bootstrap is rough. Compare it with covariance 'jackknife'."
            );
        }
    }
}

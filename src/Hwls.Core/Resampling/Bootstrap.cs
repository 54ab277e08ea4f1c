using Hwls.Core.Comparisons;
using Hwls.Core.Execution;
using Hwls.Core.Fitting;
using Hwls.Core.Inference;
using Hwls.Core.Numerics;

namespace Hwls.Core.Resampling;

/// <summary>Runs a bootstrap, and sums in the order of its replicates, so that threads change nothing.</summary>
/// <param name="families">Their contrasts follow the targets.</param>
internal sealed class Bootstrap(
    FittedModel fit,
    BootstrapOptions asked,
    IReadOnlyList<Target> targets,
    params IReadOnlyList<Family> families
)
{
    private const int FewDraws = 20_000;

    private readonly Target[] quantities =
    [
        .. Target.Coefficients(fit.Data),
        .. targets,
        .. families.SelectMany(family => family.Contrasts),
    ];
    private readonly BootstrapOptions options = asked.For(fit.Estimator, fit.Data, fit.CovarianceType);
    private readonly long seed = asked.Seed ?? RandomStream.DrawSeed();

    public BootstrapResult Run(Workers workers)
    {
        BootstrapRefusals.RequireFeasible(fit.Data, options);
        var jackknife = options.NeedsJackknife
            ? Jackknife.Refit(fit.Estimator, fit.Data, fit.Problem.Coefficients, workers)
            : null;
        var replicates = new Replicates(fit, options, seed, quantities);
        replicates.Run(workers);
        var draws = replicates.Draws;
        var tally = replicates.Tally;

        var summary = new BootstrapSummary(fit, options, jackknife, tally.Failed);
        int p = fit.Data.CoefficientCount;
        double[] levels = AdjustFamilies(replicates.Pivots);
        var estimates = new BootstrapEstimate[quantities.Length];
        double[][] covariance = [];
        var summarisers = draws.Values.Length < FewDraws ? new Workers(1) : workers;
        summarisers.Run(quantities.Length + 1, () =>
        {
            // Not from the shared pool, which would round it up to as much as twice the size, and keep it.
            double[]? scratch = null;
            return q =>
            {
                if (q < quantities.Length)
                {
                    scratch ??= LargeArrays.Uncleared<double>(draws.Rows);
                    estimates[q] = summary.Describe(
                        quantities[q],
                        levels[q],
                        draws.Column(q),
                        replicates.Pivots.Column(q),
                        scratch
                    );
                }
                else
                {
                    covariance = BootstrapSummary.Covariance(draws, p).ToRows();
                }
            };
        });

        return new(draws)
        {
            Scheme = options.Scheme ?? default,
            Seed = seed,
            Failed = tally.Failed,
            Coefficients = estimates[..p],
            Targets = estimates[p..],
            CovarianceMatrix = covariance,
            Warnings =
            [
                .. new BootstrapWarnings(fit, options, tally, levels.Max()).Find(
                    fit.Coefficients.Concat(targets.Select(fit.Infer)),
                    estimates,
                    draws
                ),
            ],
        };
    }

    // Gives each quantity's level. A family that takes the largest of its pivots keeps the fit's.
    private double[] AdjustFamilies(Matrix pivots)
    {
        List<double> levels = [.. Enumerable.Repeat(fit.Level, fit.Data.CoefficientCount + targets.Count)];
        foreach (var family in families)
        {
            bool takesLargest = family.TakesLargest && options.Needs.Studentizes;
            if (takesLargest)
            {
                RaiseToLargest(pivots, levels.Count, family.Contrasts.Count);
            }

            levels.AddRange(family.Contrasts.Select(_ => takesLargest ? fit.Level : family.LevelOfEach(fit.Level)));
        }

        return [.. levels];
    }

    private static void RaiseToLargest(Matrix pivots, int first, int count)
    {
        for (int q = first + 1; q < first + count; q++)
        {
            for (int replicate = 0; replicate < pivots.Rows; replicate++)
            {
                pivots[replicate, first] = Math.Max(pivots[replicate, first], pivots[replicate, q]);
            }
        }

        for (int q = first + 1; q < first + count; q++)
        {
            pivots.Column(first).CopyTo(pivots.Column(q));
        }
    }
}

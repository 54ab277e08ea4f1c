using Hwls.Core.Estimators;
using Hwls.Core.Fitting;
using Hwls.Core.Inference;
using Hwls.Core.Resampling;
using Hwls.Core.Resampling.Lanes;
using Hwls.Core.Simulation;

namespace Hwls.Core.Costs;

/// <summary>The bytes that a computation will hold beyond its data set, judged from sizes alone.</summary>
internal sealed class Footprint(DataSet data, int threads)
{
    /// <summary>
    /// Every computation needs this much for each entry of the design. It is claimed before the design is built, and is
    /// not counted again here.
    /// </summary>
    public const int LeastPerCell = 16;

    private readonly double rows = data.RowCount;
    private readonly double groups = data.Groups.Count;
    private readonly double p = data.CoefficientCount;
    private readonly double summaries = data.MostSummaryRows;

    public long OlsFit => (long)(Design - (LeastPerCell * rows * p));

    public long Precision => OlsFit + (long)(Fitter(new OrdinaryLeastSquares()) + (32 * rows));

    // The basis, the groups' directions and summaries, and one OLS fit.
    private double Design =>
        (rows * (60 + (8 * p)))
        + (groups < rows ? (8 * rows * Math.Min(p, data.Groups.Largest)) + (16 * summaries * p) : 0)
        + (200 * groups)
        + (16 * summaries * p);

    public long Fit(Estimator estimator, CovarianceType covariance, BootstrapOptions? bootstrap, int targets)
    {
        bool newDesigns =
            Covariances.MayJackknife(estimator, data, covariance)
            || bootstrap is { Scheme: BootstrapScheme.Group or BootstrapScheme.Pairs };
        bool byGroup =
            data.Source.Effects is null && (covariance == CovarianceType.Cluster || bootstrap?.Needs.ByGroup == true);
        double diagnostics = data.Source.Effects is null ? ChecksOfRows(estimator) : 80 * rows;
        double sandwich = covariance is >= CovarianceType.Hc0 and <= CovarianceType.Hc3 ? 8 * rows * (p + 4) : 0;
        double worker =
            (newDesigns ? Design + Fitter(estimator) : 0)
            + (bootstrap is null ? 0 : Refitter(estimator, bootstrap.Needs));
        double draws = bootstrap is null ? 0 : (80 * rows) + (24.0 * bootstrap.Replicates * (p + targets));
        return (long)(
            OlsFit
            + Fitter(estimator)
            + diagnostics
            + sandwich
            + (threads * worker)
            + draws
            + (byGroup ? (2 + threads) * Blocks(0) : 0)
        );
    }

    public long Simulation(SimulationPlan plan) =>
        (long)(
            OlsFit
            + (300 * groups * plan.VarianceEstimates.Count)
            + (
                threads
                * (
                    (16 * rows)
                    + (plan.Precision is { } precision ? new Footprint(precision.Data, threads).Precision : 0)
                    + ((plan.Effects is GroupingEffects ? 2 : 1) * Fitter(new OrdinaryLeastSquares()))
                    + plan.Fits.Sum(fit => new Footprint(fit.Data, threads).Simulated(fit.Estimator, fit.Covariance))
                )
            )
        );

    private double Simulated(Estimator estimator, CovarianceType covariance) =>
        Fitter(estimator)
        + (Covariances.MayJackknife(estimator, data, covariance) ? Design : 0)
        + (covariance == CovarianceType.Cluster ? Blocks(0) : 0);

    // The tests, on an OLS fit and perhaps side by side, and then the fit with random intercepts that a shift calls
    // for.
    private double ChecksOfRows(Estimator estimator)
    {
        double tests = ((threads > 1 ? 130 : 80) * rows) + Fitter(new OrdinaryLeastSquares());
        if (groups == rows)
        {
            return tests;
        }

        return Math.Max(tests + (estimator.WeighsRows ? Design : 0), EffectsFitter(estimator, 1));
    }

    private double EffectsFitter(Estimator estimator, int effects) =>
        (rows * (estimator.Function is null ? 30 : 180)) + (groups * (150 + (8 * p))) + Blocks(effects);

    // The groups' blocks with their whitened and adjusted copies, and what the search for q effects keeps of each.
    private double Blocks(double q)
    {
        double slots = data.Groups.Sizes().Sum(size => Math.Min(size, p + q));
        double largest = data.Groups.Largest;
        return 8
            * (
                (rows * (2 + (2 * q) + Math.Min(p + q, largest)))
                + (largest * (p + q))
                + (slots * (4 + q + (3 * p)))
                + (groups * (10 + p + (q * (6 + (5 * q) + (4 * p)))))
                + (q * q * p * p / 2)
            );
    }

    // A fitter with its covariance. A variance function makes every row a group.
    private double Fitter(Estimator estimator)
    {
        if (SparseSizes.Of(data) is { } sparse)
        {
            return sparse.Bytes + (rows * (estimator.Function is null ? 30 : 180)) + (groups * 250);
        }

        if (data.Source.Effects is { } effects)
        {
            return EffectsFitter(estimator, effects.Names.Count);
        }

        bool byRow = estimator.Function is not null;
        double steps = estimator.KeptSteps;
        double rowCopies = (data.Source.Nonlinear is null ? 0 : 5) + estimator.DesignCopies;
        return (rows * (46 + (8 * p * rowCopies)))
            + ((byRow ? rows : groups) * (280 + (16 * p) + (16 * steps)))
            + ((byRow ? rows : summaries) * (40 + (8 * p * (steps > 0 ? 5 : 2))))
            + (byRow && estimator.HasPrior ? Design : 0)
            + (
                estimator.Function?.VarianceFunction == VarianceFunction.Averaged
                    ? (rows * (28 + (8 * p))) + (700 * p * p)
                    : 0
            );
    }

    private double Refitter(Estimator estimator, RefitNeeds needs) =>
        Fitter(estimator) + Lanes(estimator, LaneMethod.Width(estimator, data, needs));

    private double Lanes(Estimator estimator, int width)
    {
        if (width == 0)
        {
            return 0;
        }

        // What each array holds for a row or a group.
        int bytes = width * sizeof(double);
        double parts = estimator.WeighsRows ? rows : groups * (data.Source.Effects is null ? 1 : 2);
        double byRow = data.Source.Nonlinear is not null ? 6 + (3 * p) : 1 + (data.Source.Effects is null ? 0 : 1);
        double gram = data.Source.Nonlinear is null ? 4 * p * p : 0;
        return (rows * ((bytes * byRow) + (16 * p))) + (parts * ((bytes * (14 + p + estimator.KeptSteps)) + gram));
    }
}

using Hwls.Core.Estimators.VarianceFunctions;
using Hwls.Core.Execution;
using Hwls.Core.Inference;
using Hwls.Core.Models;
using Hwls.Core.Numerics;

namespace Hwls.Core.Estimators;

/// <summary>
/// Generalised least squares that does not choose a variance function. Each candidate counts by its restricted
/// likelihood, and a row's log variance is the mean of theirs.
/// </summary>
internal sealed class AveragedFitter : Fitter
{
    // The means are followed for so many cycles, and are then held, since nearly equal ones may swap for ever.
    private const int MeanUpdates = 8;

    // What even doses add to the odds of a constant error, for intervals alone.
    private const double EvenDoseOdds = 7;

    private readonly GeneralisedLeastSquares options;
    private readonly double[] covariate;
    private readonly double[] logVariances;
    private readonly double[] origin;
    private readonly CandidateFits fits;
    private CandidateFunctions? functions;
    private Trial[]? trials;
    private double[]? intervalShares;

    // The basis in which the trials were made, at the coefficients in origin.
    private Matrix basis = new(0, 0);

    public AveragedFitter(WeightedProblem problem, GeneralisedLeastSquares options)
        : base(problem)
    {
        RefusalException.RequireOption(
            options is { Fixed.Count: 0, VarianceColumns.Count: 0 },
            options.Fixed.Count > 0 ? "fixed" : "varianceFormula",
            "left out with varianceFunction 'averaged', which has no parameters"
        );
        this.options = options;
        covariate = options.Of is { } column ? Data.Covariate(column) : new double[Data.RowCount];
        logVariances = new double[Data.RowCount];
        origin = new double[Data.CoefficientCount];
        fits = new(problem, covariate);
    }

    /// <summary>A candidate that has a share.</summary>
    private sealed record Trial(int Number, CandidateFunction Function, double LogScale, double Share);

    public override FittedVarianceModel VarianceModel =>
        Problem.IsPerfectFit
            ? new(Sigma: 0)
            : new(Parameters: new OrderedDictionary<string, double> { ["power"] = Trials.Sum(SignedPower) });

    // A series has rows of high leverage, whose own residuals would make a wild pivot.
    public override CovarianceType PivotType => CovarianceType.Model;

    private Trial[] Trials =>
        trials ??= [
            .. from each in (functions?.All ?? []).Index()
            where fits.Shares[each.Index] > 0
            select new Trial(each.Index, each.Item, fits.LogScales[each.Index], fits.Shares[each.Index]),
        ];

    private double[] IntervalShares => intervalShares ??= SharesForIntervals();

    public override Covariance? OwnCovariance(CovarianceType type) =>
        type switch
        {
            CovarianceType.Corrected => new AveragedCovariance(Problem, [.. Trials.Zip(IntervalShares, Describe)]),
            CovarianceType.Asymptotic => KnownWeightsCovariance.Model(Problem, type),
            _ => null,
        };

    public override Reference? VarianceOf(
        NewObservation observation,
        WhitenedDesign design,
        Lazy<WorkingVariances> errors
    )
    {
        double value = options.Of is { } column ? observation.Covariate(column) : observation.Mean;
        if (functions is null || !double.IsFinite(value))
        {
            return null;
        }

        double least = Data.Source.Weights is null ? Data.Rounding.Variance : 0;
        double[] logs = new double[Trials.Length];
        var parts = new TPart[Trials.Length];

        double meanLog = 0;
        for (int c = 0; c < Trials.Length; c++)
        {
            var function = Trials[c].Function;
            logs[c] = Trials[c].LogScale + (2 * function.Power * functions.LogBase(function, value));
            parts[c] = new(IntervalShares[c], 0, Math.Max(least, Math.Exp(logs[c])));
            meanLog += Trials[c].Share * logs[c];
        }

        double variance = Math.Max(least, Math.Exp(meanLog));
        return variance > 0 && double.IsFinite(variance)
            ? new(variance, Data.ResidualDf) { Parts = parts, Guard = GuardOf(logs) }
            : null;
    }

    // The candidates' disagreement on a log variance costs degrees of freedom.
    private (double Variance, double Df) GuardOf(double[] logs)
    {
        double mean = Kernels.Dot(IntervalShares, logs);
        double doubt = 0;
        for (int c = 0; c < logs.Length; c++)
        {
            doubt += IntervalShares[c] * (logs[c] - mean) * (logs[c] - mean);
        }

        return (Math.Exp(mean), Reference.DfWithDoubt(Data.ResidualDf, doubt));
    }

    // Even doses are chosen where the error is thought constant, and are too alike to show when it is not.
    private double[] SharesForIntervals()
    {
        // A curve's means crowd at both plateaus, and say nothing of its doses.
        double evenness = Data.Source.Nonlinear is null ? Math.Exp(-TrendScale.Smooth(covariate)?.LogSpan ?? 0) : 0;
        double odds = 1 + (EvenDoseOdds * evenness);
        double[] shares = Array.ConvertAll(Trials, trial => trial.Share * (trial.Function.Power == 0 ? odds : 1));
        Kernels.Scale(shares, 1 / Kernels.Sum(shares));
        return shares;
    }

    protected override void Reweight()
    {
        // With a column for the covariate and a linear mean, no candidate depends on the fit.
        bool once = options.Of is not null && Data.Source.Nonlinear is null;
        int cycles = once ? 1 : options.Steps ?? options.Convergence.MaxIterations;
        bool rises = true;
        trials = null;
        intervalShares = null;
        Converged = false;
        while (!Converged && Iterations < cycles)
        {
            if (options.Of is null && Iterations < MeanUpdates)
            {
                Problem.Means(covariate);
                rises = Iterations > 0 ? rises : CandidateFunctions.Rises(covariate);
                functions = null;
            }

            functions ??= new(covariate, rises);
            WeightByAverage(functions);
            Converged = SolveAndTest(options.Convergence) && options.Steps is null;
        }

        Converged |= once || options.Steps is not null;
    }

    private static double SignedPower(Trial trial) =>
        trial.Share * trial.Function.Power * (trial.Function.Reversed ? -1 : 1);

    private void WeightByAverage(CandidateFunctions candidates)
    {
        basis = Problem.Design.Factored.Basis;
        Problem.Coefficients.CopyTo(origin, 0);
        fits.Fit(candidates);
        fits.Average(candidates, logVariances);
        bool isDamped = Iterations >= GeneralisedLeastSquares.UndampedCycles;
        for (int row = 0; row < logVariances.Length; row++)
        {
            double least = Data.Rounding.Variance * Data.RootWeight(row) * Data.RootWeight(row);
            double weight = 1 / Math.Max(Math.Exp(logVariances[row]), least);
            Problem.Weights[row] = isDamped ? Math.Sqrt(weight) * Math.Sqrt(Problem.Weights[row]) : weight;
        }
    }

    private CandidateFit Describe(Trial trial, double share)
    {
        int p = Data.CoefficientCount;
        var factor = fits.FactorOf(trial.Number);
        double[] step = [.. factor.Column(p, 0, p)];
        Triangular.Solve(factor, step);
        double[] shift = [.. origin];
        Kernels.AddScaled(shift, -1, Problem.Coefficients);
        basis.AddApplied(step, 1, shift);
        Matrix inverse = new(p, p);
        Matrix root = new(p, p);
        Triangular.Invert(factor, inverse);
        root.SetProduct(basis, inverse);
        Kernels.Scale(root.Values, Math.Exp(trial.LogScale / 2));
        return new(share, shift, root);
    }
}

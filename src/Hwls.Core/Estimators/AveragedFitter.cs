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
    // The levels follow the fit for so many cycles, and are then held, since nearly equal ones may swap for ever.
    private const int LevelUpdates = 8;

    // A candidate this much less likely than the best changes no figure that matters.
    private const double NegligibleShare = 1e-6;

    // What even doses add to the odds of a constant error, for intervals alone.
    private const double EvenDoseOdds = 7;

    // Where a candidate's fit takes so many operations, those that a first-order deviance rules out by far are not
    // fitted.
    private const double CostlyFit = 2e7;
    private const int FewCoefficients = 10;
    private const double HopelessDeviance = 100;

    private readonly GeneralisedLeastSquares options;
    private readonly double[] levels;
    private readonly double[] logBases;
    private readonly double[] scales;
    private readonly double[] logVariances;
    private readonly Matrix rows;
    private readonly HouseholderQr qr;
    private CandidateFunctions? functions;
    private Trial[] trials = [];
    private double[]? intervalShares;

    // The basis and the coefficients at which the trials were made.
    private Matrix basis = new(0, 0);
    private double[] origin = [];

    public AveragedFitter(WeightedProblem problem, GeneralisedLeastSquares options)
        : base(problem)
    {
        RefusalException.RequireOption(
            options is { Fixed.Count: 0, VarianceColumns.Count: 0 },
            options.Fixed.Count > 0 ? "fixed" : "varianceFormula",
            "left out with varianceFunction 'averaged', which has no parameters"
        );
        this.options = options;
        levels = options.Of is { } column ? Data.Covariate(column) : new double[Data.RowCount];
        logBases = new double[Data.RowCount];
        scales = new double[Data.RowCount];
        logVariances = new double[Data.RowCount];
        rows = new(Data.RowCount, Data.CoefficientCount + 1);
        qr = new(rows.Columns, rows.Rows);
    }

    /// <summary>A candidate's fit: the factor of its weighted design with the residuals as a last column.</summary>
    private sealed record Trial(CandidateFunction Function, Matrix Factor, double LogScale, double Share);

    public override FittedVarianceModel VarianceModel =>
        Problem.IsPerfectFit
            ? new(Sigma: 0)
            : new(Parameters: new OrderedDictionary<string, double> { ["power"] = trials.Sum(SignedPower) });

    // A series has rows of high leverage, whose own residuals would make a wild pivot.
    public override CovarianceType PivotType => CovarianceType.Model;

    private double[] IntervalShares => intervalShares ??= SharesForIntervals();

    public override Covariance? OwnCovariance(CovarianceType type) =>
        type switch
        {
            CovarianceType.Corrected => new AveragedCovariance(Problem, [.. trials.Zip(IntervalShares, Describe)]),
            CovarianceType.Asymptotic => KnownWeightsCovariance.Model(Problem, type),
            _ => null,
        };

    public override Reference? VarianceOf(
        NewObservation observation,
        WhitenedDesign design,
        Lazy<WorkingVariances> errors
    )
    {
        double level = options.Of is { } column ? observation.Covariate(column) : observation.Mean;
        if (functions is null || !double.IsFinite(level))
        {
            return null;
        }

        double least = Data.Source.Weights is null ? Data.Rounding.Variance : 0;
        double[] logs = new double[trials.Length];
        var parts = new TPart[trials.Length];
        double logBase = 0;
        double meanLog = 0;
        for (int c = 0; c < trials.Length; c++)
        {
            var function = trials[c].Function;
            logBase =
                c > 0 && function.HasBaseOf(trials[c - 1].Function) ? logBase : functions.LogBase(function, level);
            logs[c] = trials[c].LogScale + (2 * function.Power * logBase);
            parts[c] = new(IntervalShares[c], 0, Math.Max(least, Math.Exp(logs[c])));
            meanLog += trials[c].Share * logs[c];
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
        // A curve's levels crowd at both plateaus, and say nothing of its doses.
        double evenness = Data.Source.Nonlinear is null ? Math.Exp(-LevelScale.Smooth(levels)?.LogSpan ?? 0) : 0;
        double odds = 1 + (EvenDoseOdds * evenness);
        double[] shares = Array.ConvertAll(trials, trial => trial.Share * (trial.Function.Power == 0 ? odds : 1));
        Kernels.Scale(shares, 1 / Kernels.Sum(shares));
        return shares;
    }

    protected override void Reweight()
    {
        // With a column for the level and a linear mean, no candidate depends on the fit.
        bool once = options.Of is not null && Data.Source.Nonlinear is null;
        int cycles = once ? 1 : options.Steps ?? options.Convergence.MaxIterations;
        bool rises = true;
        intervalShares = null;
        Converged = false;
        while (!Converged && Iterations < cycles)
        {
            if (options.Of is null && Iterations < LevelUpdates)
            {
                Problem.Means(levels);
                rises = Iterations > 0 ? rises : CandidateFunctions.Rises(levels);
            }

            functions = new(levels, rises);
            TryAll(functions);
            Average(functions);
            Converged = SolveAndTest(options.Convergence) && options.Steps is null;
        }

        Converged |= once || options.Steps is not null;
    }

    private static double SignedPower(Trial trial) =>
        trial.Share * trial.Function.Power * (trial.Function.Reversed ? -1 : 1);

    private void TryAll(CandidateFunctions candidates)
    {
        var design = Problem.Design.Factored;
        int p = Data.CoefficientCount;
        basis = design.Basis;
        origin = [.. Problem.Coefficients];
        design.Rows.Values.CopyTo(rows.Values);
        Problem.Residuals(rows.Column(p));
        var tried =
            p > FewCoefficients && (double)Data.RowCount * p * p > CostlyFit ? Hopeful(candidates) : candidates.All;
        var all = new Trial[tried.Length];
        double[] deviances = new double[all.Length];
        foreach (var (c, function) in tried.Index())
        {
            TakeLogBases(candidates, function, c > 0 ? tried[c - 1] : null);
            for (int row = 0; row < scales.Length; row++)
            {
                scales[row] = Math.Exp(-function.Power * logBases[row]);
            }

            qr.Reset();
            qr.Add(rows, scales, []);
            double logScale = Math.Log(qr.Factor[p, p] * qr.Factor[p, p] / Data.ResidualDf);
            deviances[c] = (2 * function.Power * Kernels.Sum(logBases)) + (Data.ResidualDf * logScale);
            for (int j = 0; j < p; j++)
            {
                deviances[c] += 2 * Math.Log(Math.Abs(qr.Factor[j, j]));
            }

            deviances[c] -= 2 * Math.Log(function.Prior);
            all[c] = new(function, qr.Factor.Copy(), logScale, 0);
        }

        double best = deviances.Min();
        if (!double.IsFinite(best))
        {
            throw RefusalException.NotEstimable(
                "unusable-variance",
                "Some weighting fits every row exactly, so the rows cannot say how their variance changes. "
                    + "Add rows, or use method 'ols'."
            );
        }
        double[] shares = Array.ConvertAll(deviances, deviance =>
            Math.Max(0, Math.Exp((best - deviance) / 2) - NegligibleShare)
        );
        double total = Kernels.Sum(shares);
        trials =
        [
            .. all.Zip(shares, (trial, share) => trial with { Share = share / total }).Where(trial => trial.Share > 0),
        ];
    }

    // The deviance with the current fit's residuals and leverages held.
    private CandidateFunction[] Hopeful(CandidateFunctions candidates)
    {
        double[] leverages = WhitenedDesign.Of(Problem).Leverages;
        double[] deviances = Array.ConvertAll(candidates.All, Deviance);
        double best = deviances.Min();
        return [.. candidates.All.Where((_, c) => !(deviances[c] > best + HopelessDeviance))];

        double Deviance(CandidateFunction function)
        {
            double[] logs = Array.ConvertAll(levels, level => 2 * function.Power * candidates.LogBase(function, level));
            double squares = Kernels.Dot(Problem.Squares, Array.ConvertAll(logs, log => Math.Exp(-log)));
            return Kernels.Sum(logs) - Kernels.Dot(logs, leverages) + (Data.ResidualDf * Math.Log(squares));
        }
    }

    private void TakeLogBases(CandidateFunctions candidates, CandidateFunction function, CandidateFunction? earlier)
    {
        Cancellation.Check();
        bool isNew = earlier?.HasBaseOf(function) != true;
        for (int row = 0; isNew && row < levels.Length; row++)
        {
            logBases[row] = candidates.LogBase(function, levels[row]);
        }
    }

    private void Average(CandidateFunctions candidates)
    {
        bool isDamped = Iterations >= GeneralisedLeastSquares.UndampedCycles;
        Array.Fill(logVariances, trials.Sum(trial => trial.Share * trial.LogScale));
        foreach (var (c, trial) in trials.Index())
        {
            TakeLogBases(candidates, trial.Function, c > 0 ? trials[c - 1].Function : null);
            Kernels.AddScaled(logVariances, 2 * trial.Share * trial.Function.Power, logBases);
        }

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
        double[] step = [.. trial.Factor.Column(p, 0, p)];
        Triangular.Solve(trial.Factor, step);
        double[] shift = [.. origin];
        Kernels.AddScaled(shift, -1, Problem.Coefficients);
        basis.AddApplied(step, 1, shift);
        Matrix inverse = new(p, p);
        Matrix root = new(p, p);
        Triangular.Invert(trial.Factor, inverse);
        root.SetProduct(basis, inverse);
        Kernels.Scale(root.Values, Math.Exp(trial.LogScale / 2));
        return new(share, shift, root);
    }
}

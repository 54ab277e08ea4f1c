using Hwls.Core.Execution;
using Hwls.Core.Inference;
using Hwls.Core.Mixed;
using Hwls.Core.Models;
using Hwls.Core.Numerics;

namespace Hwls.Core.Estimators;

/// <summary>
/// An estimator at work on one design. It holds the state of its latest fit, and reuses its buffers for the next.
/// </summary>
internal abstract class Fitter(WeightedProblem problem) : IWeightedFit
{
    private readonly List<int> vanished = [];
    private readonly WeightHistory history = new(problem.Groups.Count);

    public virtual WeightedProblem Problem => problem;

    public virtual WeightHistory History => history;

    /// <summary>Null without random effects, and for a perfect fit.</summary>
    public virtual FittedEffects? Effects => null;

    /// <summary>The parts of a fit with effects.</summary>
    public virtual MixedProblem? Mixed => null;

    /// <summary>Those of a curve with effects.</summary>
    public virtual OwnCurves? Curves => null;

    /// <summary>The fit as Hooper's, if it ends as that.</summary>
    public virtual EmpiricalBayes.BayesFitter? AsBayes => null;

    /// <summary>
    /// The fit at whose weights covariance <c>corrected</c> is taken: this one, or a like one that follows the data
    /// without a jump.
    /// </summary>
    public virtual Fitter Steadied => this;

    /// <summary>Weighted solves after the OLS start.</summary>
    public int Iterations { get; protected set; }

    public bool Converged { get; protected set; }

    public bool Collapsed => vanished.Count > 0;

    public virtual double VarianceScale => 1;

    public virtual FittedVarianceModel VarianceModel => new();

    /// <summary>What a bootstrap of independent rows studentizes by.</summary>
    public virtual CovarianceType PivotType => CovarianceType.Corrected;

    /// <summary>Loosens the method's own tolerance, as a bootstrap's replicates may.</summary>
    public double LeastTolerance { get; set; }

    /// <summary>Whether <c>corrected</c> or <c>cautious</c> may be asked of its fits in full.</summary>
    public bool NeedsCorrected { get; set; } = true;

    /// <summary>What to do when the weights have run so far apart that a curve is lost.</summary>
    protected virtual string RemedyForRunaway =>
        "The data are too few for these variances: add replicates, or use method 'ols'.";

    protected DataSet Data => problem.Data;

    /// <summary>Fits the observed response.</summary>
    public void Fit(ReadOnlySpan<double> guess = default)
    {
        problem.Start(guess);
        Continue();
    }

    /// <summary>Fits the mean at <paramref name="truth"/> plus the errors.</summary>
    public void Fit(ReadOnlySpan<double> truth, ReadOnlySpan<double> errors)
    {
        problem.Start(truth, errors);
        Continue();
    }

    /// <summary>Lets the searches within each step stop at <see cref="LeastTolerance"/> too.</summary>
    public virtual void LoosenSearches() => problem.SearchTolerance = LeastTolerance;

    public virtual IEnumerable<FitWarning> Warnings()
    {
        if (problem.IsPerfectFit)
        {
            return
            [
                new(
                    "perfect-fit",
                    "The model fits every row exactly, so no variance can be estimated. "
                        + "The OLS fit is returned; its standard errors are 0, and weights and tests are null. "
                        + "Check that the response was measured and not computed."
                ),
            ];
        }

        List<FitWarning> warnings = [.. MethodWarnings()];
        if (Collapsed)
        {
            warnings.Add(
                new(
                    "variance-collapsed",
                    $"After {Iterations} steps the variance of {NameVanished()} fell to 0 or below, "
                        + "so the last finite fit is returned. "
                        + "It leans almost wholly on those rows; use method 'empirical-bayes'."
                )
                {
                    Remedy = new(Change.UseBayes),
                }
            );
        }
        else if (!Converged)
        {
            warnings.Add(
                new(
                    "not-converged",
                    $"The fit was still moving after {Iterations} weighted solves. "
                        + "Raise 'maxIterations', or use a simpler variance model."
                )
                {
                    Remedy = new(Change.MoreIterations),
                    UnderAuto =
                        $"The fit was still moving after {Iterations} weighted solves. "
                        + "Add rows, or name a method with a simpler variance model, such as 'ols'.",
                }
            );
        }

        return warnings;
    }

    /// <summary>A covariance that the method defines in its own way; null for the usual one.</summary>
    public virtual Covariance? OwnCovariance(CovarianceType type) => null;

    /// <summary>The latest fit, as errors by group need it.</summary>
    public virtual WhitenedGroups WhitenGroups() => OneFactorWhitening.Of(Problem);

    /// <summary>The scaled rows' residuals, about their own group's effects if there are any.</summary>
    public virtual ReadOnlySpan<double> OwnResiduals() => Problem.Residuals();

    /// <summary>Each scaled row's weight.</summary>
    public virtual void SpreadWeights(Span<double> byRow) => Problem.Groups.Spread(Problem.Weights, byRow);

    public virtual void AddSecondOrder(WhitenedDesign design, Matrix covariance) { }

    public virtual bool TryModelVariances(Span<double> variances)
    {
        for (int row = 0; Problem.ByRow && row < variances.Length; row++)
        {
            variances[row] = 1 / Problem.Weights[row];
        }

        return Problem.ByRow;
    }

    /// <summary>The variance of a new observation of unit weight; null where the method knows none.</summary>
    public virtual Reference? VarianceOf(
        NewObservation observation,
        WhitenedDesign design,
        Lazy<WorkingVariances> errors
    )
    {
        if (observation.Group is not { } group || design.IsSaturated(group))
        {
            return null;
        }

        var ties = errors.Value.Ties;
        if (ties?.IsUnresolved(group) == true)
        {
            return errors.Value.OfGroup(group);
        }

        double df = problem.Groups.Size(group) - design.Leverages[group];
        return new(Math.Max(problem.Squares[group] / df, ties?.LeastVariance(group) ?? 0), df);
    }

    /// <summary>
    /// Takes the fit from OLS to the method's own, and records in <see cref="History"/> how the weights came about.
    /// </summary>
    protected abstract void Reweight();

    protected virtual IEnumerable<FitWarning> MethodWarnings() => [];

    protected double Solve()
    {
        Iterations++;
        try
        {
            return problem.Solve();
        }
        catch (RefusalException refusal) when (refusal.Kind == RefusalKind.NotEstimable)
        {
            throw RefusalException.NotEstimable(
                refusal.Code,
                $"The curve fits with equal weights, but not after {Iterations} "
                    + "rounds of estimating the variances, by which "
                    + "the weights differ "
                    + $"{Phrases.Number(problem.Weights.Max() / problem.Weights.Min(), 2)}-fold. "
                    + $"{RemedyForRunaway}"
            );
        }
    }

    /// <summary>Solves, and says whether the step's Δβ'AΔβ was short enough to stop at.</summary>
    protected bool SolveAndTest(Convergence convergence) =>
        Math.Sqrt(Solve()) < Math.Max(convergence.Tolerance, LeastTolerance);

    /// <summary>
    /// Weights by the reciprocals of these variances. If one vanishes, a first step refuses and a later one returns
    /// false.
    /// </summary>
    protected bool TryWeightBy(ReadOnlySpan<double> variances)
    {
        for (int i = 0; i < variances.Length; i++)
        {
            if (problem.IsVanishing(i, variances[i]))
            {
                vanished.Add(i);
            }
        }

        if (Collapsed && Iterations == 0)
        {
            throw UnusableVariance(variances[vanished[0]]);
        }

        if (Collapsed)
        {
            Converged = false;
            return false;
        }

        for (int i = 0; i < variances.Length; i++)
        {
            problem.Weights[i] = 1 / variances[i];
        }

        return true;
    }

    protected void RestartHistory()
    {
        Iterations = 0;
        Converged = true;
        vanished.Clear();
        history.Restart();
    }

    private RefusalException UnusableVariance(double variance)
    {
        string state = variance switch
        {
            double.NaN => "undefined",
            < 0 => "negative",
            _ => "zero",
        };
        return RefusalException.NotEstimable(
            "unusable-variance",
            $"The variance estimate of {NameVanished()} is {state}, so it gives no weight. "
                + "Use method 'empirical-bayes', which borrows from the other groups."
        );
    }

    private string NameVanished() => problem.ByRow ? Data.NameRows(vanished) : Data.NameGroups(vanished);

    private void Continue()
    {
        RestartHistory();
        if (!problem.IsPerfectFit)
        {
            Reweight();
        }
    }
}

/// <summary>
/// What a method has of: the prior's degrees of freedom, a common scale, and a variance function's parameters.
/// </summary>
internal sealed record FittedVarianceModel(
    double? Gamma = null,
    double? Sigma = null,
    IReadOnlyDictionary<string, double>? Parameters = null
);

using Hwls.Core.Inference;
using Hwls.Core.Models;

namespace Hwls.Core.Estimators;

/// <summary>How the prior's scale τ_i differs between groups.</summary>
public enum PriorModel
{
    /// <summary>One τ for all groups.</summary>
    Constant,

    /// <summary>τ is a power of the group's mean fitted value.</summary>
    PowerOfMean,

    /// <summary>log τ is linear in the group means of <see cref="EmpiricalBayes.VarianceColumns"/>.</summary>
    LogLinear,
}

/// <summary>
/// Weights (n_i + γ)/(S_i + γτ_i), which shrink each group's variance towards a fitted prior: Hooper (1993), Algorithm
/// 1.
/// </summary>
public sealed class EmpiricalBayes : Estimator
{
    /// <summary>The model for the prior's scale.</summary>
    public PriorModel VarianceModel { get; init; }

    /// <summary>The columns of <see cref="PriorModel.LogLinear"/>.</summary>
    public IReadOnlyList<string> VarianceColumns { get; init; } = [];

    /// <summary>The prior is estimated in this many first passes, and then held.</summary>
    public int PriorUpdates
    {
        get;
        init => field = Option.Between(value, 1, 100_000, "priorUpdates");
    } = 3;

    /// <summary>The range that the prior's degrees of freedom γ are clamped to.</summary>
    public (double Lower, double Upper) GammaBounds
    {
        get;
        init
        {
            RefusalException.RequireOption(
                value.Lower >= 0.01 && value.Lower <= value.Upper && value.Upper <= 1e9,
                "gammaBounds",
                "[lower, upper] with 0.01 <= lower <= upper <= 1e9"
            );
            field = value;
        }
    } = (1, 10);

    /// <summary>When to stop.</summary>
    public Convergence Convergence { get; init; } = new();

    /// <inheritdoc/>
    public override string Method => "empirical-bayes";

    /// <summary>The g of var(y) = σ_i²g², if there is one.</summary>
    internal GeneralisedLeastSquares? WithinGroups { get; init; }

    internal override GeneralisedLeastSquares? Function => WithinGroups;

    internal override WeightRule? Rule => Function is null ? new WeightRule.Moderated(this) : null;

    internal override bool HasEffects => true;

    internal override bool HasPrior => true;

    internal override EmpiricalBayes? AsConstantPrior =>
        VarianceModel == PriorModel.Constant && VarianceColumns.Count == 0 && Function is null ? this : null;

    internal override double TypicalPasses =>
        Math.Min(Convergence.MaxIterations, 18 + Math.Min(PriorUpdates, 50)) + (2 * Function?.TypicalPasses ?? 0);

    private protected override Fitter WithoutEffects(DataSet data)
    {
        RequireOwnColumns();
        return Function is { } function
            ? new ScaledBayesFitter(WeightedProblem.For(data, byRow: true), this, function)
            : new BayesFitter(WeightedProblem.For(data), this);
    }

    private protected override Fitter WithEffects(DataSet data, EffectTerms terms)
    {
        RequireOwnColumns();
        return EffectsFitter.For(data, terms, this, Function);
    }

    private void RequireOwnColumns() =>
        RefusalException.RequireOption(
            (VarianceModel == PriorModel.LogLinear) == (VarianceColumns.Count > 0),
            "varianceFormula",
            "given when, and only when, 'varianceModel' or 'varianceFunction' is 'log-linear'"
        );

    internal sealed class BayesFitter(WeightedProblem problem, EmpiricalBayes options, bool isSteadied = false)
        : Fitter(problem)
    {
        private BayesFitter? twin;
        private BayesFitter? steadied;

        public VariancePrior Prior { get; } = new(problem, options, isSteadied);

        // With single rows, γ and τ leap as one residual passes 0, and the fit may leap with them.
        public override BayesFitter Steadied => steadied ??= NeedsSteadying ? FitTwin() : this;

        public override FittedVarianceModel VarianceModel => Problem.IsPerfectFit ? new() : Prior.Describe();

        public override BayesFitter AsBayes => this;

        private bool HasTrend => options.VarianceModel != PriorModel.Constant;

        private bool NeedsSteadying =>
            !isSteadied
            && !Problem.IsPerfectFit
            && VariancePrior.SteadyingShare(Data, Data.Groups.Sizes().Max()) > VariancePrior.OffsetShare;

        public override bool TryModelVariances(Span<double> variances) =>
            HasTrend && Prior.Scales.AsSpan().TryCopyTo(variances);

        public override Reference? VarianceOf(
            NewObservation observation,
            WhitenedDesign design,
            Lazy<WorkingVariances> errors
        ) =>
            errors.Value.VarianceOf(
                observation,
                HasTrend && observation.Group is null ? Steadied.Prior.ScaleAt(observation) : 1
            );

        protected override void Reweight()
        {
            steadied = null;
            Prior.Restart();
            var weights = Problem.Weights;
            var squares = Problem.Squares;
            var scales = Prior.Scales;
            Converged = false;
            while (!Converged && Iterations < options.Convergence.MaxIterations)
            {
                if (Iterations < options.PriorUpdates)
                {
                    Prior.Estimate();
                }

                // Hooper (3.2).
                for (int i = 0; i < weights.Length; i++)
                {
                    weights[i] = (Data.Groups.Size(i) + Prior.Gamma) / (squares[i] + (Prior.Gamma * scales[i]));
                }

                Converged = SolveAndTest(options.Convergence);
            }

            for (int i = 0; i < squares.Length; i++)
            {
                double moderated = squares[i] + (Prior.Gamma * scales[i]);
                History.FixedPointFeedback[i] = 2 * squares[i] / Data.Groups.Size(i) / moderated;
            }
        }

        protected override IEnumerable<FitWarning> MethodWarnings() => Prior.Warnings();

        private BayesFitter FitTwin()
        {
            twin ??= new(WeightedProblem.For(Data), options, isSteadied: true);
            try
            {
                if (Problem.IsSimulated)
                {
                    twin.Fit(Problem.Coefficients, Problem.Residuals());
                }
                else
                {
                    twin.Fit(Problem.Coefficients);
                }

                return twin;
            }
            catch (RefusalException)
            {
                // A curve can be lost under other weights.
                return this;
            }
        }
    }
}

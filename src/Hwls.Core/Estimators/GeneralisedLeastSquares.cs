using Hwls.Core.Estimators.VarianceFunctions;
using Hwls.Core.Inference;
using Hwls.Core.Models;
using Hwls.Core.Numerics;

namespace Hwls.Core.Estimators;

/// <summary>The function g in var(y) = σ²g², where v is the fitted mean or a column.</summary>
public enum VarianceFunction
{
    /// <summary>|v|^power.</summary>
    Power,

    /// <summary>exp(rate × v).</summary>
    Exponential,

    /// <summary>constant + |v|^power.</summary>
    ConstantPlusPower,

    /// <summary>√(constant + v²).</summary>
    ConstantPlusProportional,

    /// <summary>exp(u'θ/2), with u the <see cref="GeneralisedLeastSquares.VarianceColumns"/>.</summary>
    LogLinear,

    /// <summary>
    /// log g² is linear in the mean, or in its logarithm in a dilution series, and is shrunk towards none.
    /// </summary>
    Trend,

    /// <summary>
    /// An average over many functions of the mean, whose intervals allow for not knowing which is right.
    /// </summary>
    Averaged,

    /// <summary>
    /// The standard deviation runs straight from the lowest mean to the highest, where it is ratio times as large.
    /// </summary>
    LinearDeviation,
}

/// <summary>How a variance function's parameters are estimated.</summary>
public enum ThetaMethod
{
    /// <summary>The normal likelihood with the coefficients held.</summary>
    PseudoLikelihood,

    /// <summary>The restricted likelihood, which allows for the coefficients having been estimated.</summary>
    Reml,
}

/// <summary>A weight for each row from a fitted variance function: Davidian, ST 762 notes, chapter 11.</summary>
public sealed class GeneralisedLeastSquares : Estimator
{
    /// <summary>A fit that has not settled by now is usually oscillating. Half steps reach the same point.</summary>
    internal const int UndampedCycles = 30;

    /// <summary>The variance function.</summary>
    public VarianceFunction VarianceFunction { get; init; }

    /// <summary>The column that the variance is a function of; null for the fitted mean.</summary>
    public string? Of { get; init; }

    /// <summary>The columns of <see cref="VarianceFunction.LogLinear"/>.</summary>
    public IReadOnlyList<string> VarianceColumns { get; init; } = [];

    /// <summary>Parameters to hold, by name.</summary>
    public IReadOnlyDictionary<string, double> Fixed { get; init; } = new Dictionary<string, double>();

    /// <summary>How the other parameters are estimated.</summary>
    public ThetaMethod ThetaMethod { get; init; }

    /// <summary>A fixed number of cycles; null to run until the fit converges.</summary>
    public int? Steps
    {
        get;
        init => field = value is { } steps ? Option.Between(steps, 1, WeightHistory.MostSteps, "steps") : null;
    }

    /// <summary>When to stop, unless <see cref="Steps"/> is set.</summary>
    public Convergence Convergence { get; init; } = new();

    /// <inheritdoc/>
    public override string Method => "gls";

    internal override WeightRule? Rule =>
        VarianceFunction is VarianceFunction.Power or VarianceFunction.Exponential or VarianceFunction.LogLinear
        && (Fixed.Count == 0 ? ThetaMethod == ThetaMethod.PseudoLikelihood : Fixed.Count >= VarianceColumns.Count)
            ? new WeightRule.LogLinear(this)
            : null;

    internal override bool WeighsByResiduals => false;

    internal override bool HasEffects => true;

    internal override bool WeighsRows => true;

    /// <summary>Whether a trend's scale passes from even doses to a dilution series without a jump.</summary>
    internal bool IsSmooth { get; init; }

    internal override GeneralisedLeastSquares Function => this;

    internal override double TypicalPasses => (Steps ?? Math.Min(10, Convergence.MaxIterations)) * PassesPerCycle;

    private double PassesPerCycle =>
        VarianceFunction == VarianceFunction.Averaged
            ? (Of is null ? 80 : 20)
            : (ThetaMethod == ThetaMethod.Reml ? 20 : 5);

    private protected override Fitter WithoutEffects(DataSet data) =>
        VarianceFunction == VarianceFunction.Averaged
            ? new AveragedFitter(WeightedProblem.For(data, byRow: true), this)
            : new GlsFitter(WeightedProblem.For(data, byRow: true), this);

    private protected override Fitter WithEffects(DataSet data, EffectTerms terms) =>
        EffectsFitter.For(data, terms, null, this);

    private sealed class GlsFitter : Fitter
    {
        private readonly GeneralisedLeastSquares options;
        private readonly VarianceShape shape;
        private readonly ThetaSearch search;
        private readonly double[] means;
        private readonly double[] variances;
        private readonly double[] leverages;
        private WhitenedDesign? design;
        private (double[] Direction, Matrix First, Matrix Second)? secondOrder;

        public GlsFitter(WeightedProblem problem, GeneralisedLeastSquares options)
            : base(problem)
        {
            this.options = options;
            shape = VarianceShape.Create(options, Data);
            search = new ThetaSearch(shape, Data.RowCount);
            means = new double[Data.RowCount];
            variances = new double[Data.RowCount];
            leverages = new double[Data.RowCount];
        }

        public override double VarianceScale => Kernels.Dot(Problem.Weights, Problem.Squares) / Data.ResidualDf;

        public override FittedVarianceModel VarianceModel =>
            Problem.IsPerfectFit
                ? new(Sigma: 0)
                : new(
                    Sigma: Math.Sqrt(VarianceScale) * Math.Exp((search.LogScale - shape.LogOffset()) / 2),
                    Parameters: shape.Parameters()
                );

        protected override string RemedyForRunaway =>
            "The variance function has run to "
            + $"{string.Join(", ", shape.Parameters().Select(pair => $"{pair.Key} {Phrases.Number(pair.Value)}"))}. "
            + "Hold its parameters with 'fixed', add replicates, or use method 'ols'.";

        public override Covariance? OwnCovariance(CovarianceType type) =>
            type switch
            {
                CovarianceType.Asymptotic => KnownWeightsCovariance.Model(Problem, type),
                CovarianceType.Corrected when Array.TrueForAll(shape.IsFixed, held => held) => OfKnownWeights(),
                _ => null,
            };

        // Kenward and Roger's 2Λ: noise in θ adds Λ to the true variance, and takes as much from its estimate. Each
        // orthonormal direction d of log g² has variance 2, and gives Λ = 2(Y'd²Y − (Y'dY)²).
        public override void AddSecondOrder(WhitenedDesign design, Matrix covariance)
        {
            var information = search.Information();
            var (direction, first, second) = secondOrder ??= (
                new double[Data.RowCount],
                new(design.CoefficientCount, design.CoefficientCount),
                new(design.CoefficientCount, design.CoefficientCount)
            );
            for (int t = 0; t < shape.Theta.Length; t++)
            {
                information.Orthonormal(t, direction);
                design.CrossProduct(design.Summaries, direction, first);
                second.SetProduct(first, first);
                Kernels.Multiply(direction, direction, direction);
                design.CrossProduct(design.Summaries, direction, first);
                Kernels.AddScaled(first.Values, -1, second.Values);
                Kernels.AddScaled(covariance.Values, 4 * VarianceScale, first.Values);
            }
        }

        // A function of the mean gives a row whose fit strays near 0 a variance that no residual can contradict. The
        // working variances have a trend in the mean of their own, and do without it.
        public override bool TryModelVariances(Span<double> variances) =>
            !shape.FollowsMean && base.TryModelVariances(variances);

        public override Reference? VarianceOf(
            NewObservation observation,
            WhitenedDesign design,
            Lazy<WorkingVariances> errors
        )
        {
            Span<double> gradient = stackalloc double[shape.Theta.Length];
            double variance = VarianceScale * Math.Exp(search.LogScale + shape.LogVarianceAt(observation, gradient));

            // log σ̂²g² has variance 2/df, where 1/df is the point's leverage in the regression that found θ.
            double df = (double)Data.ResidualDf / Data.RowCount / search.Leverage(gradient);
            return variance > 0 && double.IsFinite(variance) ? new(variance, Math.Max(df, 1)) : null;
        }

        protected override void Reweight()
        {
            int cycles = options.Steps ?? options.Convergence.MaxIterations;
            search.Allow(cycles);
            Converged = false;
            while (!Converged && Iterations < cycles && search.Budget > 0)
            {
                if (shape.FollowsMean)
                {
                    Problem.Means(means);
                }

                shape.Prepare(means, first: Iterations == 0);
                EstimateTheta();
                if (Iterations >= UndampedCycles)
                {
                    HalveStep();
                }

                if (!TryWeightBy(variances))
                {
                    return;
                }

                Converged = SolveAndTest(options.Convergence) && options.Steps is null;
            }

            Converged = (Converged || options.Steps is not null) && search.Budget > 0;
        }

        protected override IEnumerable<FitWarning> MethodWarnings() =>
            VarianceFunctionWarnings.Find(options, shape, search, means, Data.ResidualDf);

        // With nothing to estimate, the function is a column of weights, and gets that column's errors.
        private Sandwich OfKnownWeights()
        {
            var weighted = Problem.Observed().WithVarianceFunction(Array.ConvertAll(Problem.Weights, Math.Sqrt));
            var ols = new OrdinaryLeastSquares().CreateFitter(weighted);
            ols.Fit(Problem.Coefficients);
            var sandwich = new Sandwich(ols, Correction.Full);
            sandwich.TryUpdate();
            return sandwich;
        }

        // The geometric mean of the new variances and the last.
        private void HalveStep()
        {
            for (int row = 0; row < variances.Length; row++)
            {
                variances[row] = Math.Sqrt(variances[row]) / Math.Sqrt(Problem.Weights[row]);
            }
        }

        // REML's score is the pseudo-likelihood's with each row counted 1 − h times, and h itself depends on θ.
        private void EstimateTheta()
        {
            Array.Clear(leverages);
            Minimise();
            for (int round = 0; options.ThetaMethod == ThetaMethod.Reml && round < 100; round++)
            {
                if (design?.Grouped != Problem.Design)
                {
                    design = new WhitenedDesign(Problem.Design);
                }

                // The search refills the variances, so their buffer can hold the weights meanwhile.
                double[] weights = variances;
                for (int row = 0; row < weights.Length; row++)
                {
                    weights[row] = 1 / variances[row];
                }

                design.Reweight(weights).Leverages.CopyTo(leverages, 0);
                if (!Minimise())
                {
                    break;
                }
            }
        }

        private bool Minimise()
        {
            bool moved = search.Minimise(Problem.Squares, leverages);
            search.Variances(variances);
            return moved;
        }
    }
}

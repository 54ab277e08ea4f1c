using Hwls.Core.Estimators.VarianceFunctions;
using Hwls.Core.Inference;
using Hwls.Core.Mixed;
using Hwls.Core.Models;
using Hwls.Core.Numerics;

namespace Hwls.Core.Estimators;

/// <summary>
/// Fits y = Xβ + Zb + e with b ~ N(0, D). Its problem holds the common coefficients, the residuals about them, and one
/// over each group's variance within.
/// </summary>
internal sealed class EffectsFitter : Fitter
{
    private const int FewestSoundGroups = 5;

    private readonly LinearProblem problem;
    private readonly EffectsDesign design;
    private readonly GroupBlocks blocks;
    private readonly MixedSolver solver;
    private readonly RestrictedLikelihood likelihood;
    private readonly RemlSearch search;
    private readonly WhitenedGroups whitened;
    private readonly ClusterScores scores;
    private readonly WithinVariances within;
    private readonly VarianceFunctionFit? function;
    private readonly double[] olsResiduals;
    private readonly double[] olsPosition;
    private FittedEffects? effects;

    /// <param name="bayes">The options of the groups' prior; null for one variance.</param>
    /// <param name="function">Those of the variance function, if there is one.</param>
    public EffectsFitter(DataSet data, EffectTerms terms, EmpiricalBayes? bayes, GeneralisedLeastSquares? function)
        : this(new LinearProblem(data, byRow: false), terms, bayes, function) { }

    private EffectsFitter(
        LinearProblem problem,
        EffectTerms terms,
        EmpiricalBayes? bayes,
        GeneralisedLeastSquares? function
    )
        : base(problem)
    {
        this.problem = problem;
        EffectsRefusals.RequireVariation(Data, terms);
        design = new(Data, terms);
        blocks = new(design.Rows, Data.Design.Rows, Data.Groups);
        blocks.Factorise([]);
        solver = new(blocks);
        likelihood = new(solver);
        EffectsRefusals.RequireSeparable(Data, terms, solver, likelihood.Scores);
        search = new(solver, likelihood, terms.Blocks);
        whitened = new(solver, Data.Design.Basis);
        scores = new(whitened);
        within = new(problem, blocks, bayes);
        this.function = function is null ? null : new(function, Data);
        olsResiduals = new double[Data.RowCount];
        olsPosition = new double[Data.CoefficientCount];
    }

    public override FittedEffects? Effects =>
        problem.IsPerfectFit ? null : effects ??= new(design, solver, likelihood, Data.Design.Basis);

    public override double VarianceScale => problem.IsPerfectFit ? 0 : likelihood.Scale;

    public override FittedVarianceModel VarianceModel
    {
        get
        {
            if (problem.IsPerfectFit || Data.Source.HasKnownErrors)
            {
                return new();
            }

            double sigma = Math.Sqrt(VarianceScale * (function?.ToDocumented ?? 1));
            return within.Prior?.Describe(function) ?? new(Sigma: sigma, Parameters: function?.Parameters);
        }
    }

    public override WhitenedGroups WhitenGroups() => whitened;

    public override Covariance OwnCovariance(CovarianceType type) =>
        type switch
        {
            CovarianceType.Model => ClusterCovariance.Model(scores.Update(), VarianceScale),
            CovarianceType.Cluster => ClusterCovariance.Of(scores.Update()),
            CovarianceType.Corrected => EffectsCorrection.Apply(scores.Update(), VarianceScale, within.SharedRounding),
            _ => throw EffectsRefusals.OfCovariance(type),
        };

    public override void SpreadWeights(Span<double> byRow)
    {
        base.SpreadWeights(byRow);
        if (function is not null && !problem.IsPerfectFit)
        {
            Kernels.Multiply(byRow, byRow, function.RowScales);
            Kernels.Multiply(byRow, byRow, function.RowScales);
        }
    }

    public override ErrorVariance? VarianceOf(
        NewObservation observation,
        WhitenedDesign design,
        Lazy<ErrorModel> errors
    )
    {
        var unit = within.Of(observation, VarianceScale);
        return function is null ? unit : function.Apply(unit, observation);
    }

    protected override void Reweight()
    {
        effects = null;
        search.Steps = 0;
        problem.Residuals(olsResiduals);
        problem.Position.CopyTo(olsPosition);
        if (function is not null)
        {
            FindFunction(function);
        }

        blocks.Summarise(olsResiduals);
        within.Estimate(solver.RootWeights);
        likelihood.ScaleIsKnown = within.AreKnown;
        solver.PoolWithin();
        if (design.Terms.Method == EffectsMethod.Reml)
        {
            search.Search();
        }
        else
        {
            search.Steps = MomentSearch.Search(design.Terms.Method, solver, likelihood);
        }

        Follow();
        Kernels.Multiply(problem.Weights, solver.RootWeights, solver.RootWeights);
        Iterations = search.Steps;
        Converged = function?.Converged ?? true;
    }

    protected override IEnumerable<FitWarning> MethodWarnings()
    {
        var warnings = within.Warnings().Concat(function?.Warnings(within.Df) ?? []);
        return Data.Groups.Count >= FewestSoundGroups ? warnings : warnings.Prepend(FewGroups());
    }

    private FitWarning FewGroups() =>
        new(
            "few-groups",
            $"{Data.Groups.Count} groups say little of how groups differ, so the effects' standard deviations are "
                + $"rough and the intervals wide. Use {FewestSoundGroups} or more if you can."
        );

    private void Follow()
    {
        Span<double> position = stackalloc double[olsPosition.Length];
        olsPosition.CopyTo(position);
        Kernels.AddScaled(position, 1, solver.Position);
        problem.MoveTo(position);
        whitened.Update();
    }

    // Leaves the blocks factorised under the final g.
    private void FindFunction(VarianceFunctionFit function)
    {
        double[] squares = new double[Data.RowCount];
        double[] leverages = new double[Data.RowCount];
        likelihood.ScaleIsKnown = false;
        function.Restart();
        blocks.Factorise(function.RowScales);
        for (bool first = true; !function.IsFinished; first = false)
        {
            blocks.Summarise(olsResiduals);
            within.EstimateRoughly(solver.RootWeights);
            solver.PoolWithin();
            if (first)
            {
                search.Search();
            }
            else
            {
                search.Refine();
            }

            Follow();
            whitened.Leverages(leverages);
            problem.Residuals(squares);
            whitened.RemoveEffects(squares);
            for (int i = 0; i < Data.Groups.Count; i++)
            {
                Kernels.Scale(squares.AsSpan(Data.Groups.Range(i)), solver.RootWeights[i]);
            }

            Kernels.Multiply(squares, squares, squares);
            function.Advance(problem, squares, leverages, LeastTolerance);
            blocks.Factorise(function.RowScales);
        }
    }
}

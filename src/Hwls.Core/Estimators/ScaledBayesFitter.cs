using Hwls.Core.Estimators.VarianceFunctions;
using Hwls.Core.Inference;
using Hwls.Core.Models;
using Hwls.Core.Numerics;

namespace Hwls.Core.Estimators;

/// <summary>
/// Empirical Bayes with var(y) = σ_i²g². It finds g, and is from then on the plain method on the rows over g.
/// </summary>
internal sealed class ScaledBayesFitter : Fitter
{
    private readonly EmpiricalBayes options;
    private readonly WeightedProblem byRow;
    private readonly VarianceFunctionFit function;
    private EmpiricalBayes.BayesFitter? scaled;
    private WhitenedDesign? design;

    public ScaledBayesFitter(WeightedProblem byRow, EmpiricalBayes options, GeneralisedLeastSquares function)
        : base(byRow)
    {
        this.byRow = byRow;
        this.options = options;
        this.function = new(function, byRow.Data);
    }

    public override WeightedProblem Problem => Finished?.Problem ?? byRow;

    public override WeightHistory History => Finished?.History ?? base.History;

    public override EmpiricalBayes.BayesFitter? AsBayes => Finished;

    public override Fitter Steadied => Finished?.Steadied ?? (Fitter)this;

    public override FittedVarianceModel VarianceModel => Finished?.Prior.Describe(function) ?? new();

    private EmpiricalBayes.BayesFitter? Finished => byRow.IsPerfectFit ? null : scaled;

    public override Reference? VarianceOf(
        NewObservation observation,
        WhitenedDesign design,
        Lazy<WorkingVariances> errors
    ) => Finished?.VarianceOf(observation, design, errors) is { } unit ? function.Apply(unit, observation) : null;

    protected override void Reweight()
    {
        FindFunction();
        var data = Data.WithVarianceFunction(function.RowScales);
        scaled = new(WeightedProblem.For(data), options) { LeastTolerance = LeastTolerance };
        if (byRow.IsSimulated)
        {
            double[] errors = new double[data.RowCount];
            byRow.Residuals(errors);
            for (int row = 0; row < errors.Length; row++)
            {
                errors[row] *= data.RootWeight(row) / Data.RootWeight(row);
            }

            scaled.Fit(byRow.Coefficients, errors);
        }
        else
        {
            scaled.Fit(byRow.Coefficients);
        }

        Iterations += scaled.Iterations;
        Converged = function.Converged && scaled.Converged;
    }

    protected override IEnumerable<FitWarning> MethodWarnings() =>
        function.Warnings(Data.ResidualDf).Concat(Finished?.Prior.Warnings() ?? []);

    private void FindFunction()
    {
        var groups = Data.Groups;
        double[] squares = new double[groups.Rows];
        double[] groupSquares = new double[groups.Count];
        double[] df = new double[groups.Count];
        double[] weights = new double[groups.Count];
        function.Restart();
        while (!function.IsFinished)
        {
            design = WhitenedDesign.Of(byRow, design);
            groups.Sum(design.Leverages, df);
            for (int i = 0; i < groups.Count; i++)
            {
                df[i] = Math.Max(0, groups.Size(i) - df[i]);
                groupSquares[i] = groups.RowsOf(i).Sum(row => byRow.Squares[row] * Precision(row));
            }

            ModerateWeights.Fill(groupSquares, df, weights);
            groups.Spread(weights, byRow.Weights);
            for (int row = 0; row < squares.Length; row++)
            {
                squares[row] = byRow.Weights[row] * byRow.Squares[row] / Data.FunctionWeight(row);
            }

            function.Advance(byRow, squares, design.Leverages, LeastTolerance);
            for (int row = 0; row < squares.Length; row++)
            {
                byRow.Weights[row] *= Precision(row);
            }

            Solve();
        }
    }

    // A bootstrap's rows come scaled by the first fit's function.
    private double Precision(int row) => function.RowScales[row] * function.RowScales[row] / Data.FunctionWeight(row);
}

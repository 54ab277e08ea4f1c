using Hwls.Core.Mixed;
using Hwls.Core.Numerics;

namespace Hwls.Core.Inference;

/// <summary>
/// What <c>corrected</c> and <c>cautious</c> add last to a covariance with effects, in the coordinates where X'V⁻¹X is
/// the identity. <c>cautious</c> is wider than it need be where the model is right.
/// </summary>
/// <param name="SharedRounding">The variance of an error that every row has.</param>
internal sealed record EffectsGuards(MixedProblem Model, CovarianceType Type, double SharedRounding)
{
    // Tuned on real studies. Under a right model, the errors give back half of what the weights gain over OLS.
    private const double CountedShift = 0.5;

    public void Apply(Matrix meat)
    {
        var data = Model.Problem.Data;

        // Results that agree by chance are no better than their known errors: Röver, Knapp and Friede (2015).
        if (data.Source.HasKnownErrors)
        {
            SymmetricEigen.RaiseEigenvalues(meat, 1);
        }

        if (SharedRounding > 0)
        {
            double[] level = Model.Whitened.Whiten([.. Enumerable.Range(0, data.RowCount).Select(data.RootWeight)]);
            meat.AddOuter(Model.Whitened.Fit(level), SharedRounding);
        }

        if (data.Rounding.Variance > 0)
        {
            SymmetricEigen.RaiseTo(meat, LeastOfRounding());
        }

        if (Type == CovarianceType.Cautious)
        {
            // Groups that happen to agree show nothing of the noise within them.
            SymmetricEigen.RaiseEigenvalues(meat, Model.Likelihood.Scale);
            CountShiftFromOls(meat);
        }
    }

    // Coarse readings can agree exactly. By Gauss and Markov, no weights leave less of their rounding than
    // (X'X)⁻¹Δ²/12. With known weights, the least of them keeps this a bound.
    private Matrix LeastOfRounding()
    {
        var data = Model.Problem.Data;
        double leastRoot = data.RootWeights.Length == 0 ? 1 : data.RootWeights.Min();
        var least = new Matrix(data.CoefficientCount, data.CoefficientCount);
        for (int j = 0; j < least.Columns; j++)
        {
            least.AddOuter(
                Model.Solver.Factor.Column(j, 0, least.Rows),
                data.Rounding.Variance * leastRoot * leastRoot
            );
        }

        return least;
    }

    // The further the weights move the fit, the more their own errors count. This at most doubles a variance.
    private void CountShiftFromOls(Matrix meat)
    {
        double[] whitened = new double[meat.Rows + 1];
        Model.Solver.Factor.Apply([.. Model.Solver.Position, 0], whitened);
        var shift = whitened.AsSpan(0, meat.Rows);
        var root = meat.Copy();
        if (Triangular.TryCholesky(root))
        {
            double[] solved = [.. shift];
            Triangular.SolveSymmetric(root, solved);
            meat.AddOuter(shift, CountedShift / (1 + (CountedShift * Kernels.Dot(shift, solved))));
        }
    }
}

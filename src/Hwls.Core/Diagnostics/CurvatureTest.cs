using Hwls.Core.Execution;
using Hwls.Core.Fitting;
using Hwls.Core.Inference;
using Hwls.Core.Models;
using Hwls.Core.Numerics;

namespace Hwls.Core.Diagnostics;

/// <summary>
/// Ramsey's test of the mean's shape: the t statistics of the fitted value's square, and then its cube, as further
/// terms. Their errors are HC3's, so unequal variances raise no alarm. The p-value is the smaller, doubled if there are
/// two.
/// </summary>
internal sealed record CurvatureTest(double Statistic, double PValue)
{
    public const double Alarm = 0.01;

    /// <summary>The highest power that the data ask for.</summary>
    public int Degree { get; private init; }

    public static CurvatureTest? Compute(WeightedProblem ols, FittedModel fit)
    {
        double[] values = LargeArrays.CopyOf(ols.Means());
        if (TrendScale.Of(values) is not { } scale)
        {
            return null;
        }

        return OfPowers(values, new GrowingModel(ols, SmoothWeights(fit, scale, values)).Add);
    }

    /// <param name="values">The fitted values, which it overwrites.</param>
    /// <param name="add">Adds a term to the model, and tests it.</param>
    public static CurvatureTest? OfPowers(double[] values, Func<double[], CurvatureTest?> add)
    {
        Kernels.Shift(values, -Kernels.Mean(values));
        Kernels.Scale(values, 1 / Kernels.LargestMagnitude(values));
        List<CurvatureTest> tests = [];
        double[] square = LargeArrays.Uncleared<double>(values.Length);
        Kernels.Multiply(square, values, values);
        double[] cube = values;
        Kernels.Multiply(cube, square, values);
        foreach (double[] power in new[] { square, cube })
        {
            if (add(power) is { } test)
            {
                tests.Add(test);
            }
        }

        return tests.MinBy(test => test.PValue) is { } best
            ? best with
            {
                PValue = Math.Min(1, tests.Count * best.PValue),
                Degree = tests is [_, { PValue: < Alarm }] ? 3 : 2,
            }
            : null;
    }

    // Weights from a group's own residuals would hide a bend. Without any, a series' top would drown the rest.
    private static double[]? SmoothWeights(FittedModel fit, TrendScale scale, double[] values)
    {
        if (fit.Problem.ByRow)
        {
            return fit.Problem.Weights;
        }

        bool unweightedSeries = scale.IsSeries && fit.Data.RootWeights.Length == 0;
        return unweightedSeries
            ? Array.ConvertAll(values, value => Math.Exp(-TrendScale.UsualPower * scale.Position(value)))
            : null;
    }

    /// <summary>A least-squares fit in an orthonormal basis, to which terms are added one by one.</summary>
    private sealed class GrowingModel
    {
        private readonly DataSet data;
        private readonly double[]? rootWeights;
        private readonly Matrix basis;
        private readonly WeightedProblem ols;
        private readonly List<(double[] Term, double Coefficient)> added = [];
        private readonly double[] leverages;

        // Null where those of the OLS fit serve.
        private readonly double[]? refitted;

        public GrowingModel(WeightedProblem ols, double[]? weights)
        {
            this.ols = ols;
            data = ols.Data;
            var design = ols.Design.Factored;
            rootWeights = weights is null ? null : Array.ConvertAll(weights, Math.Sqrt);
            basis = weights is null ? design.Rows : new WhitenedDesign(design.ByRow).Reweight(weights).Summaries;
            leverages = LargeArrays.Uncleared<double>(data.RowCount);
            basis.SquaredRowNorms(leverages);
            if (weights is not null || data.Source.Nonlinear is not null)
            {
                refitted = LargeArrays.CopyOf(ols.Residuals());
                Weigh(refitted);
                RemoveFitted(refitted);
            }
        }

        // Before any term was added.
        private ReadOnlySpan<double> Residuals => refitted is null ? ols.Residuals() : refitted;

        /// <summary>Takes the array over. Null if the model spans the term already, or has no rows to spare.</summary>
        public CurvatureTest? Add(double[] term)
        {
            if (data.RootWeights.Length > 0)
            {
                Kernels.Multiply(term, term, data.RootWeights);
            }

            Weigh(term);
            double length = Kernels.SumOfSquares(term);
            RemoveFitted(term);
            int residualDf = data.ResidualDf - added.Count - 1;
            double left = Kernels.SumOfSquares(term);
            if (residualDf < 1 || !(left > 1e-12 * length))
            {
                return null;
            }

            Kernels.Scale(term, 1 / Math.Sqrt(left));
            double coefficient = Kernels.Dot(term, Residuals);
            added.Add((term, coefficient));
            var (variance, concentration) = MeasureError(term);
            double t = coefficient / Math.Sqrt(variance);
            return double.IsFinite(t) ? new(t, Tails.TwoSidedT(t, Math.Min(residualDf, 1 / concentration))) : null;
        }

        // The last term's HC3 variance, and the sum of its rows' squared shares.
        private (double Variance, double Concentration) MeasureError(double[] term)
        {
            Span<double> buffer = stackalloc double[Math.Min(Design.BlockRows, term.Length)];
            double variance = 0;
            double concentration = 0;
            for (int start = 0; start < term.Length; start += buffer.Length)
            {
                var residuals = buffer[..Math.Min(buffer.Length, term.Length - start)];
                Residuals.Slice(start, residuals.Length).CopyTo(residuals);
                foreach (var (each, coefficient) in added)
                {
                    Kernels.AddScaled(residuals, -coefficient, each.AsSpan(start));
                }

                for (int i = 0, row = start; i < residuals.Length; i++, row++)
                {
                    double share = term[row] * term[row];
                    leverages[row] += share;
                    double free = double.MaxNative(1 - leverages[row], WhitenedDesign.LeverageTolerance);
                    double deleted = residuals[i] / free;
                    variance += share * deleted * deleted;
                    concentration += share * share;
                }
            }

            return (variance, concentration);
        }

        private void Weigh(double[] values)
        {
            if (rootWeights is not null)
            {
                Kernels.Multiply(values, values, rootWeights);
            }
        }

        private void RemoveFitted(double[] values)
        {
            Span<double> coordinates = stackalloc double[basis.Columns];
            basis.ApplyTransposed(values, coordinates);
            basis.AddApplied(coordinates, -1, values);
            foreach (var (term, _) in added)
            {
                Kernels.AddScaled(values, -Kernels.Dot(term, values), term);
            }
        }
    }
}

using Hwls.Core.Execution;
using Hwls.Core.Numerics;

namespace Hwls.Core.Models;

/// <summary>A nonlinear mean evaluated over a data set's scaled rows.</summary>
internal sealed class Curve(DataSet data, RowMean mean)
{
    private readonly double[] gradient = new double[data.CoefficientCount];
    private readonly DesignPoints points = new(data);

    public DataSet Data => data;

    public double[] Response { get; } = new double[data.RowCount];

    /// <summary>Not scaled by the known weights, unlike everything else here.</summary>
    public double[] Means { get; } = new double[data.RowCount];

    public double[] Residuals { get; } = new double[data.RowCount];

    public Matrix Jacobian { get; } = new(data.RowCount, data.CoefficientCount);

    /// <summary>Updates the means, residuals and Jacobian; false if any is not finite.</summary>
    public bool TryMoveTo(ReadOnlySpan<double> coefficients)
    {
        bool finite = true;
        for (int point = 0; point < points.Count; point++)
        {
            Cancellation.Check();
            double value = mean(points.SourceRow(point), coefficients, gradient);
            double steepness = Kernels.SumOfSquares(gradient);
            foreach (int row in points.Rows(point))
            {
                double scale = data.RootWeight(row);
                Means[row] = value;
                Residuals[row] = Response[row] - (scale * value);
                for (int j = 0; j < gradient.Length; j++)
                {
                    Jacobian[row, j] = scale * gradient[j];
                }

                finite &= double.IsFinite((Residuals[row] * Residuals[row]) + steepness);
            }
        }

        return finite;
    }

    /// <summary>The residuals at other coefficients, leaving the current state alone.</summary>
    public void ResidualsAt(ReadOnlySpan<double> coefficients, Span<double> residuals)
    {
        for (int point = 0; point < points.Count; point++)
        {
            Cancellation.Check();
            double value = mean(points.SourceRow(point), coefficients, []);
            foreach (int row in points.Rows(point))
            {
                residuals[row] = Response[row] - (data.RootWeight(row) * value);
            }
        }
    }

    /// <summary>Says what was not finite in the last <see cref="TryMoveTo"/>.</summary>
    public RefusalException BadStart()
    {
        int[] rows = RowsWhere(row => Residuals[row] * Residuals[row]);
        string what = "the mean";
        for (int j = 0; rows.Length == 0 && j < Jacobian.Columns; j++)
        {
            rows = RowsWhere(row => Jacobian[row, j] * Jacobian[row, j] * Jacobian.Columns);
            what = $"the derivative in {Phrases.Quote(data.CoefficientNames[j])}";
        }

        return RefusalException.NotEstimable(
            "bad-start",
            $"At the values in 'start', {what} is not finite at {data.NameRows(rows)}. "
                + "Choose starting values at which the curve is defined there."
        );

        int[] RowsWhere(Func<int, double> value) =>
            [.. Enumerable.Range(0, Means.Length).Where(row => !double.IsFinite(value(row)))];
    }
}

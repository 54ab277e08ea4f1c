using Hwls.Core.Models;
using Hwls.Core.Numerics;

namespace Hwls.Core.Estimators.VarianceFunctions;

/// <summary>
/// A problem's rows [X r], with each run of replicates as one: √n times their mean, and their squares about it. Any
/// function of the predictor weights a run alike, so no fit changes.
/// </summary>
internal sealed class MergedReplicates(int rows, int coefficients)
{
    private readonly double[] predictor = new double[rows];
    private readonly double[] pureErrors = new double[rows];
    private readonly int[] sizes = new int[rows];

    /// <summary>The first <see cref="Count"/> are in use.</summary>
    public Matrix Rows { get; } = new(rows, coefficients + 1);

    public int Count { get; private set; }

    /// <summary>By run, what the variance follows.</summary>
    public ReadOnlySpan<double> Predictor => predictor.AsSpan(0, Count);

    public ReadOnlySpan<double> PureErrors => pureErrors.AsSpan(0, Count);

    public ReadOnlySpan<int> Sizes => sizes.AsSpan(0, Count);

    public void Take(WeightedProblem problem, ReadOnlySpan<double> byRow)
    {
        var design = problem.Design.Factored.Rows;
        var residuals = problem.Residuals();
        Count = 0;
        for (int start = 0, end = 1; start < rows; end++)
        {
            if (end == rows || byRow[end] != byRow[start] || !AreEqual(design, start, end))
            {
                predictor[Count] = byRow[start];
                Add(design, start, residuals[start..end]);
                start = end;
            }
        }
    }

    private static bool AreEqual(Matrix design, int row, int other)
    {
        int j = 0;
        while (j < design.Columns && design[row, j] == design[other, j])
        {
            j++;
        }

        return j == design.Columns;
    }

    private void Add(Matrix design, int row, ReadOnlySpan<double> residuals)
    {
        double root = Math.Sqrt(residuals.Length);
        double mean = Kernels.Mean(residuals);
        for (int j = 0; j < coefficients; j++)
        {
            Rows[Count, j] = root * design[row, j];
        }

        Rows[Count, coefficients] = root * mean;
        pureErrors[Count] = 0;
        foreach (double residual in residuals)
        {
            pureErrors[Count] += (residual - mean) * (residual - mean);
        }

        sizes[Count] = residuals.Length;
        Count++;
    }
}

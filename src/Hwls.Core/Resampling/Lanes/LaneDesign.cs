using Hwls.Core.Models;
using Hwls.Core.Numerics;

namespace Hwls.Core.Resampling.Lanes;

/// <summary>
/// A design, or a curve's Jacobian at the truth, that all threads share. Its basis makes A the identity at typical
/// weights, so that normal equations lose no digits however far those weights spread.
/// </summary>
internal sealed class LaneDesign
{
    private readonly Lazy<Matrix> meanRows;

    /// <param name="byRow">Whether each row has a weight of its own, and so counts as a group here.</param>
    /// <param name="typicalVariances">One for each such group.</param>
    public LaneDesign(DataSet data, double[] truth, bool byRow, double[] typicalVariances)
    {
        Data = data;
        Truth = truth;
        var design = data.Source.Nonlinear is null ? data.Design : data.DesignAt(truth);
        TypicalWeights = Array.ConvertAll(typicalVariances, variance => variance > 0 ? 1 / variance : 1);
        var whitened = new WhitenedDesign(byRow ? design.ByRow : design.ByGroup).Reweight(TypicalWeights);
        Groups = whitened.Groups;
        Rows = new(data.RowCount, CoefficientCount);
        Rows.SetProduct(design.Rows, whitened.InverseFactor);
        ToCoefficients = whitened.ToCoefficients.Copy();
        whitened.Reweight(Array.ConvertAll(TypicalWeights, _ => 1.0));
        InformativeSizes = [.. Groups.Sizes().Select((size, i) => whitened.IsSaturated(i) ? 0 : size)];
        meanRows = new(AverageRows);
    }

    public DataSet Data { get; }

    /// <summary>The coefficients to whose mean the errors are added.</summary>
    public double[] Truth { get; }

    public int CoefficientCount => Data.CoefficientCount;

    public Partition Groups { get; }

    public double[] TypicalWeights { get; }

    /// <summary>Z: the scaled rows, in the basis.</summary>
    public Matrix Rows { get; }

    /// <summary>It is upper triangular.</summary>
    public Matrix ToCoefficients { get; }

    /// <summary>n_i, or 0 for a group whose residuals say nothing.</summary>
    public int[] InformativeSizes { get; }

    /// <summary>By group, the average of Z unscaled, and in a last column that of the true mean.</summary>
    public Matrix MeanRows => meanRows.Value;

    /// <summary>One lane's coefficients, from every lane's δ.</summary>
    public void CoefficientsAt<T>(LaneArray<T> position, int lane, Span<double> coefficients)
        where T : unmanaged, ILanes<T>
    {
        ReadOnlySpan<double> positions = position.Values;
        for (int j = 0; j < coefficients.Length; j++)
        {
            double shift = 0;
            for (int l = j; l < coefficients.Length; l++)
            {
                shift += ToCoefficients[j, l] * positions[(l * T.Count) + lane];
            }

            coefficients[j] = Truth[j] + shift;
        }
    }

    private Matrix AverageRows()
    {
        var averages = new Matrix(Groups.Count, CoefficientCount + 1);
        double[] unscaled = new double[Data.RowCount];
        for (int j = 0; j < CoefficientCount; j++)
        {
            for (int row = 0; row < unscaled.Length; row++)
            {
                unscaled[row] = Rows[row, j] / Data.RootWeight(row);
            }

            Groups.Average(unscaled, averages.Column(j));
        }

        Groups.Average(Data.MeansAt(Truth), averages.Column(CoefficientCount));
        return averages;
    }
}

using Hwls.Core.Models;
using Hwls.Core.Numerics;

namespace Hwls.Core.Resampling.Lanes;

/// <summary>
/// A design laid out for <see cref="BayesLanes"/>, and shared by all threads. Its basis makes A the identity at typical
/// weights, so that normal equations lose no digits however far those weights spread.
/// </summary>
internal sealed class LaneDesign
{
    private const int MostCoefficients = 16;
    private const int MostGramEntries = 20_000_000;

    public LaneDesign(DataSet data, double[] typicalVariances)
    {
        Data = data;
        Order = data.CoefficientCount;
        var groups = data.Groups;
        var whitened = new WhitenedDesign(data.Design.ByGroup).Reweight(
            Array.ConvertAll(typicalVariances, variance => variance > 0 ? 1 / variance : 1)
        );
        PaddedOrder = Pad(Order, GroupSums.ProductsAtOnce);
        PaddedGramLength = Pad(Packed.Length(Order), GroupSums.GramsAtOnce);
        Rows = new(groups.Rows, PaddedOrder);
        ToCoefficients = new(Order, Order);
        for (int j = 0; j < Order; j++)
        {
            data.Design.Rows.Apply(whitened.InverseFactor.Column(j), Rows.Column(j));
        }

        ToCoefficients.CopyFrom(whitened.ToCoefficients);
        Sizes = [.. groups.Sizes().Select(size => (double)size)];
        Grams = new double[groups.Count * PaddedGramLength];
        double[] products = new double[groups.Rows];
        for (int j = 0, m = 0; j < Order; j++)
        {
            for (int l = 0; l <= j; l++)
            {
                Kernels.Multiply(products, Rows.Column(j), Rows.Column(l));
                groups.Sum(products, Grams.AsSpan(m++ * groups.Count));
            }
        }

        whitened.Reweight([.. Sizes.Select(_ => 1.0)]);
        Informative =
        [
            .. Enumerable
                .Range(0, groups.Count)
                .Where(i => !whitened.IsSaturated(i))
                .Select(i => (i, 1 / Sizes[i], LogChiSquare.OfSize(groups.Size(i)).Mean)),
        ];
        MeanLogVariance = Informative.Average(group => LogChiSquare.OfSize(groups.Size(group.Index)).Variance);
    }

    public DataSet Data { get; }

    public int Order { get; }

    public int PaddedOrder { get; }

    public int PaddedGramLength { get; }

    /// <summary>Z, with a column of zeros if that is needed to pad it.</summary>
    public Matrix Rows { get; }

    public Matrix ToCoefficients { get; }

    /// <summary>n_i.</summary>
    public double[] Sizes { get; }

    /// <summary>Each packed entry of G_i, for all groups in turn.</summary>
    public double[] Grams { get; }

    /// <summary>The groups that inform the prior, with 1/n_i and μ(n_i).</summary>
    public (int Index, double Reciprocal, double LogMean)[] Informative { get; }

    /// <summary>Their mean σ²(n_i).</summary>
    public double MeanLogVariance { get; }

    public static bool Suits(DataSet data) =>
        data.Source.Nonlinear is null
        && data.CoefficientCount <= MostCoefficients
        && (long)data.Groups.Count * Packed.Length(data.CoefficientCount) <= MostGramEntries;

    private static int Pad(int length, int multiple) => (length + multiple - 1) / multiple * multiple;
}

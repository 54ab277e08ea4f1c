namespace Hwls.Core.Numerics;

/// <summary>An orthonormal basis of the vectors that it is given, which need not be independent.</summary>
/// <param name="floor">A vector with no more than this length outside the basis adds nothing to it.</param>
internal sealed class GrowingBasis(double floor)
{
    private readonly List<double[]> directions = [];

    public int Rank => directions.Count;

    public void Add(ReadOnlySpan<double> vector)
    {
        double[] outside = Outside(vector);
        double length = Math.Sqrt(Kernels.SumOfSquares(outside));
        if (length > floor)
        {
            Kernels.Scale(outside, 1 / length);
            directions.Add(Outside(outside));
        }
    }

    /// <summary>What the basis leaves of a vector.</summary>
    public double[] Outside(ReadOnlySpan<double> vector)
    {
        Execution.Cancellation.Check();
        double[] outside = [.. vector];
        foreach (double[] direction in directions)
        {
            Kernels.AddScaled(outside, -Kernels.Dot(direction, outside), direction);
        }

        return outside;
    }
}

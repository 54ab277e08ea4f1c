using System.Runtime.CompilerServices;
using Hwls.Core.Execution;

namespace Hwls.Core.Numerics;

/// <summary>
/// The one least-squares solve. It folds blocks of weighted rows into a triangular factor by Householder reflections,
/// so it works in cache, never squares the condition number, and knows no statistics.
/// </summary>
internal sealed class HouseholderQr(int columns, int expectedRows)
{
    private readonly Matrix block = new(Math.Clamp(expectedRows, 1, 256), columns + 1);
    private readonly double[] projection = new double[columns];
    private readonly double[] products = new double[columns + 1];

    // Until there is one, its column is 0 and is left out of the work.
    private bool hasRightSide;

    /// <summary>T, with T'T the cross-product of the weighted rows.</summary>
    public Matrix Factor { get; } = new(columns, columns);

    /// <summary>The right side in the factor's coordinates: T times the solution.</summary>
    public ReadOnlySpan<double> Projection => projection;

    public void Reset()
    {
        Factor.Values.Clear();
        Array.Clear(projection);
        hasRightSide = false;
    }

    /// <summary>Adds rows, each times its scale. An empty scale means 1, and an empty right side means 0.</summary>
    public void Add(Matrix rows, ReadOnlySpan<double> rowScales, ReadOnlySpan<double> rightSide) =>
        Add(rows, .., rowScales, rightSide);

    /// <summary>The same for some of the rows.</summary>
    public void Add(Matrix rows, Range chosen, ReadOnlySpan<double> rowScales, ReadOnlySpan<double> rightSide)
    {
        hasRightSide |= !rightSide.IsEmpty;
        int width = hasRightSide ? columns + 1 : columns;
        int end = chosen.End.GetOffset(rows.Rows);
        for (int start = chosen.Start.GetOffset(rows.Rows); start < end; start += block.Rows)
        {
            Cancellation.Check();
            int length = Math.Min(block.Rows, end - start);
            for (int j = 0; j < width; j++)
            {
                var target = block.Column(j, 0, length);
                var source = j < columns ? rows.Column(j) : rightSide;
                if (source.IsEmpty)
                {
                    target.Clear();
                }
                else if (rowScales.IsEmpty)
                {
                    source.Slice(start, length).CopyTo(target);
                }
                else
                {
                    Kernels.Multiply(target, source[start..], rowScales[start..]);
                }
            }

            Fold(length, width);
        }
    }

    /// <summary>The same for all rows. Each stretch of many is folded apart, and their factors then in order.</summary>
    public void AddOnCores(Matrix rows, double[] rowScales, double[] rightSide)
    {
        if (Cores.Stretches(rows.Rows) == 1)
        {
            Add(rows, rowScales, rightSide);
            return;
        }

        foreach (var (factor, projected) in FoldStretches(rows, rowScales, rightSide))
        {
            Add(factor, [], projected);
        }
    }

    public void Solve(Span<double> solution)
    {
        projection.CopyTo(solution);
        Triangular.Solve(Factor, solution);
    }

    private (Matrix, double[])[] FoldStretches(Matrix rows, double[] rowScales, double[] rightSide)
    {
        var parts = new (Matrix, double[])[Cores.Stretches(rows.Rows)];
        Cores.Spread(rows.Rows, rows.Rows, (stretch, first, end) =>
        {
            var part = new HouseholderQr(columns, end - first);
            part.Add(rows, first..end, rowScales, rightSide);
            parts[stretch] = (part.Factor, part.projection);
        });
        return parts;
    }

    // While a reflection is applied to a column, that column's product with the next to be reflected is found.
    private void Fold(int length, int width)
    {
        for (int l = 0; l < width; l++)
        {
            products[l] = Kernels.Dot(block.Column(0, 0, length), block.Column(l, 0, length));
        }

        for (int j = 0; j < columns; j++)
        {
            double diagonal = Factor[j, j];
            double norm = Math.CopySign(Math.Sqrt((diagonal * diagonal) + products[j]), diagonal);
            double head = diagonal + norm;
            double scale = products[j] == 0 ? 0 : 1 / (norm * head);
            Factor[j, j] = products[j] == 0 ? diagonal : -norm;
            for (int l = j + 1; l < width; l++)
            {
                ref double top = ref l < columns ? ref Factor[j, l] : ref projection[j];
                double amount = ((head * top) + products[l]) * scale;
                top -= amount * head;
                products[l] = Reflect(l, j, amount, length);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private double Reflect(int column, int by, double amount, int length) =>
        Kernels.AddScaledAndDot(block.Column(column, 0, length), -amount, block.Column(by), block.Column(by + 1));
}

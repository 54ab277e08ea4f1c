using Hwls.Core.Execution;

namespace Hwls.Core.Numerics;

/// <summary>
/// A dense matrix stored by columns. Operations write into an existing matrix, so loops need not allocate.
/// </summary>
internal sealed class Matrix(int rows, int columns, bool zeroed = true)
{
    /// <summary>So many rows of a tall matrix stay in the cache while they are worked on.</summary>
    public const int BlockRows = 1024;

    // In a shorter block, adding four columns at once saves nothing.
    private const int FewestForFours = 32;

    // So few fill no vector, and blocks would cost more than their arithmetic.
    private const int FewRows = 3;

    private readonly double[] values = zeroed
        ? new double[checked(rows * columns)].OnHugePages()
        : LargeArrays.Uncleared<double>(checked(rows * columns));

    public int Rows => rows;

    public int Columns => columns;

    public Span<double> Values => values;

    public ref double this[int row, int column] => ref values[(column * rows) + row];

    public Span<double> Column(int column) => values.AsSpan(column * rows, rows);

    public Span<double> Column(int column, int start, int length) => values.AsSpan((column * rows) + start, length);

    /// <summary>Up to <see cref="BlockRows"/> of a column.</summary>
    public Span<double> Block(int column, int start) => Column(column, start, Math.Min(BlockRows, rows - start));

    public void CopyFrom(Matrix source) => source.Values.CopyTo(values);

    public Matrix Copy()
    {
        var copy = new Matrix(rows, columns, zeroed: false);
        copy.CopyFrom(this);
        return copy;
    }

    public void SetIdentity()
    {
        Values.Clear();
        for (int j = 0; j < columns; j++)
        {
            this[j, j] = 1;
        }
    }

    /// <summary>result = this * vector.</summary>
    public void Apply(ReadOnlySpan<double> vector, Span<double> result)
    {
        result[..rows].Clear();
        AddApplied(vector, 1, result);
    }

    /// <summary>result += factor * this * vector.</summary>
    public void AddApplied(ReadOnlySpan<double> vector, double factor, Span<double> result) =>
        AddApplied(vector, factor, 0..rows, result);

    /// <summary>The same for some of the rows.</summary>
    public void AddApplied(ReadOnlySpan<double> vector, double factor, Range chosen, Span<double> result)
    {
        Cancellation.Check();
        for (int start = chosen.Start.Value, end = chosen.End.Value; start < end; start += BlockRows)
        {
            AddApplied(vector, factor, start, result.Slice(start, Math.Min(BlockRows, end - start)));
        }
    }

    /// <summary>The same for so many rows from the start as the block has.</summary>
    public void AddApplied(ReadOnlySpan<double> vector, double factor, int start, Span<double> block)
    {
        for (int j = 0; j < columns; j++)
        {
            if (vector[j] == 0)
            {
                continue;
            }

            if (
                block.Length >= FewestForFours
                && j + 4 <= columns
                && vector.Slice(j, 4) is [var a, not 0 and var b, not 0 and var c, not 0 and var d]
            )
            {
                Kernels.AddFourScaled(
                    block,
                    [factor * a, factor * b, factor * c, factor * d],
                    Column(j, start, (3 * rows) + block.Length),
                    rows
                );
                j += 3;
            }
            else
            {
                Kernels.AddScaled(block, factor * vector[j], Column(j, start, block.Length));
            }
        }
    }

    /// <summary>result = this' * vector.</summary>
    public void ApplyTransposed(ReadOnlySpan<double> vector, Span<double> result)
    {
        if (rows <= FewRows)
        {
            ApplyShortTransposed(vector[..rows], result[..columns]);
            return;
        }

        result[..columns].Clear();
        for (int start = 0; start < rows; start += BlockRows)
        {
            AddTransposed(vector.Slice(start, Math.Min(BlockRows, rows - start)), start, result);
        }
    }

    /// <summary>result += this' * vector, for a vector that is 0 but for this block.</summary>
    public void AddTransposed(ReadOnlySpan<double> block, int start, Span<double> result)
    {
        for (int j = 0; j < columns; j++)
        {
            result[j] += Kernels.Dot(Column(j, start, block.Length), block);
        }
    }

    /// <summary>this += factor * vector * vector'.</summary>
    public void AddOuter(ReadOnlySpan<double> vector, double factor)
    {
        for (int j = 0; j < columns; j++)
        {
            Kernels.AddScaled(Column(j), factor * vector[j], vector);
        }
    }

    /// <summary>this = left * right.</summary>
    public void SetProduct(Matrix left, Matrix right)
    {
        if (Cores.Stretches(rows) > 1)
        {
            SetProductOnCores(left, right);
        }
        else
        {
            SetProduct(left, right, 0, rows);
        }
    }

    public void SetTranspose(Matrix source)
    {
        for (int j = 0; j < columns; j++)
        {
            for (int i = 0; i < rows; i++)
            {
                this[i, j] = source[j, i];
            }
        }
    }

    /// <summary>this = source' * diag(rowFactors) * source. The scratch is as long as a column of the source.</summary>
    public void SetCrossProduct(Matrix source, ReadOnlySpan<double> rowFactors, Span<double> scratch)
    {
        Values.Clear();
        for (int start = 0; start < source.Rows; start += BlockRows)
        {
            var scaled = scratch[..Math.Min(BlockRows, source.Rows - start)];
            for (int j = 0; j < columns; j++)
            {
                Cancellation.Check();
                Kernels.Multiply(scaled, source.Block(j, start), rowFactors[start..]);
                for (int i = 0; i <= j; i++)
                {
                    this[i, j] += Kernels.Dot(scaled, source.Block(i, start));
                    this[j, i] = this[i, j];
                }
            }
        }
    }

    /// <summary>outer * this * outer', for a symmetric matrix.</summary>
    public Matrix Transformed(Matrix outer)
    {
        Matrix half = new(outer.Rows, columns);
        Matrix transposed = new(columns, outer.Rows);
        Matrix result = new(outer.Rows, outer.Rows);
        half.SetProduct(outer, this);
        transposed.SetTranspose(half);
        result.SetProduct(outer, transposed);
        for (int j = 0; j < result.Columns; j++)
        {
            for (int i = 0; i < j; i++)
            {
                result[j, i] = result[i, j];
            }
        }

        return result;
    }

    /// <summary>Replaces independent columns with an orthonormal basis of their span.</summary>
    /// <returns>The logarithm of the volume that they spanned.</returns>
    public double Orthonormalise()
    {
        double logVolume = 0;
        for (int j = 0; j < columns; j++)
        {
            var column = Column(j);
            for (int earlier = 0; earlier < j; earlier++)
            {
                Kernels.AddScaled(column, -Kernels.Dot(column, Column(earlier)), Column(earlier));
            }

            double length = Math.Sqrt(Kernels.SumOfSquares(column));
            Kernels.Scale(column, 1 / length);
            logVolume += Math.Log(length);
        }

        return logVolume;
    }

    public void ScaleRows(ReadOnlySpan<double> factors)
    {
        for (int j = 0; j < columns; j++)
        {
            Kernels.Multiply(Column(j), Column(j), factors);
        }
    }

    /// <summary>result = diag(this * symmetric * this').</summary>
    public void QuadraticFormsOfRows(Matrix symmetric, double[] result) => Cores.Spread(rows, rows, (_, first, end) =>
        {
            Span<double> buffer = stackalloc double[Math.Min(BlockRows, end - first)];
            for (int start = first; start < end; start += BlockRows)
            {
                var sums = result.AsSpan(start, Math.Min(BlockRows, end - start));
                var applied = buffer[..sums.Length];
                sums.Clear();
                for (int j = 0; j < columns; j++)
                {
                    Cancellation.Check();
                    applied.Clear();
                    AddApplied(symmetric.Column(j), 1, start, applied);
                    Kernels.AddProducts(sums, applied, Column(j, start, sums.Length));
                }
            }
        });

    public void SquaredRowNorms(Span<double> result)
    {
        result[..rows].Clear();
        for (int start = 0; start < rows; start += BlockRows)
        {
            for (int j = 0; j < columns; j++)
            {
                var block = Block(j, start);
                Kernels.AddProducts(result.Slice(start, block.Length), block, block);
            }
        }
    }

    /// <summary>vector' * this * vector.</summary>
    public double QuadraticForm(ReadOnlySpan<double> vector)
    {
        double sum = 0;
        for (int j = 0; j < columns; j++)
        {
            sum += vector[j] * Kernels.Dot(Column(j), vector);
        }

        return sum;
    }

    public double[][] ToRows() =>
        [.. Enumerable.Range(0, rows).Select(i => Enumerable.Range(0, columns).Select(j => this[i, j]).ToArray())];

    private void ApplyShortTransposed(ReadOnlySpan<double> vector, Span<double> result)
    {
        for (int j = 0; j < result.Length; j++)
        {
            double sum = 0;
            for (int i = 0; i < vector.Length; i++)
            {
                sum += this[i, j] * vector[i];
            }

            result[j] = sum;
        }
    }

    // Apart, since its closure would be allocated for the smallest product too.
    private void SetProductOnCores(Matrix left, Matrix right) =>
        Cores.Spread(rows, rows, (_, first, end) => SetProduct(left, right, first, end));

    private void SetProduct(Matrix left, Matrix right, int first, int end)
    {
        for (int start = first; start < end; start += BlockRows)
        {
            for (int j = 0; j < columns; j++)
            {
                Cancellation.Check();
                var block = Column(j, start, Math.Min(BlockRows, end - start));
                block.Clear();
                left.AddApplied(right.Column(j), 1, start, block);
            }
        }
    }
}

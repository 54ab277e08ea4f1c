using System.Runtime.CompilerServices;
using Hwls.Core.Execution;

namespace Hwls.Core.Numerics;

/// <summary>
/// Factors A = I + Σzz', where each z fills only the few columns of its cell. The leading columns stay sparse, as LDL',
/// and what they leave to the rest is one dense block. The inverse is found where the factor has entries (Takahashi,
/// Fagan and Chin 1973).
/// </summary>
internal sealed class BlockedCholesky
{
    private readonly int sparseCount;

    private readonly DenseCholesky dense;

    // The sparse columns' rows, rising from the diagonal. There the factor holds D − 1.
    private readonly int[] starts;
    private readonly int[] rows;
    private readonly double[] factor;
    private readonly double[] inverse;
    private readonly double[] complements;
    private readonly double[] diagonal;

    // For each pair of a cell's columns, where it stands in each cell. The complement of a place is one in the dense
    // block.
    private readonly (int First, int Second, int[] Places)[] pairs;

    /// <param name="columns">Each cell's, rising. The first is a sparse one.</param>
    /// <param name="width">How many each cell has.</param>
    public BlockedCholesky(int[] columns, int width, int sparseCount, int denseCount)
    {
        this.sparseCount = sparseCount;

        dense = new(denseCount);
        (starts, rows) = FindPattern(columns, width, sparseCount);
        factor = new double[rows.Length];
        inverse = new double[rows.Length];
        complements = new double[sparseCount];
        diagonal = new double[sparseCount + denseCount];
        var firsts = Enumerable.Range(0, columns.Length / width).Select(cell => cell * width);
        pairs =
        [
            .. from a in Enumerable.Range(0, width)
            from b in Enumerable.Range(a, width - a)
            select (a, b, firsts.Select(first => Place(columns[first + a], columns[first + b])).ToArray()),
        ];
    }

    public double LogDeterminant { get; private set; }

    /// <summary>The most that a diagonal entry shrank on its way to a pivot. So many digits' worth are lost.</summary>
    public double Shrinkage { get; private set; }

    /// <summary>Sums zz' over some rows z, each of which has a cell.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Assemble(int[] cellOfRow, Matrix z)
    {
        var upper = dense.Upper.Values;
        upper.Clear();
        Array.Clear(factor);
        foreach (var (a, b, places) in pairs)
        {
            var first = z.Column(a);
            var second = z.Column(b);
            for (int row = 0; row < cellOfRow.Length; row++)
            {
                int place = places[cellOfRow[row]];
                ref double entry = ref place >= 0 ? ref factor[place] : ref upper[~place];
                entry += first[row] * second[row];
            }
        }
    }

    public void Factorise()
    {
        for (int j = 0; j < diagonal.Length; j++)
        {
            diagonal[j] = j < sparseCount ? factor[starts[j]] : dense.Upper[j - sparseCount, j - sparseCount];
        }

        for (int j = 0; j < sparseCount; j++)
        {
            Eliminate(j);
        }

        dense.Factorise();
        LogDeterminant = 0;
        Shrinkage = 1;
        for (int j = 0; j < diagonal.Length; j++)
        {
            double pivot = 1 + (j < sparseCount ? factor[starts[j]] : dense.Excess(j - sparseCount));
            LogDeterminant += Math.Log(pivot);
            Shrinkage = Math.Max(Shrinkage, diagonal[j] / pivot);
        }
    }

    /// <summary>vector = A⁻¹ vector.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Solve(Span<double> vector)
    {
        for (int j = 0; j < sparseCount; j++)
        {
            for (int at = starts[j] + 1; at < starts[j + 1]; at++)
            {
                vector[rows[at]] -= factor[at] * vector[j];
            }
        }

        dense.Solve(vector[sparseCount..]);
        for (int j = sparseCount - 1; j >= 0; j--)
        {
            double value = vector[j] / (1 + factor[starts[j]]);
            for (int at = starts[j] + 1; at < starts[j + 1]; at++)
            {
                value -= factor[at] * vector[rows[at]];
            }

            vector[j] = value;
        }
    }

    /// <summary>Prepares <see cref="Complement"/> and <see cref="AddInverseForms"/>.</summary>
    public void Invert()
    {
        dense.Invert();
        for (int j = sparseCount - 1; j >= 0; j--)
        {
            InvertColumn(j);
        }
    }

    /// <summary>An entry of I − A⁻¹, for two columns that some cell has, the lower first.</summary>
    public double Complement(int first, int second)
    {
        if (first == second)
        {
            return first < sparseCount ? complements[first] : dense.Complement(first - sparseCount);
        }

        return -InverseAt(Place(first, second));
    }

    /// <summary>Adds z'A⁻¹z for each of some rows z.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void AddInverseForms(int[] cellOfRow, Matrix z, Span<double> byRow)
    {
        foreach (var (a, b, places) in pairs)
        {
            var first = z.Column(a);
            var second = z.Column(b);
            for (int row = 0; row < cellOfRow.Length; row++)
            {
                byRow[row] += (a == b ? 1 : 2) * first[row] * second[row] * InverseAt(places[cellOfRow[row]]);
            }
        }
    }

    // A column has the rows of the cells that begin at it, and those of the columns whose next row it is.
    private static (int[] Starts, int[] Rows) FindPattern(int[] columns, int width, int count)
    {
        var (byFirst, cells) = Partition.Sort(
            [.. Enumerable.Range(0, columns.Length / width).Select(cell => columns[cell * width])],
            count
        );
        int[] starts = new int[count + 1];
        int[] lastChild = [.. Enumerable.Repeat(-1, count)];
        int[] sibling = new int[count];
        int[] seenIn = [.. Enumerable.Repeat(-1, columns.Max() + 1)];
        List<int> rows = [];
        for (int j = 0; j < count; j++)
        {
            Cancellation.Check();
            Note(j, j);
            foreach (int cell in cells.AsSpan(byFirst.Range(j)))
            {
                foreach (int row in columns.AsSpan(cell * width, width))
                {
                    Note(row, j);
                }
            }

            for (int child = lastChild[j]; child >= 0; child = sibling[child])
            {
                for (int at = starts[child] + 1; at < starts[child + 1]; at++)
                {
                    Note(rows[at], j);
                }
            }

            starts[j + 1] = rows.Count;
            rows.Sort(starts[j], rows.Count - starts[j], null);
            if (rows.Count > starts[j] + 1 && rows[starts[j] + 1] is var parent && parent < count)
            {
                sibling[j] = lastChild[parent];
                lastChild[parent] = j;
            }
        }

        return (starts, [.. rows]);

        void Note(int row, int column)
        {
            if (seenIn[row] != column)
            {
                seenIn[row] = column;
                rows.Add(row);
            }
        }
    }

    private int Place(int first, int second) =>
        first < sparseCount
            ? Array.BinarySearch(rows, starts[first], starts[first + 1] - starts[first], second)
            : ~dense.Upper.Place(first - sparseCount, second - sparseCount);

    private double InverseAt(int place) => place >= 0 ? inverse[place] : dense.Inverse.Values[~place];

    // A later sparse column has all of this one's rows below it, so they are met in order.
    private int Advance(int place, int row) => rows[place] == row ? place : place + rows.AsSpan(place).IndexOf(row);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Eliminate(int column)
    {
        Cancellation.Check();
        int end = starts[column + 1];
        int at = starts[column];
        factor[at] = Math.Max(0, factor[at]);
        double scale = 1 / (1 + factor[at]);
        for (at++; at < end && rows[at] < sparseCount; at++)
        {
            for (int below = at, place = starts[rows[at]]; below < end; below++, place++)
            {
                place = Advance(place, rows[below]);
                factor[place] -= scale * factor[at] * factor[below];
            }
        }

        for (int below = at; below < end; below++)
        {
            var target = dense.Upper.Column(rows[below] - sparseCount);
            double multiple = scale * factor[below];
            for (int above = at; above <= below; above++)
            {
                target[(rows[above] - sparseCount) * StripMatrix.Width] -= multiple * factor[above];
            }
        }

        Kernels.Scale(factor.AsSpan((starts[column] + 1)..end), scale);
    }

    // Below the diagonal it is −A⁻¹l, for the column l of the factor.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void InvertColumn(int column)
    {
        Cancellation.Check();
        int end = starts[column + 1];
        int top = starts[column];
        inverse.AsSpan(top..end).Clear();
        int at = top + 1;
        for (; at < end && rows[at] < sparseCount; at++)
        {
            inverse[at] -= inverse[starts[rows[at]]] * factor[at];
            for (int below = at + 1, place = starts[rows[at]] + 1; below < end; below++, place++)
            {
                place = Advance(place, rows[below]);
                inverse[at] -= inverse[place] * factor[below];
                inverse[below] -= inverse[place] * factor[at];
            }
        }

        for (int below = at; below < end; below++)
        {
            var source = dense.Inverse.Column(rows[below] - sparseCount);
            double sum = source[(rows[below] - sparseCount) * StripMatrix.Width] * factor[below];
            for (int above = at; above < below; above++)
            {
                double entry = source[(rows[above] - sparseCount) * StripMatrix.Width];
                sum += entry * factor[above];
                inverse[above] -= entry * factor[below];
            }

            inverse[below] -= sum;
        }

        double ofLater = -Kernels.Dot(factor.AsSpan((top + 1)..end), inverse.AsSpan(top + 1));
        inverse[top] = (1 / (1 + factor[top])) + ofLater;
        complements[column] = (factor[top] / (1 + factor[top])) - ofLater;
    }
}

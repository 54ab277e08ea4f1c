using Hwls.Core.Numerics;

namespace Hwls.Models;

/// <summary>
/// The combinations of levels that an interaction needs and no row has. As in R, the columns that they leave dependent
/// are not fitted, and only what is the same whichever are left out can be estimated.
/// </summary>
internal sealed class EmptyCells
{
    private const double Negligible = 1e-9;
    private const double MostCells = 1e6;

    private readonly Dictionary<ModelTerm, int[]> empty;

    // Changes of all the coefficients that move no fitted value.
    private readonly List<double[]> unseen = [];
    private readonly List<int> kept = [];

    private EmptyCells(Dictionary<ModelTerm, int[]> empty, Matrix factor)
    {
        this.empty = empty;
        int[] all = [.. Enumerable.Range(0, factor.Columns)];
        var mayGo = empty.Keys.SelectMany(term => all[term.Columns]).ToHashSet();
        var basis = new Matrix(all.Length, all.Length);
        var upper = new Matrix(all.Length, all.Length);
        double[] lengths = Array.ConvertAll(all, j => Math.Sqrt(Kernels.SumOfSquares(factor.Column(j))));
        foreach (int j in all)
        {
            var outside = basis.Column(kept.Count);
            var inside = upper.Column(kept.Count, 0, kept.Count);
            factor.Column(j).CopyTo(outside);
            for (int l = 0; l < inside.Length; l++)
            {
                inside[l] = Kernels.Dot(outside, basis.Column(l));
                Kernels.AddScaled(outside, -inside[l], basis.Column(l));
            }

            double length = Math.Sqrt(Kernels.SumOfSquares(outside));
            if (mayGo.Contains(j) && length <= Negligible * lengths[j])
            {
                Triangular.Solve(upper, inside);
                unseen.Add(Dependency(j, inside, lengths));
                continue;
            }

            // Any other dependency is refused with the design.
            Kernels.Scale(outside, length > 0 ? 1 / length : 0);
            upper[kept.Count, kept.Count] = length > 0 ? length : 1;
            kept.Add(j);
        }
    }

    /// <summary>The columns that are fitted.</summary>
    public IReadOnlyList<int> Kept => kept;

    /// <summary>Each once: a cell of three factors is not named if one of two holds it.</summary>
    public string Names
    {
        get
        {
            int fewest = empty.Keys.Min(term => term.Factors.Length);
            var cells = empty
                .Where(each => each.Key.Factors.Length == fewest)
                .SelectMany(each => each.Value.Select(place => Cell.At(each.Key.Factors, place).Description));
            return Phrases.List("cell", cells.Distinct(), name => $"({name})");
        }
    }

    /// <summary>Null if no cell is empty.</summary>
    /// <param name="encode">Gives all the columns of some rows.</param>
    public static EmptyCells? Find(
        IEnumerable<ModelTerm> terms,
        Frame frame,
        int columns,
        Func<Frame, double[][]> encode
    )
    {
        var empty = terms
            .Where(term => term.Factors.Length > 1 && Cell.Count(term.Factors) <= MostCells)
            .Select(term => (Term: term, Places: EmptyOf(term.Factors, frame)))
            .Where(each => each.Places is not [])
            .ToDictionary();
        return empty.Count == 0 ? null : new(empty, Factorise(frame, columns, encode));
    }

    public bool IsEstimable(double[] weights) => unseen.TrueForAll(change => Moves(weights, change) == 0);

    /// <summary>A basis of the estimable combinations of some linear functions, by elimination.</summary>
    public List<double[]> EstimablePart(IEnumerable<double[]> functions)
    {
        List<double[]> left = [.. functions.Select(function => function.ToArray())];
        foreach (double[] change in unseen)
        {
            Core.Execution.Cancellation.Check();
            if (left.MaxBy(function => Math.Abs(Moves(function, change))) is { } pivot && Moves(pivot, change) != 0)
            {
                left.Remove(pivot);
                left.ForEach(function => Subtract(function, Moves(function, change) / Moves(pivot, change), pivot));
            }
        }

        return left;
    }

    /// <summary>Refuses new rows that lie in an empty cell.</summary>
    public void RequireFilled(Frame frame)
    {
        foreach (var (term, places) in empty)
        {
            int[] cells = Cell.OfRows(term.Factors, frame);
            if (Array.FindIndex(cells, cell => Array.BinarySearch(places, cell) >= 0) is >= 0 and var row)
            {
                throw RefusalException.NotEstimable(
                    "unknown-level",
                    $"In {frame.Table.Schema.Title}, {frame.NameRows([row])} has "
                        + $"{Cell.At(term.Factors, cells[row]).Description}, which no fitted row has. "
                        + $"Leave it out, or remove the term {Phrases.Quote(term.Name)}."
                );
            }
        }
    }

    private static int[] EmptyOf(Factor[] factors, Frame frame) =>
        [.. Enumerable.Range(0, (int)Cell.Count(factors)).Except(Cell.OfRows(factors, frame))];

    // A block at a time, since the design's size is not yet checked.
    private static Matrix Factorise(Frame frame, int columns, Func<Frame, double[][]> encode)
    {
        var qr = new HouseholderQr(columns, Matrix.BlockRows);
        foreach (int[] rows in Enumerable.Range(0, frame.RowCount).Select(frame.TableRow).Chunk(Matrix.BlockRows))
        {
            var block = new Matrix(rows.Length, columns);
            foreach (var (j, column) in encode(new(frame.Table, rows)).Index())
            {
                column.CopyTo(block.Column(j));
            }

            qr.Add(block, [], new double[rows.Length]);
        }

        return qr.Factor;
    }

    // How far the change moves the function; 0 where that is rounding.
    private static double Moves(double[] function, double[] change)
    {
        double size = 0;
        for (int j = 0; j < function.Length; j++)
        {
            size += Math.Abs(function[j] * change[j]);
        }

        double moved = Kernels.Dot(function, change);
        return Math.Abs(moved) > Negligible * size ? moved : 0;
    }

    private static void Subtract(double[] function, double times, double[] other)
    {
        for (int j = 0; j < function.Length; j++)
        {
            double left = function[j] - (times * other[j]);
            function[j] = Math.Abs(left) > Negligible * Math.Abs(function[j]) ? left : 0;
        }
    }

    private double[] Dependency(int column, ReadOnlySpan<double> ofKept, double[] lengths)
    {
        double[] change = new double[lengths.Length];
        change[column] = -1;
        for (int l = 0; l < ofKept.Length; l++)
        {
            change[kept[l]] = Math.Abs(ofKept[l]) * lengths[kept[l]] > Negligible * lengths[column] ? ofKept[l] : 0;
        }

        return change;
    }
}

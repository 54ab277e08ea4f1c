using Hwls.Core.Execution;
using Hwls.Core.Numerics;

namespace Hwls.Core.Models;

/// <summary>
/// Each group's rows reduced to as many summary rows as their rank: Q_i = U_i Z_i with orthonormal U_i. Then
/// S_i(δ) = ρ_i + ‖c_i − Z_i δ‖² has no cancellation, and a pass costs the same however many rows a group has.
/// </summary>
internal sealed class GroupedDesign
{
    private const double RankTolerance = 1e-12;

    private readonly Lazy<Matrix> directions;
    private readonly double[] observedProjections;
    private readonly double[] observedRemainders = [];

    public GroupedDesign(Design design, Partition groups)
    {
        Factored = design;
        Groups = groups;
        directions = new(FindDirections);
        if (groups.Count == groups.Rows || HasIndependentRows())
        {
            Summaries = design.Rows;
            SummaryRows = groups;
            observedProjections = design.Response.Deviations;
            return;
        }

        var found = Reduce(directions: null);
        SummaryRows = Partition.OfSizes(found.Ranks);
        observedRemainders = found.Remainders;
        (Summaries, observedProjections) =
            SummaryRows.Rows == found.Room.Rows ? (found.Summaries, found.Projections) : CloseGaps(found);
    }

    public Design Factored { get; }

    public Partition Groups { get; }

    /// <summary>The Z_i, stacked.</summary>
    public Matrix Summaries { get; }

    public Partition SummaryRows { get; }

    /// <summary>
    /// The U_i, stacked; a group uses as many columns as it has summary rows. They take as much room as the design, and
    /// many fits need none.
    /// </summary>
    public Matrix Directions => directions.Value;

    /// <summary>
    /// Splits a vector, which it overwrites, into each group's c_i and the squared length ρ_i that no coefficient can
    /// reach.
    /// </summary>
    public void Summarise(Span<double> byRow, Span<double> projections, Span<double> remainders) =>
        SummariseSome(0..Groups.Count, byRow, projections, remainders);

    /// <summary>The same for some of the groups.</summary>
    public void SummariseSome(Range groups, Span<double> byRow, Span<double> projections, Span<double> remainders)
    {
        var stacked = Directions;
        for (int i = groups.Start.Value; i < groups.End.Value; i++)
        {
            int start = Groups.Start(i);
            int size = Groups.Size(i);
            int rank = SummaryRows.Size(i);
            var values = byRow.Slice(start, size);
            for (int t = 0; t < rank; t++)
            {
                var direction = stacked.Column(t, start, size);
                double projection = Kernels.Dot(direction, values);
                projections[SummaryRows.Start(i) + t] = projection;
                Kernels.AddScaled(values, -projection, direction);
            }

            remainders[i] = rank == size ? 0 : Kernels.SumOfSquares(values);
        }
    }

    /// <summary><see cref="Summarise"/> of the design's own <see cref="CentredResponse"/>.</summary>
    public void SummariseObserved(Span<double> projections, Span<double> remainders)
    {
        observedProjections.CopyTo(projections);
        remainders.Clear();
        observedRemainders.CopyTo(remainders);
    }

    /// <summary>Each group's under OLS, as far as the basis is orthonormal.</summary>
    public double[] RoughLeverages()
    {
        double[] bySummary = new double[Summaries.Rows];
        double[] byGroup = new double[Groups.Count];
        Summaries.SquaredRowNorms(bySummary);
        SummaryRows.Sum(bySummary, byGroup);
        return byGroup;
    }

    // Then no reduction would save a row, and the rows serve as their own summaries.
    private bool HasIndependentRows()
    {
        int p = Factored.Rows.Columns;
        bool independent = Groups.Largest <= p;
        if (independent)
        {
            Cores.Spread(Groups.Count, Groups.Rows, (_, first, end) =>
            {
                var rows = new Matrix(p, Groups.LargestOf(first, end));
                for (int i = first; i < end && Volatile.Read(ref independent); i++)
                {
                    if (!AreClearlyIndependent(i, rows))
                    {
                        Volatile.Write(ref independent, false);
                    }
                }
            });
        }

        return independent;
    }

    // By Gram-Schmidt on the group's rows, in the given room.
    private bool AreClearlyIndependent(int group, Matrix rows)
    {
        Cancellation.Check();
        Span<double> squares = stackalloc double[Groups.Size(group)];
        double longest = 0;
        for (int t = 0; t < squares.Length; t++)
        {
            var row = rows.Column(t);
            for (int j = 0; j < row.Length; j++)
            {
                row[j] = Factored.Rows[Groups.Start(group) + t, j];
            }

            longest = Math.Max(longest, Kernels.SumOfSquares(row));
            for (int s = 0; s < t; s++)
            {
                Kernels.AddScaled(row, -Kernels.Dot(row, rows.Column(s)) / squares[s], rows.Column(s));
            }

            squares[t] = Kernels.SumOfSquares(row);
        }

        return Kernels.Extremes(squares).Lowest > RankTolerance * longest;
    }

    private Matrix FindDirections()
    {
        var found = new Matrix(Groups.Rows, Math.Min(Factored.Rows.Columns, Groups.Largest));
        if (Summaries == Factored.Rows)
        {
            for (int i = 0; i < Groups.Count; i++)
            {
                for (int t = 0; t < Groups.Size(i); t++)
                {
                    found[Groups.Start(i) + t, t] = 1;
                }
            }
        }
        else
        {
            Reduce(found);
        }

        return found;
    }

    private Reduction Reduce(Matrix? directions)
    {
        int p = Factored.Rows.Columns;
        var room = Groups.CutTo(p);
        var summaries = new Matrix(room.Rows, p, zeroed: false);
        double[] projections = new double[room.Rows];
        double[] remainders = new double[Groups.Count];
        int[] ranks = new int[Groups.Count];
        Cores.Spread(Groups.Count, Groups.Rows, (_, first, end) =>
        {
            var reducer = new GroupReducer(Groups.LargestOf(first, end), p + 1);
            double[] summary = new double[p + 1];
            for (int i = first; i < end; i++)
            {
                Load(reducer, i);
                double floor = RankTolerance * RankTolerance * reducer.Longest(0..p);
                for (int rank = 0; rank < room.Size(i); rank = ++ranks[i])
                {
                    var direction = directions is null ? [] : directions.Column(rank, Groups.Start(i), Groups.Size(i));
                    if (!reducer.TryStep(0..p, floor, summary, direction))
                    {
                        break;
                    }

                    projections[room.Start(i) + rank] = summary[p];
                    for (int j = 0; j < p; j++)
                    {
                        summaries[room.Start(i) + rank, j] = summary[j];
                    }
                }

                remainders[i] = ranks[i] == Groups.Size(i) ? 0 : reducer.Longest(p..);
            }
        });
        return new(room, ranks, summaries, projections, remainders);
    }

    // The observed response goes along as a last column, which is never a pivot.
    private void Load(GroupReducer reducer, int group)
    {
        int p = Factored.Rows.Columns;
        for (int j = 0; j <= p; j++)
        {
            ReadOnlySpan<double> source = j < p ? Factored.Rows.Column(j) : Factored.Response.Deviations;
            reducer.Load(j, source.IsEmpty ? [] : source[Groups.Range(group)]);
        }
    }

    private (Matrix, double[]) CloseGaps(Reduction found)
    {
        var summaries = new Matrix(SummaryRows.Rows, found.Summaries.Columns, zeroed: false);
        double[] projections = new double[SummaryRows.Rows];
        for (int j = 0; j <= summaries.Columns; j++)
        {
            var source = j < summaries.Columns ? found.Summaries.Column(j) : found.Projections;
            var target = j < summaries.Columns ? summaries.Column(j) : projections;
            for (int i = 0; i < Groups.Count; i++)
            {
                source.Slice(found.Room.Start(i), found.Ranks[i]).CopyTo(target[SummaryRows.Start(i)..]);
            }
        }

        return (summaries, projections);
    }

    /// <param name="Room">For as many summary rows as each group might need.</param>
    private sealed record Reduction(
        Partition Room,
        int[] Ranks,
        Matrix Summaries,
        double[] Projections,
        double[] Remainders
    );
}

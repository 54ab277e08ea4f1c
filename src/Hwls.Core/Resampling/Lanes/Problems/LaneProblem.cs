using System.Runtime.Intrinsics;
using Hwls.Core.Numerics;

namespace Hwls.Core.Resampling.Lanes.Problems;

/// <summary>
/// A least-squares problem for as many responses as a vector has lanes. Rules set <see cref="Weights"/> and read
/// <see cref="Squares"/>, whatever the mean. No lane's result depends on another's, and nothing is allocated.
/// </summary>
internal abstract class LaneProblem
{
    // Squares this small beside the errors' have lost too many digits to their subtraction.
    private const double RoundingShare = 1e-9;

    private readonly LaneArray step;

    protected LaneProblem(LaneDesign design, Partition groups, DrawnGroups? drawn)
    {
        Design = design;
        Drawn = drawn;
        Sizes = [.. groups.Sizes().Select(size => (double)size)];
        Counts = drawn?.Counts ?? LaneArray.Filled(groups.Count, 1);
        Weights = new(groups.Count);
        Squares = new(groups.Count);
        Position = new(Packed.PaddedOrder(Order));
        Factors = new(Packed.PaddedLength(Order));
        Normal = new(Packed.PaddedLength(Order));
        Measured = new(Order);
        Scratch = new(Order);
        step = new(Order);
    }

    public LaneDesign Design { get; }

    public int Order => Design.Order;

    /// <summary>Null if every lane has the data's own groups.</summary>
    public DrawnGroups? Drawn { get; }

    /// <summary>n_i.</summary>
    public double[] Sizes { get; }

    /// <summary>How often each group occurs.</summary>
    public LaneArray Counts { get; }

    public Lane RowCount => Drawn?.RowCount ?? Vector512.Create((double)Design.Data.RowCount);

    public Lane ResidualDf => RowCount - Vector512.Create((double)Order);

    public LaneArray Weights { get; }

    /// <summary>S_i, as of the last <see cref="Measure"/>. Rounding may leave a zero a little below it.</summary>
    public LaneArray Squares { get; }

    /// <summary>δ: the estimate less the truth, in the design's basis.</summary>
    public LaneArray Position { get; }

    /// <summary>The factors of A, as of the last <see cref="Solve"/>.</summary>
    public LaneArray Factors { get; }

    /// <summary>A mean square below this cannot be trusted.</summary>
    public Lane RoundingFloor { get; private set; }

    /// <summary>The lanes that have met nothing that only the plain estimator can decide.</summary>
    public Lane Sound { get; private set; }

    /// <summary>A.</summary>
    protected LaneArray Normal { get; }

    /// <summary>δ, as of the last <see cref="Measure"/>.</summary>
    protected LaneArray Measured { get; }

    /// <summary>As long as the order.</summary>
    protected LaneArray Scratch { get; }

    /// <summary>Fits the true mean plus the errors by OLS, and measures that fit.</summary>
    public virtual void Start(ReadOnlySpan<Lane> errors)
    {
        Sound = Lane.AllBitsSet;
        RoundingFloor = TakeErrors(errors) * RoundingShare;
        Weights.Values.Fill(1);
        Solve(Lane.AllBitsSet);
        Measure(Lane.AllBitsSet);
        Require(Vector512.GreaterThan(LaneMath.Dot(Counts.Span, Squares.Span), RoundingFloor * RowCount));
    }

    /// <summary>Gives up the lanes in which the condition fails.</summary>
    public void Require(Lane condition) => Sound &= condition;

    /// <summary>
    /// Brings the squares and means up to <see cref="Position"/>. Lanes that are not moving keep theirs, and so
    /// repeat their last pass to the same bits until the others are done.
    /// </summary>
    public void Measure(Lane moving)
    {
        Span<Lane> measured = Measured.Span;
        Span<Lane> position = Position.Span;
        for (int j = 0; j < measured.Length; j++)
        {
            measured[j] = Vector512.ConditionalSelect(moving, position[j], measured[j]);
        }

        SumSquares(moving);
    }

    /// <summary>Δ'AΔ of the move since the last <see cref="Measure"/>.</summary>
    public Lane SquaredStep()
    {
        ReadOnlySpan<Lane> matrix = Normal.Span;
        ReadOnlySpan<Lane> start = Measured.Span;
        ReadOnlySpan<Lane> end = Position.Span;
        Span<Lane> move = step.Span;
        Lane sum = default;
        for (int j = 0, m = 0; j < start.Length; j++)
        {
            move[j] = end[j] - start[j];
            Lane earlier = default;
            for (int l = 0; l < j; l++)
            {
                earlier += matrix[m++] * move[l];
            }

            sum += move[j] * (earlier + earlier + (matrix[m++] * move[j]));
        }

        return sum;
    }

    /// <summary>Moves to the weighted least-squares coefficients.</summary>
    public abstract void Solve(Lane moving);

    /// <summary>Each group's mean fitted value, in the response's own units.</summary>
    public abstract void Means(Span<Lane> byGroup);

    /// <summary>sums = Σ count_i weight_i G_i, packed and padded.</summary>
    public abstract void SumGrams(ReadOnlySpan<Lane> weights, Span<Lane> sums);

    /// <summary>traces_i = tr(A⁻¹G_i).</summary>
    /// <param name="inverse">Scratch, as long as a padded matrix.</param>
    public void Traces(Span<Lane> traces, Span<Lane> inverse)
    {
        Packed.InvertDoubled(Factors.Span, inverse, Scratch.Span);
        traces.Clear();
        AddTraces(inverse, traces);
    }

    /// <summary>Returns their mean square.</summary>
    protected abstract Lane TakeErrors(ReadOnlySpan<Lane> errors);

    protected abstract void SumSquares(Lane moving);

    /// <summary>result_i += tr(G_i H), for a packed H whose entries off the diagonal are doubled.</summary>
    protected abstract void AddTraces(ReadOnlySpan<Lane> doubled, Span<Lane> result);
}

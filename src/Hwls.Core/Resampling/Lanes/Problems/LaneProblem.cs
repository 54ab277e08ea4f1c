using Hwls.Core.Numerics;

namespace Hwls.Core.Resampling.Lanes.Problems;

/// <summary>
/// A least-squares problem for as many responses as a vector has lanes. Rules set <see cref="Weights"/> and read
/// <see cref="Squares"/>, whatever the mean. No lane's result depends on another's, and nothing is allocated.
/// </summary>
internal abstract class LaneProblem<T>
    where T : unmanaged, ILanes<T>
{
    // Squares this small beside the errors' have lost too many digits to their subtraction.
    private const double RoundingShare = 1e-9;

    private readonly LaneArray<T> step;

    protected LaneProblem(LaneDesign design, Partition groups, DrawnGroups<T>? drawn)
    {
        Design = design;
        Drawn = drawn;
        Sizes = [.. groups.Sizes().Select(size => (double)size)];
        Counts = drawn?.Counts ?? LaneArray<T>.Filled(groups.Count, 1);
        Weights = new(groups.Count);
        Squares = new(groups.Count);
        Position = new(Packed.PaddedOrder(CoefficientCount));
        Factors = new(Packed.PaddedLength(CoefficientCount));
        Normal = new(Packed.PaddedLength(CoefficientCount));
        Measured = new(CoefficientCount);
        Scratch = new(CoefficientCount);
        step = new(CoefficientCount);
    }

    public LaneDesign Design { get; }

    public int CoefficientCount => Design.CoefficientCount;

    /// <summary>Null if every lane has the data's own groups.</summary>
    public DrawnGroups<T>? Drawn { get; }

    /// <summary>n_i.</summary>
    public double[] Sizes { get; }

    /// <summary>How often each group occurs.</summary>
    public LaneArray<T> Counts { get; }

    public T RowCount => Drawn?.RowCount ?? Design.Data.RowCount;

    public T ResidualDf => RowCount - CoefficientCount;

    public LaneArray<T> Weights { get; }

    /// <summary>S_i, as of the last <see cref="Measure"/>. Rounding may leave a zero a little below it.</summary>
    public LaneArray<T> Squares { get; }

    /// <summary>δ: the estimate less the truth, in the design's basis.</summary>
    public LaneArray<T> Position { get; }

    /// <summary>The factors of A, as of the last <see cref="Solve"/>.</summary>
    public LaneArray<T> Factors { get; }

    /// <summary>A mean square below this cannot be trusted.</summary>
    public T RoundingFloor { get; private set; }

    /// <summary>The lanes that have met nothing that only the plain estimator can decide.</summary>
    public T Sound { get; private set; }

    /// <summary>A.</summary>
    protected LaneArray<T> Normal { get; }

    /// <summary>δ, as of the last <see cref="Measure"/>.</summary>
    protected LaneArray<T> Measured { get; }

    /// <summary>As long as the order.</summary>
    protected LaneArray<T> Scratch { get; }

    /// <summary>Fits the true mean plus the errors by OLS, and measures that fit.</summary>
    public virtual void Start(ReadOnlySpan<T> errors)
    {
        Sound = T.All;
        RoundingFloor = TakeErrors(errors) * RoundingShare;
        Weights.Values.Fill(1);
        Solve(T.All);
        Measure(T.All);
        Require(LaneMath.Dot(Counts.Span, Squares.Span) > RoundingFloor * RowCount);
    }

    /// <summary>Gives up the lanes in which the condition fails.</summary>
    public void Require(T condition) => Sound &= condition;

    /// <summary>
    /// Brings the squares and means up to <see cref="Position"/>. Lanes that are not moving keep theirs, and so
    /// repeat their last pass to the same bits until the others are done.
    /// </summary>
    public void Measure(T moving)
    {
        Span<T> measured = Measured.Span;
        Span<T> position = Position.Span;
        for (int j = 0; j < measured.Length; j++)
        {
            measured[j] = T.Select(moving, position[j], measured[j]);
        }

        SumSquares(moving);
    }

    /// <summary>Δ'AΔ of the move since the last <see cref="Measure"/>.</summary>
    public T SquaredStep()
    {
        ReadOnlySpan<T> matrix = Normal.Span;
        ReadOnlySpan<T> start = Measured.Span;
        ReadOnlySpan<T> end = Position.Span;
        Span<T> move = step.Span;
        T sum = default;
        for (int j = 0, m = 0; j < start.Length; j++)
        {
            move[j] = end[j] - start[j];
            T earlier = default;
            for (int l = 0; l < j; l++)
            {
                earlier += matrix[m++] * move[l];
            }

            sum += move[j] * (earlier + earlier + (matrix[m++] * move[j]));
        }

        return sum;
    }

    /// <summary>Moves to the weighted least-squares coefficients.</summary>
    public abstract void Solve(T moving);

    /// <summary>Each group's mean fitted value, in the response's own units.</summary>
    public abstract void Means(Span<T> byGroup);

    /// <summary>sums = Σ count_i weight_i G_i, packed and padded.</summary>
    public abstract void SumGrams(ReadOnlySpan<T> weights, Span<T> sums);

    /// <summary>traces_i = tr(A⁻¹G_i).</summary>
    /// <param name="inverse">Scratch, as long as a padded matrix.</param>
    public void Traces(Span<T> traces, Span<T> inverse)
    {
        Packed.InvertDoubled(Factors.Span, inverse, Scratch.Span);
        traces.Clear();
        AddTraces(inverse, traces);
    }

    /// <summary>Returns their mean square.</summary>
    protected abstract T TakeErrors(ReadOnlySpan<T> errors);

    protected abstract void SumSquares(T moving);

    /// <summary>result_i += tr(G_i H), for a packed H whose entries off the diagonal are doubled.</summary>
    protected abstract void AddTraces(ReadOnlySpan<T> doubled, Span<T> result);
}

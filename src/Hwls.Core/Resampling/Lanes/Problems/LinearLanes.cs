using Hwls.Core.Numerics;

namespace Hwls.Core.Resampling.Lanes.Problems;

/// <summary>A linear mean, whose passes cost the groups and not the rows: S_i(δ) = s_i − 2b_i'δ + δ'G_iδ.</summary>
internal class LinearLanes<T>(LaneDesign design, GroupGrams grams, DrawnGroups<T>? drawn)
    : LaneProblem<T>(design, grams.Groups, drawn)
    where T : unmanaged, ILanes<T>
{
    // Of a pivot that is 1 with the data's own groups.
    private const double LeastPivot = 1e-8;

    private readonly LaneArray<T> linear = new(Packed.PaddedOrder(design.CoefficientCount));
    private readonly LaneArray<T> quadratic = new(Packed.PaddedLength(design.CoefficientCount));
    private readonly LaneArray<T> counted = new(drawn is null ? 0 : grams.Groups.Count);
    private readonly LaneArray<T> typicalWeights = LaneArray<T>.Of(drawn is null ? [] : design.TypicalWeights);

    public GroupSums<T> Sums { get; } = new(grams);

    public override void Start(ReadOnlySpan<T> errors)
    {
        T fullRank = Drawn is null ? T.All : DrewFullRank();
        base.Start(errors);
        Require(fullRank);
    }

    public sealed override void Solve(T moving)
    {
        var weights = Counted(Weights.Span);
        Span<T> position = Position.Span;
        Sums.SumGrams(weights, Normal.Span);
        Sums.SumProducts(weights, position);
        Require(Packed.Factorise(Normal.Span, Factors.Span, Scratch.Span));
        Packed.Solve(Factors.Span, position[..CoefficientCount]);
    }

    public sealed override void Means(Span<T> byGroup)
    {
        var rows = Design.MeanRows;
        ReadOnlySpan<T> at = Measured.Span;
        for (int i = 0; i < byGroup.Length; i++)
        {
            T shift = default;
            for (int j = 0; j < at.Length; j++)
            {
                shift += at[j] * rows[i, j];
            }

            byGroup[i] = rows[i, at.Length] + shift;
        }
    }

    public sealed override void SumGrams(ReadOnlySpan<T> weights, Span<T> sums) =>
        Sums.SumGrams(Counted(weights), sums);

    protected override T TakeErrors(ReadOnlySpan<T> errors) => Sums.Summarise(errors);

    protected sealed override void SumSquares(T moving)
    {
        ReadOnlySpan<T> at = Measured.Span;
        Span<T> doubled = quadratic.Span;
        Span<T> slopes = linear.Span;
        for (int j = 0, m = 0; j < at.Length; j++)
        {
            var twice = at[j] + at[j];
            slopes[j] = -twice;
            for (int l = 0; l < j; l++)
            {
                doubled[m++] = twice * at[l];
            }

            doubled[m++] = at[j] * at[j];
        }

        Sums.Quadratic(slopes, doubled, Squares.Span);
    }

    protected sealed override void AddTraces(ReadOnlySpan<T> doubled, Span<T> result) =>
        Sums.AddTraces(doubled, result);

    private ReadOnlySpan<T> Counted(ReadOnlySpan<T> weights)
    {
        if (Drawn is null)
        {
            return weights;
        }

        ReadOnlySpan<T> counts = Counts.Span;
        Span<T> products = counted.Span;
        for (int i = 0; i < products.Length; i++)
        {
            products[i] = weights[i] * counts[i];
        }

        return products;
    }

    // A column that no drawn group has is all rounding, and would pass a test against its own size.
    private T DrewFullRank()
    {
        SumGrams(typicalWeights.Span, Normal.Span);
        T fullRank = Packed.Factorise(Normal.Span, Factors.Span, Scratch.Span);
        for (int j = 0; j < CoefficientCount; j++)
        {
            fullRank &= Packed.InversePivot(Factors.Span, j) < 1 / LeastPivot;
        }

        return fullRank;
    }
}

using System.Runtime.Intrinsics;

namespace Hwls.Core.Resampling.Lanes.Problems;

/// <summary>A linear mean, whose passes cost the groups and not the rows: S_i(δ) = s_i − 2b_i'δ + δ'G_iδ.</summary>
internal class LinearLanes(LaneDesign design, GroupGrams grams, DrawnGroups? drawn)
    : LaneProblem(design, grams.Groups, drawn)
{
    // Of a pivot that is 1 with the data's own groups.
    private const double LeastPivot = 1e-8;

    private readonly LaneArray linear = new(Packed.PaddedOrder(design.Order));
    private readonly LaneArray quadratic = new(Packed.PaddedLength(design.Order));
    private readonly LaneArray counted = new(drawn is null ? 0 : grams.Groups.Count);
    private readonly LaneArray typicalWeights = LaneArray.Of(drawn is null ? [] : design.TypicalWeights);

    public GroupSums Sums { get; } = new(grams);

    public override void Start(ReadOnlySpan<Lane> errors)
    {
        Lane fullRank = Drawn is null ? Lane.AllBitsSet : DrewFullRank();
        base.Start(errors);
        Require(fullRank);
    }

    public sealed override void Solve(Lane moving)
    {
        var weights = Counted(Weights.Span);
        Span<Lane> position = Position.Span;
        Sums.SumGrams(weights, Normal.Span);
        Sums.SumProducts(weights, position);
        Require(Packed.Factorise(Normal.Span, Factors.Span, Scratch.Span));
        Packed.Solve(Factors.Span, position[..Order]);
    }

    public sealed override void Means(Span<Lane> byGroup)
    {
        var rows = Design.MeanRows;
        ReadOnlySpan<Lane> at = Measured.Span;
        for (int i = 0; i < byGroup.Length; i++)
        {
            Lane shift = default;
            for (int j = 0; j < at.Length; j++)
            {
                shift += at[j] * rows[i, j];
            }

            byGroup[i] = Vector512.Create(rows[i, at.Length]) + shift;
        }
    }

    public sealed override void SumGrams(ReadOnlySpan<Lane> weights, Span<Lane> sums) =>
        Sums.SumGrams(Counted(weights), sums);

    protected override Lane TakeErrors(ReadOnlySpan<Lane> errors) => Sums.Summarise(errors);

    protected sealed override void SumSquares(Lane moving)
    {
        ReadOnlySpan<Lane> at = Measured.Span;
        Span<Lane> doubled = quadratic.Span;
        Span<Lane> slopes = linear.Span;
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

    protected sealed override void AddTraces(ReadOnlySpan<Lane> doubled, Span<Lane> result) =>
        Sums.AddTraces(doubled, result);

    private ReadOnlySpan<Lane> Counted(ReadOnlySpan<Lane> weights)
    {
        if (Drawn is null)
        {
            return weights;
        }

        ReadOnlySpan<Lane> counts = Counts.Span;
        Span<Lane> products = counted.Span;
        for (int i = 0; i < products.Length; i++)
        {
            products[i] = weights[i] * counts[i];
        }

        return products;
    }

    // A column that no drawn group has is all rounding, and would pass a test against its own size.
    private Lane DrewFullRank()
    {
        SumGrams(typicalWeights.Span, Normal.Span);
        Lane fullRank = Packed.Factorise(Normal.Span, Factors.Span, Scratch.Span);
        for (int j = 0; j < Order; j++)
        {
            fullRank &= Vector512.LessThan(Packed.InversePivot(Factors.Span, j), Vector512.Create(1 / LeastPivot));
        }

        return fullRank;
    }
}

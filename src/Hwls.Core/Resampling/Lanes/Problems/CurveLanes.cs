using Hwls.Core.Execution;
using Hwls.Core.Models;
using Hwls.Core.Numerics;

namespace Hwls.Core.Resampling.Lanes.Problems;

/// <summary>
/// A curve, by Gauss-Newton steps from the truth on the weighted totals at each of its points. A lane whose step does
/// not help, or leaves the limits, is given up.
/// </summary>
internal sealed class CurveLanes<T> : LaneProblem<T>
    where T : unmanaged, ILanes<T>
{
    private const int MostSteps = 40;

    // The squared distance to the minimum, in standard errors: a hundredth of the step at which replicates stop.
    private const double Goal = 1e-12;

    // The share by which rounding may raise the sum of squares.
    private const double Slack = 1e-9;

    private readonly CurvePoints<T> curve;
    private readonly (int Point, int Group, double Root)[] rows;
    private readonly LaneArray<T> errors;
    private readonly LaneArray<T> pointWeights;
    private readonly LaneArray<T> pointErrors;
    private readonly LaneArray<T> measuredShifts;
    private readonly LaneArray<T> gradient;
    private readonly LaneArray<T> step;

    public CurveLanes(LaneDesign design, NonlinearMean mean, DesignPoints points)
        : base(design, design.Groups, null)
    {
        curve = new(design, mean, points);
        int[] groupOfRow = [.. design.Groups.Sizes().SelectMany((size, group) => Enumerable.Repeat(group, size))];
        rows = new (int, int, double)[groupOfRow.Length];
        for (int point = 0; point < points.Count; point++)
        {
            foreach (int row in points.Rows(point))
            {
                rows[row] = (point, groupOfRow[row], design.Data.RootWeight(row));
            }
        }

        errors = new(rows.Length);
        pointWeights = new(points.Count);
        pointErrors = new(points.Count);
        measuredShifts = new(points.Count);
        gradient = new(CoefficientCount);
        step = new(CoefficientCount);
    }

    public override void Solve(T moving)
    {
        Span<T> position = Position.Span;
        T atTruth = SumByPoint();
        T ceiling = double.PositiveInfinity;
        T open = moving & Sound;
        for (int taken = 0; ; taken++)
        {
            Cancellation.Check();
            T squares = atTruth + Linearise();
            T definite = Packed.Factorise(Normal.Span, Factors.Span, Scratch.Span);
            Require(~open | (definite & (squares < ceiling)));
            gradient.Span.CopyTo(step.Span);
            Packed.Solve(Factors.Span, step.Span);
            open &= Sound & ~(LaneMath.Dot(gradient.Span, step.Span) < squares * Goal / ResidualDf);
            if (taken == MostSteps || !open.Any)
            {
                Require(~open);
                return;
            }

            for (int j = 0; j < CoefficientCount; j++)
            {
                position[j] += step.Span[j] & open;
            }

            Require(curve.MoveTo(Position, open));
            ceiling = squares * (1 + Slack);
        }
    }

    public override void Means(Span<T> byGroup)
    {
        ReadOnlySpan<T> shifts = measuredShifts.Span;
        ReadOnlySpan<double> atTruth = Design.MeanRows.Column(CoefficientCount);
        byGroup.Clear();
        foreach (var (point, group, _) in rows)
        {
            byGroup[group] += shifts[point];
        }

        for (int i = 0; i < byGroup.Length; i++)
        {
            byGroup[i] = atTruth[i] + (byGroup[i] * (1 / Sizes[i]));
        }
    }

    public override void SumGrams(ReadOnlySpan<T> weights, Span<T> sums)
    {
        SumWeights(weights);
        SumPointGrams(sums);
    }

    protected override T TakeErrors(ReadOnlySpan<T> errors)
    {
        errors.CopyTo(this.errors.Span);
        Position.Values.Clear();
        curve.MoveToTruth();
        return LaneMath.Dot(errors, errors) / errors.Length;
    }

    protected override void SumSquares(T moving)
    {
        Span<T> shifts = measuredShifts.Span;
        for (int point = 0; point < shifts.Length; point++)
        {
            shifts[point] = T.Select(moving, curve.Shifts[point], shifts[point]);
        }

        ReadOnlySpan<T> byRow = errors.Span;
        Span<T> squares = Squares.Span;
        squares.Clear();
        for (int row = 0; row < rows.Length; row++)
        {
            var (point, group, root) = rows[row];
            T residual = byRow[row] - (shifts[point] * root);
            squares[group] += residual * residual;
        }
    }

    protected override void AddTraces(ReadOnlySpan<T> doubled, Span<T> result)
    {
        // The next solve sums the errors anew, so their buffer is free.
        Span<T> traces = pointErrors.Span;
        for (int point = 0; point < traces.Length; point++)
        {
            var slopes = curve.Slopes(point);
            traces[point] = default;
            for (int j = 0; j < slopes.Length; j++)
            {
                traces[point] += slopes[j] * LaneMath.Dot(slopes[..(j + 1)], doubled[Packed.Length(j)..]);
            }
        }

        foreach (var (point, group, root) in rows)
        {
            result[group] += traces[point] * (root * root);
        }
    }

    private void SumWeights(ReadOnlySpan<T> weights)
    {
        Span<T> sums = pointWeights.Span;
        sums.Clear();
        foreach (var (point, group, root) in rows)
        {
            sums[point] += weights[group] * (root * root);
        }
    }

    // Returns the weighted squares at the truth.
    private T SumByPoint()
    {
        ReadOnlySpan<T> weights = Weights.Span;
        ReadOnlySpan<T> byRow = errors.Span;
        Span<T> sums = pointErrors.Span;
        SumWeights(weights);
        sums.Clear();
        T squares = default;
        for (int row = 0; row < rows.Length; row++)
        {
            var (point, group, root) = rows[row];
            T weighted = weights[group] * byRow[row];
            sums[point] += weighted * root;
            squares += weighted * byRow[row];
        }

        return squares;
    }

    private void SumPointGrams(Span<T> sums)
    {
        ReadOnlySpan<T> weights = pointWeights.Span;
        sums.Clear();
        for (int point = 0; point < weights.Length; point++)
        {
            Packed.AddOuter(sums, weights[point], curve.Slopes(point));
        }
    }

    // Fills the normal equations, and returns how far the weighted squares have changed from those at the truth.
    private T Linearise()
    {
        ReadOnlySpan<T> weights = pointWeights.Span;
        ReadOnlySpan<T> totals = pointErrors.Span;
        ReadOnlySpan<T> shifts = curve.Shifts;
        Span<T> sums = gradient.Span;
        SumPointGrams(Normal.Span);
        sums.Clear();
        T change = default;
        for (int point = 0; point < weights.Length; point++)
        {
            T residual = totals[point] - (weights[point] * shifts[point]);
            change -= shifts[point] * (totals[point] + residual);
            var slopes = curve.Slopes(point);
            for (int j = 0; j < sums.Length; j++)
            {
                sums[j] += residual * slopes[j];
            }
        }

        return change;
    }
}

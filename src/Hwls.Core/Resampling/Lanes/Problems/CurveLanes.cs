using System.Runtime.Intrinsics;
using Hwls.Core.Execution;
using Hwls.Core.Models;
using Hwls.Core.Numerics;

namespace Hwls.Core.Resampling.Lanes.Problems;

/// <summary>
/// A curve, by Gauss-Newton steps from the truth on the weighted totals at each of its points. A lane whose step does
/// not help, or leaves the limits, is given up.
/// </summary>
internal sealed class CurveLanes : LaneProblem
{
    private const int MostSteps = 40;

    // The squared distance to the minimum, in standard errors: a hundredth of the step at which replicates stop.
    private const double Goal = 1e-12;

    // The share by which rounding may raise the sum of squares.
    private const double Slack = 1e-9;

    private readonly CurvePoints curve;
    private readonly (int Point, int Group, double Root)[] rows;
    private readonly LaneArray errors;
    private readonly LaneArray pointWeights;
    private readonly LaneArray pointErrors;
    private readonly LaneArray measuredShifts;
    private readonly LaneArray gradient;
    private readonly LaneArray step;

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
        gradient = new(Order);
        step = new(Order);
    }

    public override void Solve(Lane moving)
    {
        Span<Lane> position = Position.Span;
        Lane atTruth = SumByPoint();
        Lane ceiling = Vector512.Create(double.PositiveInfinity);
        Lane open = moving & Sound;
        for (int taken = 0; ; taken++)
        {
            Cancellation.Check();
            Lane squares = atTruth + Linearise();
            Lane definite = Packed.Factorise(Normal.Span, Factors.Span, Scratch.Span);
            Require(~open | (definite & Vector512.LessThan(squares, ceiling)));
            gradient.Span.CopyTo(step.Span);
            Packed.Solve(Factors.Span, step.Span);
            open &= Sound & ~Vector512.LessThan(LaneMath.Dot(gradient.Span, step.Span), squares * Goal / ResidualDf);
            if (taken == MostSteps || !Vector512.AnyWhereAllBitsSet(open))
            {
                Require(~open);
                return;
            }

            for (int j = 0; j < Order; j++)
            {
                position[j] += step.Span[j] & open;
            }

            Require(curve.MoveTo(Position, open));
            ceiling = squares * (1 + Slack);
        }
    }

    public override void Means(Span<Lane> byGroup)
    {
        ReadOnlySpan<Lane> shifts = measuredShifts.Span;
        ReadOnlySpan<double> atTruth = Design.MeanRows.Column(Order);
        byGroup.Clear();
        foreach (var (point, group, _) in rows)
        {
            byGroup[group] += shifts[point];
        }

        for (int i = 0; i < byGroup.Length; i++)
        {
            byGroup[i] = Vector512.Create(atTruth[i]) + (byGroup[i] * (1 / Sizes[i]));
        }
    }

    public override void SumGrams(ReadOnlySpan<Lane> weights, Span<Lane> sums)
    {
        SumWeights(weights);
        SumPointGrams(sums);
    }

    protected override Lane TakeErrors(ReadOnlySpan<Lane> errors)
    {
        errors.CopyTo(this.errors.Span);
        Position.Values.Clear();
        curve.MoveToTruth();
        return LaneMath.Dot(errors, errors) / errors.Length;
    }

    protected override void SumSquares(Lane moving)
    {
        Span<Lane> shifts = measuredShifts.Span;
        for (int point = 0; point < shifts.Length; point++)
        {
            shifts[point] = Vector512.ConditionalSelect(moving, curve.Shifts[point], shifts[point]);
        }

        ReadOnlySpan<Lane> byRow = errors.Span;
        Span<Lane> squares = Squares.Span;
        squares.Clear();
        for (int row = 0; row < rows.Length; row++)
        {
            var (point, group, root) = rows[row];
            Lane residual = byRow[row] - (shifts[point] * root);
            squares[group] += residual * residual;
        }
    }

    protected override void AddTraces(ReadOnlySpan<Lane> doubled, Span<Lane> result)
    {
        // The next solve sums the errors anew, so their buffer is free.
        Span<Lane> traces = pointErrors.Span;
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

    private void SumWeights(ReadOnlySpan<Lane> weights)
    {
        Span<Lane> sums = pointWeights.Span;
        sums.Clear();
        foreach (var (point, group, root) in rows)
        {
            sums[point] += weights[group] * (root * root);
        }
    }

    // Returns the weighted squares at the truth.
    private Lane SumByPoint()
    {
        ReadOnlySpan<Lane> weights = Weights.Span;
        ReadOnlySpan<Lane> byRow = errors.Span;
        Span<Lane> sums = pointErrors.Span;
        SumWeights(weights);
        sums.Clear();
        Lane squares = default;
        for (int row = 0; row < rows.Length; row++)
        {
            var (point, group, root) = rows[row];
            Lane weighted = weights[group] * byRow[row];
            sums[point] += weighted * root;
            squares += weighted * byRow[row];
        }

        return squares;
    }

    private void SumPointGrams(Span<Lane> sums)
    {
        ReadOnlySpan<Lane> weights = pointWeights.Span;
        sums.Clear();
        for (int point = 0; point < weights.Length; point++)
        {
            Packed.AddOuter(sums, weights[point], curve.Slopes(point));
        }
    }

    // Fills the normal equations, and returns how far the weighted squares have changed from those at the truth.
    private Lane Linearise()
    {
        ReadOnlySpan<Lane> weights = pointWeights.Span;
        ReadOnlySpan<Lane> totals = pointErrors.Span;
        ReadOnlySpan<Lane> shifts = curve.Shifts;
        Span<Lane> sums = gradient.Span;
        SumPointGrams(Normal.Span);
        sums.Clear();
        Lane change = default;
        for (int point = 0; point < weights.Length; point++)
        {
            Lane residual = totals[point] - (weights[point] * shifts[point]);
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

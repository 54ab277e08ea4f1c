using System.Runtime.Intrinsics;
using Hwls.Core.Execution;
using Hwls.Core.Models;

namespace Hwls.Core.Resampling.Lanes.Problems;

/// <summary>A curve and its slopes at each design point, where each lane has coefficients of its own.</summary>
internal sealed class CurvePoints
{
    private readonly LaneDesign design;
    private readonly NonlinearMean mean;
    private readonly DesignPoints points;
    private readonly double[] coefficients;
    private readonly double[] gradient;
    private readonly double[] trueMeans;
    private readonly LaneArray shifts;
    private readonly LaneArray gradients;
    private readonly LaneArray slopes;
    private readonly LaneArray trueSlopes;

    public CurvePoints(LaneDesign design, NonlinearMean mean, DesignPoints points)
    {
        this.design = design;
        this.mean = mean;
        this.points = points;
        coefficients = new double[design.Order];
        gradient = new double[design.Order];
        trueMeans =
        [
            .. Enumerable.Range(0, points.Count).Select(at => mean.Evaluate(points.SourceRow(at), design.Truth, [])),
        ];
        shifts = new(points.Count);
        gradients = new(points.Count * design.Order);
        slopes = new(points.Count * design.Order);
        trueSlopes = new(points.Count * design.Order);
        MoveTo(new(design.Order), Lane.AllBitsSet);
        slopes.Span.CopyTo(trueSlopes.Span);
    }

    /// <summary>By point, the mean less the true one.</summary>
    public ReadOnlySpan<Lane> Shifts => shifts.Span;

    /// <summary>Whether the coefficients are clear of every limit at which the plain search would hold one.</summary>
    public static bool AreFree(NonlinearMean mean, ReadOnlySpan<double> coefficients)
    {
        bool free = true;
        for (int j = 0; j < mean.Limits.Length; j++)
        {
            free &= mean.Limits[j].Contains(coefficients[j]) && !mean.Limits[j].EndsAt(coefficients[j]);
        }

        for (int j = 0; j < mean.NarrowLimits.Length; j++)
        {
            free &= !mean.NarrowLimits[j].EndsAt(coefficients[j]);
        }

        return free;
    }

    /// <summary>The gradient, in the design's basis.</summary>
    public ReadOnlySpan<Lane> Slopes(int point) => slopes.Span.Slice(point * gradient.Length, gradient.Length);

    public void MoveToTruth()
    {
        shifts.Values.Clear();
        trueSlopes.Span.CopyTo(slopes.Span);
    }

    /// <summary>Moves the open lanes, and returns all but those that left the limits.</summary>
    public Lane MoveTo(LaneArray position, Lane open)
    {
        Span<long> inside = stackalloc long[Lane.Count];
        ulong opened = open.ExtractMostSignificantBits();
        for (int lane = 0; lane < Lane.Count; lane++)
        {
            inside[lane] = (opened >> lane & 1) == 0 || TryEvaluate(position, lane) ? -1 : 0;
        }

        ChangeBasis(open);
        return Vector512.Create<long>(inside).AsDouble();
    }

    private bool TryEvaluate(LaneArray position, int lane)
    {
        Span<double> laneShifts = shifts.Values[lane..];
        Span<double> laneGradients = gradients.Values[lane..];
        design.CoefficientsAt(position.Values, lane, coefficients);
        for (int point = 0, entry = 0; point < trueMeans.Length; point++)
        {
            Cancellation.Check();
            double value = mean.Evaluate(points.SourceRow(point), coefficients, gradient);
            laneShifts[point * Lane.Count] = value - trueMeans[point];
            foreach (double slope in gradient)
            {
                laneGradients[entry++ * Lane.Count] = slope;
            }
        }

        return AreFree(mean, coefficients);
    }

    private void ChangeBasis(Lane open)
    {
        ReadOnlySpan<Lane> source = gradients.Span;
        Span<Lane> target = slopes.Span;
        for (int start = 0; start < target.Length; start += gradient.Length)
        {
            for (int l = 0; l < gradient.Length; l++)
            {
                Lane sum = default;
                for (int j = 0; j <= l; j++)
                {
                    sum += source[start + j] * design.ToCoefficients[j, l];
                }

                target[start + l] = Vector512.ConditionalSelect(open, sum, target[start + l]);
            }
        }
    }
}

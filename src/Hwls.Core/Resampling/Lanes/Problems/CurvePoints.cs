using System.Runtime.InteropServices;
using Hwls.Core.Execution;
using Hwls.Core.Models;
using Hwls.Core.Numerics;

namespace Hwls.Core.Resampling.Lanes.Problems;

/// <summary>A curve and its slopes at each design point, where each lane has coefficients of its own.</summary>
internal sealed class CurvePoints<T>
    where T : unmanaged, ILanes<T>
{
    private readonly LaneDesign design;
    private readonly NonlinearMean mean;
    private readonly DesignPoints points;
    private readonly double[] coefficients;
    private readonly double[] gradient;
    private readonly double[] trueMeans;
    private readonly LaneArray<T> shifts;
    private readonly LaneArray<T> gradients;
    private readonly LaneArray<T> slopes;
    private readonly LaneArray<T> trueSlopes;

    public CurvePoints(LaneDesign design, NonlinearMean mean, DesignPoints points)
    {
        this.design = design;
        this.mean = mean;
        this.points = points;
        coefficients = new double[design.CoefficientCount];
        gradient = new double[design.CoefficientCount];
        trueMeans =
        [
            .. Enumerable.Range(0, points.Count).Select(at => mean.Evaluate(points.SourceRow(at), design.Truth, [])),
        ];
        shifts = new(points.Count);
        gradients = new(points.Count * design.CoefficientCount);
        slopes = new(points.Count * design.CoefficientCount);
        trueSlopes = new(points.Count * design.CoefficientCount);
        MoveTo(new(design.CoefficientCount), T.All);
        slopes.Span.CopyTo(trueSlopes.Span);
    }

    /// <summary>By point, the mean less the true one.</summary>
    public ReadOnlySpan<T> Shifts => shifts.Span;

    /// <summary>The gradient, in the design's basis.</summary>
    public ReadOnlySpan<T> Slopes(int point) => slopes.Span.Slice(point * gradient.Length, gradient.Length);

    public void MoveToTruth()
    {
        shifts.Values.Clear();
        trueSlopes.Span.CopyTo(slopes.Span);
    }

    /// <summary>Moves the open lanes, and returns all but those that left the limits.</summary>
    public T MoveTo(LaneArray<T> position, T open)
    {
        Span<long> inside = stackalloc long[T.Count];
        ulong opened = open.Bits;
        for (int lane = 0; lane < T.Count; lane++)
        {
            inside[lane] = (opened >> lane & 1) == 0 || TryEvaluate(position, lane) ? -1 : 0;
        }

        ChangeBasis(open);
        return MemoryMarshal.Cast<long, T>(inside)[0];
    }

    private bool TryEvaluate(LaneArray<T> position, int lane)
    {
        Span<double> laneShifts = shifts.Values[lane..];
        Span<double> laneGradients = gradients.Values[lane..];
        design.CoefficientsAt(position, lane, coefficients);
        for (int point = 0, entry = 0; point < trueMeans.Length; point++)
        {
            Cancellation.Check();
            double value = mean.Evaluate(points.SourceRow(point), coefficients, gradient);
            laneShifts[point * T.Count] = value - trueMeans[point];
            foreach (double slope in gradient)
            {
                laneGradients[entry++ * T.Count] = slope;
            }
        }

        return mean.IsFreeAt(coefficients);
    }

    private void ChangeBasis(T open)
    {
        ReadOnlySpan<T> source = gradients.Span;
        Span<T> target = slopes.Span;
        for (int start = 0; start < target.Length; start += gradient.Length)
        {
            for (int l = 0; l < gradient.Length; l++)
            {
                T sum = default;
                for (int j = 0; j <= l; j++)
                {
                    sum += source[start + j] * design.ToCoefficients[j, l];
                }

                target[start + l] = T.Select(open, sum, target[start + l]);
            }
        }
    }
}

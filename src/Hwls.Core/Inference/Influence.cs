using Hwls.Core.Estimators;
using Hwls.Core.Models;
using Hwls.Core.Numerics;

namespace Hwls.Core.Inference;

/// <summary>
/// How each group's errors reach the estimate, through the weights too: the L_i of Hooper's Theorem 1, as rows Y_i with
/// w_i Y_i'Y_i = L_i G_i L_i' in whitened coordinates.
/// </summary>
/// <param name="design">The design at the final weights.</param>
/// <param name="fadesFeedback">Whether to allow for a weight's having no effect on coefficients that its group alone determines.</param>
internal sealed class Influence(WhitenedDesign design, bool fadesFeedback)
{
    // A − C is singular in exact arithmetic for maximum likelihood in groups of 2, so rounding must not pass for definiteness.
    private const double LeastPivot = 1e-8;

    private readonly Matrix feedback = new(design.Order, design.Order), carry = new(design.Order, design.Order), scratch = new(design.Order, design.Order);
    private (WhitenedDesign Design, Matrix Rows, double[] Ratios, double[] RowRatios)? earlier;

    public Matrix Rows { get; } = new(design.Summaries.Rows, design.Order);

    /// <summary>The κ_i that went into C; zero for a method that takes a set number of steps.</summary>
    public double[] FixedPointFeedback { get; } = new double[design.Groups.Count];

    /// <summary>Finds <see cref="Rows"/>. If A − C is not positive definite it takes the weights as known, and returns false.</summary>
    public bool TryFollow(WeightHistory history)
    {
        if (history.StepCount == 0 && TryFixedPoint(history.FixedPointFeedback))
        {
            return true;
        }

        // L_i = w_i A⁻¹, as if the weights were known. Steps add what came through the weights.
        Rows.CopyFrom(design.Summaries);
        if (history.StepCount > 0)
        {
            AddSteps(history);
        }

        Array.Clear(FixedPointFeedback);
        return history.StepCount > 0;
    }

    /// <summary>tr(L_i G_i), by group.</summary>
    public void Leverages(Span<double> byGroup)
    {
        byGroup.Clear();
        var summaryRows = design.Design.SummaryRows;
        for (int j = 0; j < design.Order; j++)
        {
            ReadOnlySpan<double> own = design.Summaries.Column(j), carried = Rows.Column(j);
            for (int i = 0, row = 0; i < byGroup.Length; i++)
            {
                for (int end = row + summaryRows.Size(i); row < end; row++)
                {
                    byGroup[i] += own[row] * carried[row];
                }
            }
        }
    }

    // C, in the coordinates of the design that it belongs to.
    private void SumFeedback(WhitenedDesign at, ReadOnlySpan<double> groupFeedback)
    {
        for (int i = 0; i < groupFeedback.Length; i++)
        {
            double rowLeverage = at.Leverages[i] / at.Groups.Size(i);
            FixedPointFeedback[i] = groupFeedback[i] * (!fadesFeedback ? 1 : at.IsSaturated(i) ? 0 : (1 - at.Ownership(i)) / (1 - (rowLeverage * rowLeverage)));
        }

        at.CrossProduct(at.Summaries, FixedPointFeedback, feedback);
    }

    // L_i = w_i(A − C)⁻¹.
    private bool TryFixedPoint(ReadOnlySpan<double> groupFeedback)
    {
        SumFeedback(design, groupFeedback);
        scratch.SetIdentity();
        Kernels.AddScaled(scratch.Values, -1, feedback.Values);
        if (!Triangular.TryCholesky(scratch, LeastPivot))
        {
            return false;
        }

        carry.SetIdentity();
        for (int j = 0; j < carry.Columns; j++)
        {
            Triangular.SolveSymmetric(scratch, carry.Column(j));
        }

        Rows.SetProduct(design.Summaries, carry);
        return true;
    }

    // L⁽ᵗ⁾ = A_t⁻¹(w⁽ᵗ⁾I + C_t L⁽ᵗ⁻¹⁾), unrolled from the last step back to OLS. Each step is whitened by its own weights.
    private void AddSteps(WeightHistory history)
    {
        var (before, rows, ratios, rowRatios) = earlier ??= (new(design.Design), new(Rows.Rows, Rows.Columns), new double[design.Groups.Count], new double[Rows.Rows]);
        carry.SetIdentity();
        for (int step = history.StepCount; step >= 1; step--)
        {
            var current = step == history.StepCount ? design : before;
            SumFeedback(current, history.Step(step).Feedback);
            scratch.SetProduct(feedback, carry);
            feedback.SetTranspose(current.Factor);
            carry.SetProduct(feedback, scratch);

            Array.Fill(ratios, 1);
            before.Reweight(step > 1 ? history.Step(step - 1).Weights : ratios);
            for (int j = 0; j < carry.Columns; j++)
            {
                Triangular.SolveTransposed(before.Factor, carry.Column(j));
            }

            for (int i = 0; i < ratios.Length; i++)
            {
                ratios[i] = Math.Sqrt(before.Weights[i] / design.Weights[i]);
            }

            design.Design.SummaryRows.Spread(ratios, rowRatios);
            rows.SetProduct(before.Summaries, carry);
            rows.ScaleRows(rowRatios);
            Kernels.AddScaled(Rows.Values, 1, rows.Values);
        }
    }
}

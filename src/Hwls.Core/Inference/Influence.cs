using Hwls.Core.Estimators;
using Hwls.Core.Models;
using Hwls.Core.Numerics;

namespace Hwls.Core.Inference;

/// <summary>
/// How each group's errors reach the estimate, through the weights too: the L_i of Hooper's Theorem 1, as rows Y_i with
/// w_i Y_i'Y_i = L_i G_i L_i' in whitened coordinates.
/// </summary>
internal sealed class Influence(WhitenedDesign design)
{
    // A − C is singular in exact arithmetic for maximum likelihood in groups of 2, so rounding must not pass for definiteness.
    private const double LeastPivot = 1e-8;

    private readonly Matrix feedback = new(design.Order, design.Order), carry = new(design.Order, design.Order), scratch = new(design.Order, design.Order);
    private (WhitenedDesign Design, Matrix Rows, double[] Ratios, double[] RowRatios)? earlier;

    public Matrix Rows { get; } = new(design.Summaries.Rows, design.Order);

    /// <summary>L_i = w_i(A − C)⁻¹; false if A − C is not positive definite.</summary>
    public bool TryFixedPoint(ReadOnlySpan<double> groupFeedback)
    {
        design.CrossProduct(design.Summaries, groupFeedback, feedback);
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

    /// <summary>L_i = w_i A⁻¹, as if the weights were known.</summary>
    public void KnownWeights() => Rows.CopyFrom(design.Summaries);

    /// <summary>L⁽ᵗ⁾ = A_t⁻¹(w⁽ᵗ⁾I + C_t L⁽ᵗ⁻¹⁾), unrolled from the last step back to OLS. Each step is whitened by its own weights.</summary>
    public void Steps(WeightHistory history)
    {
        var (before, rows, ratios, rowRatios) = earlier ??= (new(design.Design), new(Rows.Rows, Rows.Columns), new double[design.Groups.Count], new double[Rows.Rows]);
        KnownWeights();
        carry.SetIdentity();
        for (int step = history.StepCount; step >= 1; step--)
        {
            var current = step == history.StepCount ? design : before;
            current.CrossProduct(current.Summaries, history.Step(step).Feedback, feedback);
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

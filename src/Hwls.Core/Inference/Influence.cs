using Hwls.Core.Models;
using Hwls.Core.Numerics;

namespace Hwls.Core.Inference;

/// <summary>
/// How each group's errors reach the estimate, through the weights too: the L_i of Hooper's Theorem 1, as rows Y_i =
/// <see cref="Rows"/> × <see cref="Carry"/> with w_i Y_i'Y_i = L_i G_i L_i' in whitened coordinates.
/// </summary>
/// <param name="design">The design at the final weights.</param>
/// <param name="fadesFeedback">
/// Whether to allow for a weight's having no effect on coefficients that its group alone determines.
/// </param>
internal sealed class Influence(WhitenedDesign design, bool fadesFeedback)
{
    // A − C is singular in exact arithmetic for maximum likelihood in groups of 2, so rounding must not pass for
    // definiteness.
    private const double LeastPivot = 1e-8;

    private readonly Matrix feedback = new(design.CoefficientCount, design.CoefficientCount);
    private readonly Matrix carry = new(design.CoefficientCount, design.CoefficientCount);
    private readonly Matrix scratch = new(design.CoefficientCount, design.CoefficientCount);
    private (WhitenedDesign Design, Matrix Rows, double[] Ratios, double[] RowRatios)? earlier;
    private Matrix? ownRows;

    /// <summary>The design's own, unless the method takes a set number of steps.</summary>
    public Matrix Rows { get; private set; } = design.Summaries;

    /// <summary>(A − C)⁻¹ at a fixed point; null for the identity.</summary>
    public Matrix? Carry { get; private set; }

    /// <summary>The κ_i that went into C; zero for a method that takes a set number of steps.</summary>
    public double[] FixedPointFeedback { get; } = new double[design.Groups.Count];

    private Matrix OwnRows => ownRows ??= new(design.Summaries.Rows, design.CoefficientCount, zeroed: false);

    /// <summary>
    /// Finds <see cref="Rows"/>. If A − C is not positive definite it takes the weights as known, and returns false.
    /// </summary>
    /// <param name="history">How the weights came about.</param>
    /// <param name="sharedSummaries">
    /// The design's, with each row counted by its share of its group's variance, if those differ.
    /// </param>
    public bool TryFollow(WeightHistory history, Matrix? sharedSummaries)
    {
        Rows = design.Summaries;
        Carry = null;
        bool hasSteps = history.StepCount > 0;
        bool hasFixedPoint = !hasSteps && Kernels.LargestMagnitude(history.FixedPointFeedback) != 0;
        if (
            hasFixedPoint
            && (
                TryFixedPoint(history.FixedPointFeedback, sharedSummaries)
                || TryFixedPoint(history.FixedPointFeedback, null)
            )
        )
        {
            return true;
        }

        // L_i = w_i A⁻¹, as if the weights were known. Steps add what came through the weights.
        if (hasSteps)
        {
            Rows = OwnRows;
            Rows.CopyFrom(design.Summaries);
            AddSteps(history);
        }

        Array.Clear(FixedPointFeedback);
        return !hasFixedPoint;
    }

    /// <summary>result = Σ factor_i Y_i'Y_i, for <see cref="Rows"/> or a reweighting of them.</summary>
    public void CrossProduct(Matrix rows, ReadOnlySpan<double> groupFactors, Matrix result)
    {
        design.CrossProduct(rows, groupFactors, result);
        if (Carry is not null)
        {
            scratch.SetProduct(result, Carry);
            result.SetProduct(Carry, scratch);
        }
    }

    // C, in the coordinates of the design that it belongs to.
    private void SumFeedback(WhitenedDesign at, ReadOnlySpan<double> groupFeedback)
    {
        for (int i = 0; i < groupFeedback.Length; i++)
        {
            FixedPointFeedback[i] = groupFeedback[i] * (fadesFeedback ? Fading(at, i) : 1);
        }

        at.CrossProduct(at.Summaries, FixedPointFeedback, feedback);
        for (int i = 0; fadesFeedback && i < groupFeedback.Length; i++)
        {
            if (
                at.Grouped.SummaryRows.Size(i) > 1
                && at.Leverages[i] > 1
                && groupFeedback[i] != 0
                && !at.IsSaturated(i)
            )
            {
                FadeByDirection(at, i, groupFeedback[i]);
            }
        }
    }

    // A group with an intercept of its own still moves a slope that it shares, so its part of C fades only where it
    // owns: G − G³.
    private void FadeByDirection(WhitenedDesign at, int group, double groupFeedback)
    {
        int start = at.Grouped.SummaryRows.Start(group);
        int rank = at.Grouped.SummaryRows.Size(group);
        var rows = new Matrix(rank, at.CoefficientCount);
        for (int j = 0; j < at.CoefficientCount; j++)
        {
            at.Summaries.Column(j, start, rank).CopyTo(rows.Column(j));
        }

        var transposed = new Matrix(at.CoefficientCount, rank);
        transposed.SetTranspose(rows);
        var hat = new Matrix(rank, rank);
        hat.SetProduct(rows, transposed);
        if (!OwnsCoefficient(hat))
        {
            return;
        }

        var squared = new Matrix(rank, rank);
        squared.SetProduct(hat, hat);

        // tr H⁴ is about the number of coefficients that are its own, each of which costs it a row.
        double kappa = groupFeedback / (1 - (Kernels.SumOfSquares(squared.Values) / at.Groups.Size(group)));
        Kernels.Scale(squared.Values, -kappa);
        for (int t = 0; t < rank; t++)
        {
            squared[t, t] += kappa - FixedPointFeedback[group];
        }

        Kernels.AddScaled(feedback.Values, 1, squared.Transformed(transposed).Values);
        FixedPointFeedback[group] = kappa;
    }

    // Whether the group's hat matrix has an eigenvalue of 1, which no choice of weights changes.
    private static bool OwnsCoefficient(Matrix hat)
    {
        var rest = new Matrix(hat.Rows, hat.Columns);
        rest.SetIdentity();
        Kernels.Scale(rest.Values, 1 - WhitenedDesign.LeverageTolerance);
        Kernels.AddScaled(rest.Values, -1, hat.Values);
        return !Triangular.TryCholesky(rest);
    }

    // L_i = w_i(A − C)⁻¹.
    private bool TryFixedPoint(ReadOnlySpan<double> groupFeedback, Matrix? sharedSummaries)
    {
        SumFeedback(design, groupFeedback);
        if (sharedSummaries is not null)
        {
            // A weight follows its group's noisiest rows. Only half of that counts, since it is large when they are
            // quiet.
            design.CrossProduct(sharedSummaries, FixedPointFeedback, scratch);
            Kernels.AddScaled(feedback.Values, 1, scratch.Values);
            Kernels.Scale(feedback.Values, 0.5);
        }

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

        Carry = carry;
        return true;
    }

    // L⁽ᵗ⁾ = A_t⁻¹(w⁽ᵗ⁾I + C_t L⁽ᵗ⁻¹⁾), unrolled from the last step back to OLS. Each step is whitened by its own
    // weights.
    private void AddSteps(WeightHistory history)
    {
        var (before, rows, ratios, rowRatios) = earlier ??= (
            new(design.Grouped),
            new(Rows.Rows, Rows.Columns),
            new double[design.Groups.Count],
            new double[Rows.Rows]
        );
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

            design.Grouped.SummaryRows.Spread(ratios, rowRatios);
            rows.SetProduct(before.Summaries, carry);
            rows.ScaleRows(rowRatios);
            Kernels.AddScaled(Rows.Values, 1, rows.Values);
        }
    }

    private static double Fading(WhitenedDesign at, int group)
    {
        double rowLeverage = at.Leverages[group] / at.Groups.Size(group);
        return at.IsSaturated(group) ? 0 : (1 - at.Ownership(group)) / (1 - (rowLeverage * rowLeverage));
    }
}

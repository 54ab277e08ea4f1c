using Hwls.Core.Execution;
using Hwls.Core.Models;
using Hwls.Core.Numerics;

namespace Hwls.Core.Mixed;

/// <summary>The clusters are the groups, and each is whitened in place by its own small factor.</summary>
internal sealed class OneFactorWhitening(OneFactorSolver solver, Matrix basis) : WhitenedGroups(solver.Blocks, basis)
{
    private readonly double[] runs = new double[solver.WhitenedRows.Rows];

    /// <summary>The groups of a fit without effects, at its current weights.</summary>
    public static OneFactorWhitening Of(WeightedProblem problem)
    {
        var design = problem.Design.Factored;
        int rows = problem.Data.RowCount;
        double[] scales = new double[rows];
        problem.Groups.Spread(Array.ConvertAll(problem.Weights, Math.Sqrt), scales);
        var blocks = new GroupBlocks(new(rows, 0), design.Rows, problem.Data.Groups);
        blocks.Factorise(scales);
        blocks.Summarise(problem.Residuals());
        var solver = new OneFactorSolver(blocks);
        solver.PoolWithin();
        solver.Solve();
        return new OneFactorWhitening(solver, design.Basis).Update();
    }

    /// <summary>A group's whitened squares.</summary>
    public double Squares(int group) =>
        Kernels.SumOfSquares(Residuals.AsSpan(Blocks.Slots.Range(group)))
        + (solver.RootWeights[group] * solver.RootWeights[group] * Blocks.Remainders[group]);

    /// <summary>Its rows, less their leverage on the coefficients.</summary>
    public double ResidualDf(int group) =>
        Groups.Size(group)
        - Kernels.SumOfSquares(Rows.Values.Slice(Start(group) * CoefficientCount, Rank(group) * CoefficientCount));

    /// <summary>Follows the solver's latest solve.</summary>
    public OneFactorWhitening Update()
    {
        int q = Blocks.EffectCount;
        TakeFactor(solver.Factor);
        Span<double> row = stackalloc double[CoefficientCount + 1];
        for (int i = 0; i < Groups.Count; i++)
        {
            Cancellation.Check();
            for (int t = 0; t < Rank(i); t++)
            {
                int slot = Start(i) + t;
                if (t < Blocks.EffectRank(i))
                {
                    for (int j = 0; j <= CoefficientCount; j++)
                    {
                        row[j] = solver.WhitenedRows[(t * solver.Factors.Stride) + i, j];
                    }
                }
                else
                {
                    Blocks.Summaries.Column(slot, q, CoefficientCount).CopyTo(row);
                    row[CoefficientCount] = Blocks.Projections[slot];
                    Kernels.Scale(row, solver.RootWeights[i]);
                }

                Residuals[slot] = row[CoefficientCount] - Kernels.Dot(row[..CoefficientCount], solver.Position);
                ToBasis.ApplyTransposed(row[..CoefficientCount], Rows.Column(slot));
            }
        }

        return this;
    }

    public override double[] Whiten(double[] byRow)
    {
        ScaleRows(byRow, Groups, solver.RootWeights, Blocks.RowScales, inverse: false);
        return TransformEffects(byRow, transposed: false);
    }

    public override double[] RemoveEffects(double[] whitened) => TransformEffects(whitened, transposed: true);

    // A group's hat matrix is U(I − C'C + C'WW'C)U', where C is L⁻¹ in the summaries that the effects reach and the
    // identity in the rest. Its diagonal is a sum of squares of columns.
    public override void Leverages(Span<double> byRow)
    {
        byRow.Clear();
        double[] column = new double[byRow.Length];
        for (int t = 0; t < Blocks.EffectCount; t++)
        {
            TakeUnit(t);
            AddSquares(byRow, 1, column, SummaryKind.OfEffects);
            Transform(transposed: true);
            AddSquares(byRow, -1, column, SummaryKind.OfEffects);
        }

        for (int j = 0; j < CoefficientCount; j++)
        {
            double[] summaries = BySummary;
            for (int slot = 0; slot < summaries.Length; slot++)
            {
                summaries[slot] = Rows[j, slot];
            }

            Transform(transposed: true);
            AddSquares(byRow, 1, column, SummaryKind.All);
        }
    }

    private void TakeUnit(int summary)
    {
        Array.Clear(BySummary);
        for (int i = 0; i < Groups.Count; i++)
        {
            if (summary < Blocks.EffectRank(i))
            {
                BySummary[Start(i) + summary] = 1;
            }
        }
    }

    private void AddSquares(Span<double> sums, double sign, double[] column, SummaryKind kind)
    {
        Cancellation.Check();
        Array.Clear(column);
        Blocks.PutBack(BySummary, column, kind);
        Kernels.Multiply(column, column, column);
        Kernels.AddScaled(sums, sign, column);
    }

    // Transforms the part of each group's rows that its effects reach, and leaves the rest.
    private double[] TransformEffects(double[] byRow, bool transposed)
    {
        Blocks.TakeOut(byRow, BySummary, SummaryKind.OfEffects);
        Transform(transposed);
        Blocks.PutBack(BySummary, byRow, SummaryKind.OfEffects);
        return byRow;
    }

    // Multiplies the summaries by C, or by C'.
    private void Transform(bool transposed)
    {
        int[] slots = solver.SlotOfRow;
        double[] values = BySummary;
        for (int row = 0; row < slots.Length; row++)
        {
            runs[row] = slots[row] < 0 ? 0 : values[slots[row]];
        }

        if (transposed)
        {
            solver.Factors.WhitenTransposed(runs);
        }
        else
        {
            solver.Factors.Whiten(runs);
        }

        for (int row = 0; row < slots.Length; row++)
        {
            if (slots[row] >= 0)
            {
                values[slots[row]] = runs[row];
            }
        }
    }
}

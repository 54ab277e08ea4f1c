using Hwls.Core.Execution;
using Hwls.Core.Models;
using Hwls.Core.Numerics;

namespace Hwls.Core.Mixed;

/// <summary>The clusters are the groups, and each is whitened in place by its own small factor.</summary>
internal sealed class OneFactorWhitening(OneFactorSolver solver, Matrix basis) : WhitenedGroups(solver.Blocks, basis)
{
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
        Groups.Size(group) - Kernels.SumOfSquares(Rows.Values.Slice(Start(group) * Order, Rank(group) * Order));

    /// <summary>Follows the solver's latest solve.</summary>
    public OneFactorWhitening Update()
    {
        int q = Blocks.EffectCount;
        TakeFactor(solver.Factor);
        Span<double> row = stackalloc double[Order + 1];
        for (int i = 0; i < Groups.Count; i++)
        {
            Cancellation.Check();
            for (int t = 0; t < Rank(i); t++)
            {
                int slot = Start(i) + t;
                if (t < Blocks.EffectRank(i))
                {
                    for (int j = 0; j <= Order; j++)
                    {
                        row[j] = solver.WhitenedRows[(i * q) + t, j];
                    }
                }
                else
                {
                    Blocks.Summaries.Column(slot, q, Order).CopyTo(row);
                    row[Order] = Blocks.Projections[slot];
                    Kernels.Scale(row, solver.RootWeights[i]);
                }

                Residuals[slot] = row[Order] - Kernels.Dot(row[..Order], solver.Position);
                ToBasis.ApplyTransposed(row[..Order], Rows.Column(slot));
            }
        }

        return this;
    }

    public override double[] Whiten(double[] byRow)
    {
        ScaleRows(byRow, Groups, solver.RootWeights, Blocks.RowScales, inverse: false);
        return TransformEffects(byRow, solver.Whiten);
    }

    public override double[] RemoveEffects(double[] whitened) => TransformEffects(whitened, solver.WhitenTransposed);

    public override void Leverages(Span<double> byRow) => new OneFactorLeverages(solver, Rows).Fill(byRow);

    // Transforms the part of each group's rows that its effects reach, and leaves the rest.
    private double[] TransformEffects(double[] byRow, Action<int, Span<double>> transform)
    {
        Span<double> coordinates = stackalloc double[Blocks.EffectCount];
        for (int i = 0; i < Groups.Count; i++)
        {
            var values = byRow.AsSpan(Groups.Range(i));
            var own = coordinates[..Blocks.EffectRank(i)];
            for (int t = 0; t < own.Length; t++)
            {
                own[t] = Kernels.Dot(Blocks.Direction(i, t), values);
                Kernels.AddScaled(values, -own[t], Blocks.Direction(i, t));
            }

            transform(i, own);
            for (int t = 0; t < own.Length; t++)
            {
                Kernels.AddScaled(values, own[t], Blocks.Direction(i, t));
            }
        }

        return byRow;
    }
}

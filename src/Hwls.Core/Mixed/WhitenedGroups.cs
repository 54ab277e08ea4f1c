using Hwls.Core.Models;
using Hwls.Core.Numerics;

namespace Hwls.Core.Mixed;

/// <summary>
/// A fit's groups, whitened by their fitted covariance, in the coordinates where X'V⁻¹X is the identity. There it is an
/// OLS fit of independent rows, whatever its weights and effects.
/// </summary>
internal sealed class WhitenedGroups(MixedSolver solver, Matrix basis)
{
    private readonly GroupBlocks blocks = solver.Blocks;
    private readonly Matrix inverseFactor = new(basis.Rows, basis.Rows);

    public Partition Groups => blocks.Groups;

    public int Order => basis.Rows;

    public int MostRank => blocks.MostRank;

    /// <summary>What each row is multiplied by, apart from its group's weight; empty for 1.</summary>
    public ReadOnlySpan<double> RowScales => blocks.RowScales;

    /// <summary>The design, with one summary to a column.</summary>
    public Matrix Rows { get; } = new(basis.Rows, solver.Blocks.Slots.Rows);

    /// <summary>By summary.</summary>
    public double[] Residuals { get; } = new double[solver.Blocks.Slots.Rows];

    /// <summary>F, with FF' = (X'V⁻¹X)⁻¹ in the coefficients.</summary>
    public Matrix ToCoefficients { get; } = new(basis.Rows, basis.Rows);

    /// <summary>The groups of a fit without effects, at its current weights.</summary>
    public static WhitenedGroups Of(WeightedProblem problem)
    {
        var design = problem.Design.Factored;
        int rows = problem.Data.RowCount;
        double[] scales = new double[rows];
        double[] residuals = new double[rows];
        problem.Groups.Spread(Array.ConvertAll(problem.Weights, Math.Sqrt), scales);
        problem.Residuals(residuals);
        var blocks = new GroupBlocks(new(rows, 0), design.Rows, problem.Data.Groups);
        blocks.Factorise(scales);
        blocks.Summarise(residuals);
        var solver = new MixedSolver(blocks);
        solver.PoolWithin();
        solver.Solve();
        return new WhitenedGroups(solver, design.Basis).Update();
    }

    /// <summary>The squares about a group's own regression, with their degrees of freedom.</summary>
    public (double Squares, int Df) Remainder(int group) => (blocks.Remainders[group], blocks.RemainderDf(group));

    /// <summary>A group's whitened squares.</summary>
    public double Squares(int group) =>
        Kernels.SumOfSquares(Residuals.AsSpan(blocks.Slots.Range(group)))
        + (solver.RootWeights[group] * solver.RootWeights[group] * blocks.Remainders[group]);

    /// <summary>Its rows, less their leverage on the coefficients.</summary>
    public double ResidualDf(int group) =>
        Groups.Size(group) - Kernels.SumOfSquares(Rows.Values.Slice(Start(group) * Order, Rank(group) * Order));

    /// <summary>
    /// The variance a row has, beyond the fitted one, from the groups' own slopes where no effect allows for them.
    /// </summary>
    public double UnexplainedVariance()
    {
        double excess = 0;
        int rows = 0;
        for (int i = 0; i < Groups.Count; i++)
        {
            rows += Groups.Size(i) - blocks.EffectRank(i);
            for (int slot = Start(i) + blocks.EffectRank(i); slot < Start(i) + Rank(i); slot++)
            {
                double expected = 1 - Kernels.SumOfSquares(Rows.Column(slot));
                excess +=
                    ((Residuals[slot] * Residuals[slot]) - expected) / (solver.RootWeights[i] * solver.RootWeights[i]);
            }
        }

        return Math.Max(0, excess / rows);
    }

    /// <summary>A group's first summary.</summary>
    public int Start(int group) => blocks.Slots.Start(group);

    public int Rank(int group) => blocks.Rank(group);

    /// <summary>Follows the solver's latest solve.</summary>
    public WhitenedGroups Update()
    {
        int q = blocks.EffectCount;
        Triangular.Invert(solver.Factor, inverseFactor);
        ToCoefficients.SetProduct(basis, inverseFactor);
        Span<double> row = stackalloc double[Order + 1];
        for (int i = 0; i < Groups.Count; i++)
        {
            Execution.Cancellation.Check();
            for (int t = 0; t < Rank(i); t++)
            {
                int slot = Start(i) + t;
                if (t < blocks.EffectRank(i))
                {
                    for (int j = 0; j <= Order; j++)
                    {
                        row[j] = solver.WhitenedRows[(i * q) + t, j];
                    }
                }
                else
                {
                    blocks.Summaries.Column(slot, q, Order).CopyTo(row);
                    row[Order] = blocks.Projections[slot];
                    Kernels.Scale(row, solver.RootWeights[i]);
                }

                Residuals[slot] = row[Order] - Kernels.Dot(row[..Order], solver.Position);
                inverseFactor.ApplyTransposed(row[..Order], Rows.Column(slot));
            }
        }

        return this;
    }

    /// <summary>Whitens the data set's rows in place.</summary>
    public void Whiten(Span<double> byRow)
    {
        ScaleRows(byRow, inverse: false);
        TransformEffects(byRow, solver.Whiten);
    }

    public void Unwhiten(Span<double> byRow)
    {
        TransformEffects(byRow, solver.Unwhiten);
        ScaleRows(byRow, inverse: true);
    }

    /// <summary>Turns the residuals about the common coefficients into those about each group's own effects.</summary>
    public void RemoveEffects(Span<double> residuals)
    {
        Whiten(residuals);
        RemoveEffectsOfWhitened(residuals);
        ScaleRows(residuals, inverse: true);
    }

    /// <summary>The same from whitened residuals. The result is in each row's standard deviations.</summary>
    public void RemoveEffectsOfWhitened(Span<double> whitened) => TransformEffects(whitened, solver.WhitenTransposed);

    /// <summary>The coordinates of the least-squares fit to whitened rows.</summary>
    public double[] Fit(ReadOnlySpan<double> whitened)
    {
        double[] coordinates = new double[Order];
        for (int i = 0; i < Groups.Count; i++)
        {
            AddCoordinates(i, whitened[Groups.Range(i)], coordinates);
        }

        return coordinates;
    }

    /// <summary>v'H_i v, for one group's whitened rows.</summary>
    public double SquaredReach(int group, ReadOnlySpan<double> whitened)
    {
        Span<double> coordinates = stackalloc double[Order];
        AddCoordinates(group, whitened, coordinates);
        return Kernels.SumOfSquares(coordinates);
    }

    /// <summary>
    /// Turns a further column of the design into the unit vector that it adds to the whitened model, beyond some
    /// earlier ones. False if it adds nothing.
    /// </summary>
    public bool TryOrthonormalise(double[] term, IEnumerable<double[]> earlier)
    {
        Whiten(term);
        double length = Kernels.SumOfSquares(term);
        double[] fitted = new double[Residuals.Length];
        Rows.ApplyTransposed(Fit(term), fitted);
        AddSummaries(term, -1, fitted);
        foreach (double[] other in earlier)
        {
            Kernels.AddScaled(term, -Kernels.Dot(other, term), other);
        }

        double left = Kernels.SumOfSquares(term);
        Kernels.Scale(term, 1 / Math.Sqrt(left));
        return left > 1e-12 * length;
    }

    /// <summary>Adds to whitened rows a multiple of what these summaries stand for.</summary>
    public void AddSummaries(Span<double> whitened, double factor, ReadOnlySpan<double> bySummary)
    {
        for (int i = 0; i < Groups.Count; i++)
        {
            for (int t = 0; t < Rank(i); t++)
            {
                Kernels.AddScaled(whitened[Groups.Range(i)], factor * bySummary[Start(i) + t], blocks.Direction(i, t));
            }
        }
    }

    /// <summary>How far each row's fitted value follows its own response, through its group's effects too.</summary>
    public void Leverages(Span<double> byRow) => new MixedLeverages(solver, Rows).Fill(byRow);

    private void AddCoordinates(int group, ReadOnlySpan<double> whitened, Span<double> coordinates)
    {
        for (int t = 0; t < Rank(group); t++)
        {
            double projection = Kernels.Dot(blocks.Direction(group, t), whitened);
            Kernels.AddScaled(coordinates, projection, Rows.Column(Start(group) + t));
        }
    }

    private void ScaleRows(Span<double> byRow, bool inverse)
    {
        for (int i = 0; i < Groups.Count; i++)
        {
            Kernels.Scale(byRow[Groups.Range(i)], inverse ? 1 / solver.RootWeights[i] : solver.RootWeights[i]);
        }

        double[] scales = blocks.RowScales;
        for (int row = 0; row < scales.Length; row++)
        {
            byRow[row] = inverse ? byRow[row] / scales[row] : byRow[row] * scales[row];
        }
    }

    // Transforms the part of each group's rows that its effects reach, and leaves the rest.
    private void TransformEffects(Span<double> byRow, Action<int, Span<double>> transform)
    {
        Span<double> coordinates = stackalloc double[blocks.EffectCount];
        for (int i = 0; i < Groups.Count; i++)
        {
            var values = byRow[Groups.Range(i)];
            var own = coordinates[..blocks.EffectRank(i)];
            for (int t = 0; t < own.Length; t++)
            {
                own[t] = Kernels.Dot(blocks.Direction(i, t), values);
                Kernels.AddScaled(values, -own[t], blocks.Direction(i, t));
            }

            transform(i, own);
            for (int t = 0; t < own.Length; t++)
            {
                Kernels.AddScaled(values, own[t], blocks.Direction(i, t));
            }
        }
    }
}

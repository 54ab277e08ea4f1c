using Hwls.Core.Execution;
using Hwls.Core.Models;
using Hwls.Core.Numerics;

namespace Hwls.Core.Mixed;

/// <summary>
/// Any nested and crossed groupings, beside groups that share a variance and may cut across them all.
/// </summary>
internal sealed class SparseProblem : MixedProblem
{
    private readonly CellBlocks blocks;
    private SparseWhitening? whitened;
    private bool isWhitened;

    public SparseProblem(LinearProblem problem, EffectTerms terms, Nesting nesting)
        : base(problem, terms)
    {
        var data = problem.Data;
        var cells = new Cells(data, terms.Groupings, nesting);
        blocks = new(cells, Design.Rows, data.Design.Rows, data.Groups.Count);
        Sparse = new(cells, blocks, nesting);
        Likelihood = new(Sparse, terms.Blocks);

        // Both are lower bounds: the first is near for nested designs, and the second for crossed ones.
        int withinCells = data.RowCount - Sparse.Summaries.Count;
        int ownRanks = Enumerable.Range(0, data.Groups.Count).Sum(blocks.ByGroup.Rank);
        WithinDf = Math.Max(
            1,
            Math.Max(withinCells - Math.Min(ownRanks, data.CoefficientCount), data.ResidualDf - cells.EffectCount)
        );
    }

    public SparseSolver Sparse { get; }

    public override SparseLikelihood Likelihood { get; }

    /// <summary>It takes passes over the rows, and so is brought up to date only when asked for.</summary>
    public override SparseWhitening Whitened
    {
        get
        {
            whitened ??= new(this);
            if (!isWhitened)
            {
                whitened.Update();
                isWhitened = true;
            }

            return whitened;
        }
    }

    public override double[] RowScales => blocks.RowScales;

    public override int WithinDf { get; }

    protected override GroupBlocks OwnRegressions => blocks.ByGroup;

    public override int RemainderDf(int group) => blocks.RemainderDf(group);

    public override void Factorise(double[] rowScales) => blocks.Factorise(rowScales);

    public override void Follow()
    {
        base.Follow();
        isWhitened = false;
    }

    public override double[] StandardisedResiduals() => LargeArrays.CopyOf<double>(Whitened.OwnResiduals);

    /// <summary>Takes a fixed random column for the response, so that the design can be tested before any fit.</summary>
    public void SummariseNoise()
    {
        var random = new RandomStream(0, 0);
        double[] noise = LargeArrays.Uncleared<double>(Problem.Data.RowCount);
        for (int row = 0; row < noise.Length; row++)
        {
            noise[row] = random.NextUniform() - 0.5;
        }

        blocks.Summarise(noise);
    }

    /// <summary>
    /// Whether some row is left once the effects and the common terms have each taken theirs. It changes D, and so is
    /// for before any fit.
    /// </summary>
    public bool HasRowToSpare()
    {
        if (Likelihood.ResidualDf > Sparse.Cells.EffectCount)
        {
            return true;
        }

        // Once D dwarfs the errors, |V||X'V⁻¹X| grows as D to the power of the rank that Z adds to X.
        double rank = (LogDeterminantsAt(1e8) - LogDeterminantsAt(1e6)) / Math.Log(1e8 / 1e6);
        return Math.Round(rank) < Likelihood.ResidualDf;
    }

    protected override void Summarise(double[] residuals) => blocks.Summarise(residuals);

    private double LogDeterminantsAt(double varianceRatio)
    {
        Array.Fill(Sparse.StandardDeviations, Math.Sqrt(varianceRatio * Problem.Data.RowCount));
        Likelihood.Evaluate();
        return Sparse.LogDeterminants;
    }
}

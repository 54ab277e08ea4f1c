using Hwls.Core.Models;

namespace Hwls.Core.Mixed;

/// <summary>The groups that share a variance are the one grouping that has effects.</summary>
internal sealed class OneFactorProblem : MixedProblem
{
    public OneFactorProblem(LinearProblem problem, EffectTerms terms)
        : base(problem, terms)
    {
        var data = problem.Data;
        Blocks = new(Design.Rows, data.Design.Rows, data.Groups);
        Blocks.Factorise([]);
        var solver = new OneFactorSolver(Blocks);
        Likelihood = new(solver, terms.Blocks);
        Whitened = new(solver, data.Design.Basis);
        var groups = Enumerable.Range(0, data.Groups.Count);
        int coefficientsWithin = Math.Min(
            Math.Max(0, Blocks.CoefficientCount - Blocks.EffectCount),
            groups.Sum(group => Blocks.Rank(group) - Blocks.EffectRank(group))
        );
        WithinDf = Math.Max(1, data.RowCount - groups.Sum(Blocks.EffectRank) - coefficientsWithin);
    }

    public GroupBlocks Blocks { get; }

    public override OneFactorLikelihood Likelihood { get; }

    public override OneFactorWhitening Whitened { get; }

    public override double[] RowScales => Blocks.RowScales;

    public override int WithinDf { get; }

    protected override GroupBlocks OwnRegressions => Blocks;

    public override int RemainderDf(int group) => Blocks.RemainderDf(group);

    public override void Factorise(double[] rowScales) => Blocks.Factorise(rowScales);

    public override void Follow()
    {
        base.Follow();
        Whitened.Update();
    }

    protected override void Summarise(double[] residuals) => Blocks.Summarise(residuals);
}

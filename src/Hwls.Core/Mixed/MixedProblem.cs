using Hwls.Core.Models;
using Hwls.Core.Numerics;

namespace Hwls.Core.Mixed;

/// <summary>
/// A linear problem with group effects, and the parts that solve it. They work on its OLS residuals, so a large offset
/// costs no digits. It owns their buffers and serves one thread.
/// </summary>
internal sealed class MixedProblem
{
    private readonly double[] olsResiduals;
    private readonly double[] olsPosition;

    public MixedProblem(LinearProblem problem, EffectTerms terms)
    {
        var data = problem.Data;
        Problem = problem;
        Design = new(data, terms);
        Blocks = new(Design.Rows, data.Design.Rows, data.Groups);
        Blocks.Factorise([]);
        Solver = new(Blocks);
        Likelihood = new(Solver);
        Search = new(Solver, Likelihood, terms.Blocks);
        Whitened = new(Solver, data.Design.Basis);
        olsResiduals = new double[data.RowCount];
        olsPosition = new double[data.CoefficientCount];
    }

    public LinearProblem Problem { get; }

    public EffectsDesign Design { get; }

    public GroupBlocks Blocks { get; }

    public MixedSolver Solver { get; }

    public RestrictedLikelihood Likelihood { get; }

    public RemlSearch Search { get; }

    public WhitenedGroups Whitened { get; }

    /// <summary>Call at the OLS fit.</summary>
    public void TakeResponse()
    {
        Problem.Residuals(olsResiduals);
        Problem.Position.CopyTo(olsPosition);
    }

    /// <summary>Call whenever the response or the rows' scales have changed.</summary>
    public void Summarise() => Blocks.Summarise(olsResiduals);

    /// <summary>Brings the problem and the whitened groups to the solver's latest solve.</summary>
    public void Follow()
    {
        Span<double> position = stackalloc double[olsPosition.Length];
        olsPosition.CopyTo(position);
        Kernels.AddScaled(position, 1, Solver.Position);
        Problem.MoveTo(position);
        Whitened.Update();
    }
}

using Hwls.Core.Models;
using Hwls.Core.Numerics;

namespace Hwls.Core.Variances;

/// <summary>A problem's weighted model, seen as an OLS fit: what every variance estimate is computed from.</summary>
internal sealed class ResidualSummary(WeightedProblem problem)
{
    private WhitenedDesign? design;

    public WeightedProblem Problem => problem;

    public WhitenedDesign Design => design ??= WhitenedDesign.Of(problem);

    public Partition Groups => problem.Groups;

    /// <summary>S_i.</summary>
    public double[] Squares { get; } = new double[problem.Groups.Count];

    /// <summary>ρ_i, the squared residual length of the group's own fit.</summary>
    public double[] Remainders { get; } = new double[problem.Groups.Count];

    /// <summary>The residuals by summary row.</summary>
    public double[] Projections { get; private set; } = [];

    /// <summary>s².</summary>
    public double Pooled { get; private set; }

    /// <summary>
    /// Rises whenever the whitened design changes, so that estimates can keep what depends on it alone.
    /// </summary>
    public int DesignVersion { get; private set; }

    public void Update()
    {
        if (design?.Grouped != problem.Design || !design.Weights.SequenceEqual(problem.Weights))
        {
            design = WhitenedDesign.Of(problem, design);
            if (Projections.Length != design.Summaries.Rows)
            {
                Projections = new double[design.Summaries.Rows];
            }

            DesignVersion++;
        }

        problem.SummariseResiduals(Projections, Remainders);
        Kernels.Multiply(Projections, Projections, design.SummaryScales);
        Kernels.Multiply(Remainders, Remainders, problem.Weights);
        Kernels.Multiply(Squares, problem.Squares, problem.Weights);
        Pooled = Kernels.Sum(Squares) / problem.Data.ResidualDf;
    }

    public double ResidualDf(int group) => Groups.Size(group) - Design.Leverages[group];

    /// <summary>a_i of Shao (3.3); s² for a group that has no residual degrees of freedom.</summary>
    public double AlmostUnbiased(int group) => Design.IsSaturated(group) ? Pooled : Squares[group] / ResidualDf(group);
}

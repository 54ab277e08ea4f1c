using Hwls.Core.Mixed;
using Hwls.Core.Models;
using Hwls.Core.Numerics;

namespace Hwls.Core.Simulation;

/// <summary>Each level of the formula's groupings has independent normal effects on that grouping's terms.</summary>
/// <param name="deviations">One for each term of each grouping.</param>
internal sealed class GroupingEffects(DataSet design, EffectTerms terms, double[] deviations) : EffectLaw
{
    private readonly int[][] levels = [.. terms.Groupings.Select((_, grouping) => design.LevelsOfRows(grouping))];

    public IReadOnlyList<double> StandardDeviations => deviations;

    public override void AddTo(ref RandomStream random, Span<double> errors)
    {
        foreach (var (index, grouping) in terms.Groupings.Index())
        {
            double[] effects = new double[design.LevelIds(index).Count];
            foreach (int term in grouping.EachTerm)
            {
                foreach (ref double effect in effects.AsSpan())
                {
                    effect = deviations[term] * random.NextNormal();
                }

                for (int row = 0; row < errors.Length; row++)
                {
                    errors[row] +=
                        design.RootWeight(row)
                        * terms.Columns[term][design.SourceRows[row]]
                        * effects[levels[index][row]];
                }
            }
        }
    }

    public override BestVariances Best(GroupedDesign grouped)
    {
        var model = MixedProblem.For(new(design, byRow: false), terms);
        var solver = model.Solver;
        int q = deviations.Length;
        var covariance = new Matrix(q, q);
        for (int term = 0; term < q; term++)
        {
            double[] root = new double[q];
            root[term] = deviations[term];
            Triangular.Solve(model.Design.Basis, root);
            covariance.AddOuter(root, 1);
        }

        SymmetricEigen.Decompose(covariance, solver.Axes, q);
        for (int axis = 0; axis < q; axis++)
        {
            solver.StandardDeviations[axis] = Math.Sqrt(Math.Max(0, covariance[axis, axis]));
        }

        return (variances, result) =>
        {
            for (int i = 0; i < variances.Length; i++)
            {
                solver.RootWeights[i] = 1 / Math.Sqrt(variances[i]);
            }

            solver.PoolWithin();
            solver.Solve();
            model.ToCoefficients().SquaredRowNorms(result);
        };
    }
}

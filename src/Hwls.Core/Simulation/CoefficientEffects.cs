using Hwls.Core.Models;
using Hwls.Core.Numerics;

namespace Hwls.Core.Simulation;

/// <summary>Each group's coefficients depart from the true ones by independent normal amounts.</summary>
internal sealed class CoefficientEffects : EffectLaw
{
    private readonly DataSet design;
    private readonly double[] truth;
    private readonly double[] deviations;

    public CoefficientEffects(DataSet design, double[] truth, double[] deviations)
    {
        const string Field = "effects.standardDeviations";
        RefusalException.RequireOption(
            deviations.Length == truth.Length,
            Field,
            $"one value for each of the {truth.Length} {Phrases.List("coefficient", design.CoefficientNames)}, "
                + "with 0 for one that does not vary"
        );
        this.design = design;
        this.truth = truth;
        this.deviations = Array.ConvertAll(deviations, value => Option.Between(value, 0, 1e50, Field));
    }

    public IReadOnlyList<double> StandardDeviations => deviations;

    public override void AddTo(ref RandomStream random, Span<double> errors)
    {
        Span<double> effects = stackalloc double[truth.Length];
        for (int i = 0; i < design.Groups.Count; i++)
        {
            for (int j = 0; j < effects.Length; j++)
            {
                effects[j] = deviations[j] * random.NextNormal();
            }

            for (int row = design.Groups.Start(i); row < design.Groups.Start(i + 1); row++)
            {
                errors[row] += design.RootWeight(row) * Shift(design.SourceRows[row], effects);
            }
        }
    }

    public override BestVariances Best(GroupedDesign grouped) =>
        (variances, result) => FindBest(grouped, variances, result);

    private void FindBest(GroupedDesign grouped, ReadOnlySpan<double> variances, Span<double> result)
    {
        int p = truth.Length;
        var basis = grouped.Factored.Basis;
        var joint = new HouseholderQr(2 * p, p);
        var whole = new HouseholderQr(p, p);
        Matrix rows = new(p, 2 * p);
        Matrix information = new(p, p);
        double[] row = new double[p];
        for (int i = 0; i < variances.Length; i++)
        {
            // Below the effects' unit prior, the rows are [XD^½ X]/σ. Their factor's last block is that of X'V⁻¹X.
            rows.Values.Clear();
            foreach (var (t, summary) in grouped.SummaryRows.RowsOf(i).Index())
            {
                for (int j = 0; j < p; j++)
                {
                    row[j] = grouped.Summaries[summary, j] / Math.Sqrt(variances[i]);
                    rows[t, p + j] = row[j];
                }

                Triangular.SolveTransposed(basis, row);
                for (int j = 0; j < p; j++)
                {
                    rows[t, j] = row[j] * deviations[j];
                }
            }

            joint.Reset();
            for (int j = 0; j < p; j++)
            {
                joint.Factor[j, j] = 1;
            }

            joint.Add(rows, [], []);
            for (int j = 0; j < p; j++)
            {
                joint.Factor.Column(p + j, p, p).CopyTo(information.Column(j));
            }

            whole.Add(information, [], []);
        }

        Triangular.Invert(whole.Factor, information);
        var toCoefficients = new Matrix(p, p);
        toCoefficients.SetProduct(basis, information);
        toCoefficients.SquaredRowNorms(result);
    }

    private double Shift(int row, ReadOnlySpan<double> effects)
    {
        if (design.Source.Nonlinear is { } curve)
        {
            Span<double> own = stackalloc double[truth.Length];
            truth.CopyTo(own);
            Kernels.AddScaled(own, 1, effects);
            return curve.Evaluate(row, own, []) - curve.Evaluate(row, truth, []);
        }

        double shift = 0;
        for (int j = 0; j < effects.Length; j++)
        {
            shift += effects[j] * design.Source.Columns[j][row];
        }

        return shift;
    }
}

using Hwls.Core.Execution;
using Hwls.Core.Mixed;
using Hwls.Core.Numerics;

namespace Hwls.Core.Inference;

/// <summary>
/// ‖P‖² for one contrast c, summed over the groups once for all contrasts. With G_i = W_i'W_i and b_i = M_ic, it is
/// Σ(c'G_ic)² − Σ‖b_i‖⁴ + ‖Σb_ib_i'‖², a quadratic form in cc'.
/// </summary>
internal sealed class Cr2DfSums
{
    private readonly Matrix ofOwn;
    private readonly Matrix ofPairs;

    /// <param name="adjustedRows">U, so that M_i = W_i'U_i.</param>
    public Cr2DfSums(WhitenedGroups groups, Matrix adjustedRows)
    {
        int p = groups.CoefficientCount;
        ofOwn = new(p * p, p * p);
        ofPairs = new(p * p, p * p);
        Matrix gram = new(p, p);
        Matrix reach = new(p, p);
        Matrix square = new(p, p);
        for (int group = 0; group < groups.Groups.Count; group++)
        {
            Cancellation.Check();
            gram.Values.Clear();
            reach.Values.Clear();
            for (int slot = groups.Start(group); slot < groups.Start(group) + groups.Rank(group); slot++)
            {
                gram.AddOuter(groups.Rows.Column(slot), 1);
                for (int j = 0; j < p; j++)
                {
                    Kernels.AddScaled(reach.Column(j), adjustedRows[j, slot], groups.Rows.Column(slot));
                }
            }

            square.SetProduct(reach, reach);
            ofOwn.AddOuter(gram.Values, 1);
            ofOwn.AddOuter(square.Values, -1);
            ofPairs.AddOuter(reach.Values, 1);
        }
    }

    public double Of(ReadOnlySpan<double> contrast)
    {
        int p = contrast.Length;
        var outer = new Matrix(p, p);
        outer.AddOuter(contrast, 1);
        double sum = ofOwn.QuadraticForm(outer.Values);
        for (int j = 0; j < p; j++)
        {
            for (int k = 0; k < p; k++)
            {
                double entry = 0;
                for (int s = 0; s < p; s++)
                {
                    entry += contrast[s] * Kernels.Dot(ofPairs.Column((j * p) + s, k * p, p), contrast);
                }

                sum += entry * entry;
            }
        }

        return sum;
    }
}

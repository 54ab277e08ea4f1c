using System.Numerics;
using System.Runtime.InteropServices;
using Hwls.Core.Inference;
using Hwls.Core.Models;

namespace Hwls.Core.Resampling.Lanes;

/// <summary>The <see cref="Sandwich"/> with <see cref="Correction.Leverage"/>, in every lane at once.</summary>
internal sealed class LaneSandwich(BayesLanes fit, LaneDesign design)
{
    private readonly int p = design.Order;
    private readonly Vector<double>[] curvatures = new Vector<double>[design.Sizes.Length], spreads = new Vector<double>[design.Sizes.Length];
    private readonly Vector<double>[] bread = new Vector<double>[Packed.Length(design.Order)], meat = new Vector<double>[Packed.Length(design.Order)];
    private readonly Vector<double>[] inverse = new Vector<double>[design.Order * design.Order], scratch = new Vector<double>[design.Order];

    /// <summary>Returns the lanes in which A − C is positive definite.</summary>
    public Vector<long> Update()
    {
        Packed.Invert(fit.Factors, p, inverse);
        for (int j = 0, m = 0; j < p; j++)
        {
            for (int l = 0; l <= j; l++)
            {
                bread[m++] = inverse[(j * p) + l] * (l < j ? 2 : 1);
            }
        }

        Vector<double> priorSquares = fit.Prior.Gamma * fit.Prior.Scale, pooled = default;
        for (int i = 0; i < spreads.Length; i++)
        {
            pooled += fit.Weights[i] * fit.Squares[i];
        }

        pooled /= design.Data.ResidualDf;
        for (int i = 0; i < spreads.Length; i++)
        {
            Vector<double> weight = fit.Weights[i], squares = fit.Squares[i], size = Vector.Create(design.Sizes[i]), residualDf = size - (weight * fit.Trace(i, bread));
            curvatures[i] = weight - (weight * squares * 2 / (size * (squares + priorSquares)));
            spreads[i] = weight * Vector.ConditionalSelect(Vector.LessThan(residualDf, Vector.Create(WhitenedDesign.LeverageTolerance)), pooled, weight * squares * size / (residualDf * residualDf));
        }

        fit.SumGrams(curvatures, bread);
        fit.SumGrams(spreads, meat);
        var definite = Packed.Factorise(bread, scratch);
        Packed.Invert(bread, p, inverse);
        return definite;
    }

    public double Variance(int lane, ReadOnlySpan<double> contrast)
    {
        ReadOnlySpan<double> inverses = MemoryMarshal.Cast<Vector<double>, double>(inverse)[lane..], meats = MemoryMarshal.Cast<Vector<double>, double>(meat)[lane..];
        Span<double> carried = stackalloc double[p];
        for (int j = 0; j < p; j++)
        {
            double whitened = 0;
            for (int l = 0; l < p; l++)
            {
                whitened += design.ToCoefficients[l, j] * contrast[l];
            }

            for (int l = 0; l < p; l++)
            {
                carried[l] += inverses[((j * p) + l) * Vector<double>.Count] * whitened;
            }
        }

        double variance = 0;
        for (int j = 0, m = 0; j < p; j++)
        {
            for (int l = 0; l <= j; l++)
            {
                variance += meats[m++ * Vector<double>.Count] * carried[j] * carried[l] * (l < j ? 2 : 1);
            }
        }

        return variance;
    }
}

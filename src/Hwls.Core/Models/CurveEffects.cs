namespace Hwls.Core.Models;

/// <summary>A random term of a curve. Its effect is added to these coefficients, or to their logarithms.</summary>
internal sealed record CurveTerm(int[] Coefficients, bool IsLogarithmic);

/// <summary>A curve's tangent at each row's own coefficients, by the caller's rows.</summary>
/// <param name="Offsets">What the mean has beside Xβ + Zb.</param>
/// <param name="Levels">The own means that a variance function follows.</param>
internal sealed record Tangent(double[] Offsets, double[] Levels);

/// <summary>How effects, one for each term, move a curve's coefficients.</summary>
internal sealed class CurveEffects(CurveTerm[] terms)
{
    /// <summary>Turns the common coefficients into a level's own.</summary>
    public void Apply(ReadOnlySpan<double> effects, Span<double> coefficients)
    {
        for (int t = 0; t < terms.Length; t++)
        {
            foreach (int j in terms[t].Coefficients)
            {
                coefficients[j] = terms[t].IsLogarithmic
                    ? coefficients[j] * Math.Exp(effects[t])
                    : coefficients[j] + effects[t];
            }
        }
    }

    /// <summary>From a mean's gradient in its own coefficients, makes its rows of X, in place, and of Z.</summary>
    public void Split(
        ReadOnlySpan<double> effects,
        ReadOnlySpan<double> own,
        Span<double> gradient,
        Span<double> slopes
    )
    {
        slopes.Clear();
        for (int t = 0; t < terms.Length; t++)
        {
            foreach (int j in terms[t].Coefficients)
            {
                slopes[t] += gradient[j] * (terms[t].IsLogarithmic ? own[j] : 1);
            }
        }

        for (int t = 0; t < terms.Length; t++)
        {
            foreach (int j in terms[t].Coefficients)
            {
                gradient[j] *= terms[t].IsLogarithmic ? Math.Exp(effects[t]) : 1;
            }
        }
    }
}

using Hwls.Core;
using Hwls.Core.Curves;
using Hwls.Core.Models;
using Hwls.Core.Numerics;
using Hwls.Models;

namespace Hwls.Curves;

/// <summary>
/// Chooses between the two forms of a named curve, by the squares that each leaves at the known weights.
/// </summary>
internal static class CurveForms
{
    // The choice is made before any work is queued, so it must stay cheap.
    private const int MostRows = 1000;
    private const int MostCoefficients = 100;

    /// <param name="observe">Prepares the fit in one form, or refuses it.</param>
    public static (NamedCurve Form, Observations Observations) Choose(
        NamedCurve usual,
        ModelOptions options,
        double[] doses,
        Func<NamedCurve, Observations> observe
    )
    {
        // A start or a bound was written for the usual form.
        var steered = options.Bounds.Keys.Concat(options.Start?.Select(pair => pair.Key) ?? []);
        if (
            options.IsDesignOnly
            || steered.Any(name => usual.FormParameters.Contains(name.Split('[')[0]))
            || usual.OtherForm(doses, options.Vary.Keys) is not { } other
        )
        {
            return (usual, observe(usual));
        }

        var (first, firstSquares) = Try(usual);
        var (second, secondSquares) = Try(other);
        return second is not null && (first is null || secondSquares < firstSquares * (1 - 1e-6))
            ? (other, second)
            : (usual, first ?? observe(usual));

        (Observations?, double) Try(NamedCurve form)
        {
            try
            {
                var observations = observe(form);
                return (observations, Squares(observations, doses));
            }
            catch (RefusalException)
            {
                return (null, double.PositiveInfinity);
            }
        }
    }

    private static double Squares(Observations source, double[] doses)
    {
        if (source.CoefficientNames.Count > MostCoefficients)
        {
            return 0;
        }

        int stride = 1 + ((doses.Length - 1) / MostRows);
        var sorted = Enumerable.Range(0, doses.Length).OrderBy(row => (doses[row], source.Response[row]));
        int[] rows = [.. sorted.Where((_, rank) => rank % stride == 0)];
        var problem = WeightedProblem.For(new(source, rows, Partition.OfSizes([rows.Length]), ["all"]));
        problem.Start();
        return Kernels.Sum(problem.Squares);
    }
}

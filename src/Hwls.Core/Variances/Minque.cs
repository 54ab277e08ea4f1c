using Hwls.Core.Models;
using Hwls.Core.Numerics;

namespace Hwls.Core.Variances;

/// <summary>
/// Solves (n_i − 2q_i)σ_i² + Σ_l T_il σ_l² = S_i. The matrix is positive semidefinite, and diagonal plus low rank, so
/// conjugate gradients need few products with it, and each is linear in the number of groups.
/// </summary>
internal sealed class Minque : GroupVariances
{
    private const int MostIterations = 2000;

    private double[] diagonal = [];
    private double[] remainder = [];
    private double[] direction = [];
    private double[] product = [];
    private Matrix crossProduct = new(0, 0);
    private int checkedVersion = -1;
    private int[] inseparable = [];

    public override void Estimate(ResidualSummary fit, Span<double> variances)
    {
        if (checkedVersion != fit.DesignVersion)
        {
            checkedVersion = fit.DesignVersion;
            Prepare(fit.Design);
        }

        if (inseparable.Length > 0)
        {
            throw RefusalException.NotEstimable(
                "minque-undefined",
                "The MINQUE does not exist for this design: the residuals cannot separate the variance of "
                    + $"{fit.Problem.Data.NameGroups(inseparable)}. "
                    + "Use the estimate 'rebe-bootstrap', or method 'empirical-bayes'."
            );
        }

        Solve(fit.Design, fit.Squares, variances);
    }

    public override double Slope(ResidualSummary fit, int group) => 1 / diagonal[group];

    // The system is singular just where it cannot recover a known, generic solution.
    private void Prepare(WhitenedDesign design)
    {
        int k = design.Groups.Count;
        diagonal = new double[k];
        remainder = new double[k];
        direction = new double[k];
        product = new double[k];
        crossProduct = new(design.CoefficientCount, design.CoefficientCount);
        var random = new RandomStream(0, 0);
        double[] known = new double[k];
        double[] image = new double[k];
        double[] recovered = new double[k];
        for (int i = 0; i < k; i++)
        {
            diagonal[i] = design.Groups.Size(i) - (2 * design.Leverages[i]) + OwnTrace(design, i);
            known[i] = 1 + random.NextUniform();
        }

        inseparable = [.. Enumerable.Range(0, k).Where(i => diagonal[i] < 1e-12)];
        if (inseparable.Length == 0)
        {
            Multiply(design, known, image);
            Solve(design, image, recovered);
            inseparable = [.. Enumerable.Range(0, k).Where(i => !(Math.Abs(recovered[i] - known[i]) < 1e-5))];
        }
    }

    // T_ii.
    private static double OwnTrace(WhitenedDesign design, int group)
    {
        int start = design.Grouped.SummaryRows.Start(group);
        int end = start + design.Grouped.SummaryRows.Size(group);
        double trace = 0;
        for (int a = start; a < end; a++)
        {
            for (int b = start; b < end; b++)
            {
                double entry = 0;
                for (int j = 0; j < design.CoefficientCount; j++)
                {
                    entry += design.Summaries[a, j] * design.Summaries[b, j];
                }

                trace += entry * entry;
            }
        }

        return trace;
    }

    private void Multiply(WhitenedDesign design, ReadOnlySpan<double> vector, Span<double> result)
    {
        design.CrossProduct(design.Summaries, vector, crossProduct);
        design.Traces(crossProduct, result);
        for (int i = 0; i < result.Length; i++)
        {
            result[i] += (design.Groups.Size(i) - (2 * design.Leverages[i])) * vector[i];
        }
    }

    private void Solve(WhitenedDesign design, ReadOnlySpan<double> rightSide, Span<double> solution)
    {
        // Scaled to unit size, as the iteration squares what are already squares.
        double size = Kernels.LargestMagnitude(rightSide);
        double previous = 1;
        solution.Clear();
        Array.Clear(direction);
        rightSide.CopyTo(remainder);
        Kernels.Scale(remainder, size > 0 ? 1 / size : 0);
        for (int iteration = 0; iteration < MostIterations; iteration++)
        {
            double current = 0;
            for (int i = 0; i < remainder.Length; i++)
            {
                product[i] = remainder[i] / diagonal[i];
                current += product[i] * remainder[i];
            }

            if (current < 1e-28)
            {
                break;
            }

            Kernels.Scale(direction, current / previous);
            Kernels.AddScaled(direction, 1, product);
            Multiply(design, direction, product);
            double length = current / Kernels.Dot(direction, product);
            Kernels.AddScaled(solution, length * size, direction);
            Kernels.AddScaled(remainder, -length, product);
            previous = current;
        }
    }
}

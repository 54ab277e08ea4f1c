using Hwls.Core.Execution;
using Hwls.Core.Numerics;
using MathNet.Numerics.Distributions;

namespace Hwls.Core.Comparisons;

/// <summary>The largest of some correlated t's, as of each mean against a control.</summary>
internal static class MultivariateT
{
    public const int Draws = 1 << 17;

    private const double Reach = 8;

    // With less of its own, a statistic makes the integrand too sharp to be worth the nodes.
    private const double LeastOwnDeviation = 0.05;

    private const int Strata = 256;

    public static LargestT Of(Matrix correlation) =>
        Loadings(correlation) is { } loadings
            ? LargestT.Of(loadings.Length, x => ProductTail(loadings, x))
            : Sampled(InOwnOrder(correlation));

    // The λ with ρ_ij = λ_iλ_j, which independent means have; null if there is none.
    private static double[]? Loadings(Matrix correlation)
    {
        int count = correlation.Rows;
        double Loading(int i)
        {
            int next = (i + 1) % count;
            int last = (i + 2) % count;
            return Math.Sqrt(
                count == 2
                    ? Math.Abs(correlation[0, 1])
                    : correlation[i, next] * correlation[i, last] / correlation[next, last]
            );
        }

        double[] loadings = [.. Enumerable.Range(0, count).Select(Loading)];
        bool Fits(int i) =>
            Math.Sqrt(1 - (loadings[i] * loadings[i])) > LeastOwnDeviation
            && Enumerable
                .Range(0, count == 2 ? 0 : i)
                .All(j => Math.Abs(correlation[i, j] - (loadings[i] * loadings[j])) < 1e-7);
        return Enumerable.Range(0, count).All(Fits) ? loadings : null;
    }

    // Dunnett (1955): given what they share, the statistics are independent.
    private static double ProductTail(double[] loadings, double x)
    {
        Cancellation.Check();
        double[] own = Array.ConvertAll(loadings, loading => Math.Sqrt(1 - (loading * loading)));
        double step = own.Min() / 4;
        double sum = 0;
        for (double z = step / 2; z < x + Reach; z += step)
        {
            double logOfNone = 0;
            for (int i = 0; i < own.Length; i++)
            {
                double shared = loadings[i] * z;
                logOfNone += Chances.LogOfNot(
                    Tails.NormalCdf((shared - x) / own[i]) + Tails.NormalCdf((-shared - x) / own[i])
                );
            }

            sum += Normal.PDF(0, 1, z) * Chances.OfAny(logOfNone);
        }

        return 2 * sum * step;
    }

    // Put one statistic beyond x, and count all that then are: the union's chance is that of one, times the sum over
    // the statistics of the mean of 1/count. So the relative error stays bounded however far out x lies.
    private static LargestT Sampled(Matrix correlation)
    {
        int count = correlation.Rows;
        int rounds = Strata * Math.Max(1, Draws / count / Strata);
        var root = Root(correlation);
        double[][] beyond = [.. Enumerable.Range(0, Strata).Select(Beyond)];
        double[] multiples = new double[LargestT.Grid.Length];
        double[] independent = new double[count];
        double[] draw = new double[count];
        var random = new RandomStream(0, 0);
        for (int round = 0; round < rounds; round++)
        {
            Cancellation.Check();
            for (int i = 0; i < count; i++)
            {
                independent[i] = random.NextNormal();
            }

            root.Apply(independent, draw);
            for (int i = 0; i < count; i++)
            {
                double[] values = beyond[(round + i) % Strata];
                for (int point = 0; point < multiples.Length; point++)
                {
                    int outside = CountOutside(
                        draw,
                        correlation.Column(i),
                        values[point] - draw[i],
                        LargestT.Grid[point]
                    );
                    multiples[point] += 1.0 / outside / rounds;
                }
            }
        }

        return new(count, Array.ConvertAll(multiples, Math.Log));
    }

    // At each point of the grid, the middle of one stratum of the normal's tail beyond it.
    private static double[] Beyond(int stratum) =>
        Array.ConvertAll(LargestT.Grid, x => -Tails.NormalQuantile((stratum + 0.5) / Strata * Tails.NormalCdf(-x)));

    private static int CountOutside(double[] draw, ReadOnlySpan<double> slopes, double shift, double limit)
    {
        int outside = 0;
        for (int j = 0; j < draw.Length; j++)
        {
            outside += Math.Abs(draw[j] + (slopes[j] * shift)) > limit ? 1 : 0;
        }

        return outside;
    }

    // Cholesky's lower factor, with a column of zeros for a statistic that the earlier ones decide.
    private static Matrix Root(Matrix correlation)
    {
        var root = correlation.Copy();
        for (int j = 0; j < root.Columns; j++)
        {
            for (int earlier = 0; earlier < j; earlier++)
            {
                Kernels.AddScaled(root.Column(j), -root[j, earlier], root.Column(earlier));
            }

            Kernels.Scale(root.Column(j), root[j, j] > 1e-9 ? 1 / Math.Sqrt(root[j, j]) : 0);
        }

        return root;
    }

    // So that the levels' names do not choose the draws.
    private static Matrix InOwnOrder(Matrix correlation)
    {
        int[] order =
        [
            .. Enumerable.Range(0, correlation.Rows).OrderBy(i => Math.Round(Kernels.Sum(correlation.Column(i)), 6)),
        ];
        var ordered = new Matrix(order.Length, order.Length);
        for (int j = 0; j < order.Length; j++)
        {
            for (int i = 0; i < order.Length; i++)
            {
                ordered[i, j] = correlation[order[i], order[j]];
            }
        }

        return ordered;
    }
}

using Hwls.Core.Execution;
using Hwls.Core.Models;
using Hwls.Core.Numerics;
using Hwls.Core.Simulation;

namespace Hwls.Core.Theory;

/// <summary>Jiang's approximation ξ₀a to the bias that skewed errors give the empirical Bayes fit.</summary>
internal sealed class SkewBias(int groupSize, double gamma, double shape)
{
    /// <summary>Drawing stops at this Monte Carlo error.</summary>
    public const double WantedError = 0.001;

    private const int ErrorsPerRound = 250_000;
    private const int MostRounds = 100;

    private readonly int size = Option.Between(groupSize, 1, 1000, "groupSize");
    private readonly double df = Option.Between(gamma, 0.1, 1e9, "gamma");
    private readonly ErrorLaw law = ErrorLaw.Gamma(shape);

    /// <summary>ξ₀ of (2.21) for standardised gamma errors over √(χ²_γ/γ), as in Jiang's section 2.3.</summary>
    public Figure Xi0(long seed)
    {
        double score = 0;
        double slope = 0;
        double pulls = 0;
        double slopes = 0;
        double products = 0;
        Figure ratio = default;
        for (int round = 0; round < MostRounds && (round < 2 || ratio.Error > WantedError); round++)
        {
            Cancellation.Check();
            var random = new RandomStream(seed, round);
            for (int draw = 0; draw < ErrorsPerRound / size; draw++)
            {
                double scale = 1 / Math.Sqrt(Math.Max(random.NextMeanSquare(df), 1e-200));
                double sum = 0;
                double squares = 0;
                for (int j = 0; j < size; j++)
                {
                    double error = scale * law.Draw(ref random);
                    sum += error;
                    squares += error * error;
                }

                var (a, b) = Terms(size, df, sum, squares);
                score += a;
                slope += b;
                pulls += a * a;
                slopes += b * b;
                products += a * b;
            }

            double xi = score / slope;
            ratio = new(xi, Math.Sqrt(pulls - (2 * xi * products) + (xi * xi * slopes)) / Math.Abs(slope));
        }

        return ratio;
    }

    /// <summary>One group's share of the numerator and denominator of (2.21), from its Σh and Σh².</summary>
    public static (double Score, double Slope) Terms(int size, double gamma, double sum, double squares)
    {
        double score = sum / (gamma + squares);
        return (score, (size / (gamma + squares)) - (2 * score * score));
    }

    /// <summary>a of (2.23): the regression of √τ on the design, with weights 1/τ. Each group has one τ.</summary>
    public static double[] Direction(GroupedDesign design, double[] scales)
    {
        var solver = new SummarySolver(design.Summaries, design.SummaryRows);
        double[] weights = Array.ConvertAll(scales, scale => 1 / scale);
        double[] inBasis = new double[design.Summaries.Columns];
        if (design.Groups.Count == design.Groups.Rows)
        {
            Array.ConvertAll(scales, Math.Sqrt).CopyTo(solver.Residuals, 0);
            solver.Solve(weights);
            solver.Position.CopyTo(inBasis, 0);
        }
        else
        {
            // The normal equations, in a basis where only the spread of τ can make them ill-conditioned.
            solver.Factorise(weights);
            double[] buffer = new double[design.Groups.Largest];
            for (int i = 0; i < weights.Length; i++)
            {
                var weighted = buffer.AsSpan(0, design.Groups.Size(i));
                weighted.Fill(Math.Sqrt(weights[i]));
                design.Factored.Rows.AddTransposed(weighted, design.Groups.Start(i), inBasis);
            }

            Triangular.SolveSymmetric(solver.Factor, inBasis);
        }

        double[] direction = new double[inBasis.Length];
        design.Factored.Basis.Apply(inBasis, direction);
        return direction;
    }

    /// <summary>a for a design given as one row of predictors to a group.</summary>
    public static double[] Direction(IReadOnlyList<IReadOnlyList<double>> rows, IReadOnlyList<double> scales)
    {
        RefusalException.RequireOption(
            rows.Count > 0 && rows[0].Count > 0 && rows.All(row => row.Count == rows[0].Count),
            "design",
            "rows of equal length, one to a group, such as [[1, 0], [1, 5]]"
        );
        RefusalException.RequireOption(
            scales.Count == rows.Count,
            "tau",
            $"one value for each of the design's {rows.Count} rows"
        );
        var predictors = new Matrix(rows.Count, rows[0].Count);
        for (int i = 0; i < predictors.Rows; i++)
        {
            for (int j = 0; j < predictors.Columns; j++)
            {
                predictors[i, j] = Option.Between(rows[i][j], -1e100, 1e100, "design");
            }
        }

        var design = new Design(
            predictors,
            Partition.Singletons(rows.Count),
            [.. Enumerable.Range(1, predictors.Columns).Select(j => $"design column {j}")]
        );
        return Direction(design.ByRow, [.. scales.Select(scale => Option.Between(scale, 1e-100, 1e100, "tau"))]);
    }
}

using Hwls.Core.Models;
using Hwls.Core.Numerics;

namespace Hwls.Core.Variances;

/// <summary>
/// Shao (2.3) with a flat prior on β. The sampler alternates the precisions given β with β given the precisions, and
/// averages E[σ_i² | β] = (α_i + S_i(β))/(2p_i + n_i), which is far steadier than the draws of σ_i² themselves.
/// </summary>
internal sealed class GibbsVariances(VarianceOptions options) : GroupVariances
{
    private const int Batches = 25;

    // Its Monte Carlo errors come from batch means.
    public override void Estimate(ResidualSummary fit, Span<double> variances)
    {
        int k = variances.Length;
        int batchLength = (options.Draws + Batches - 1) / Batches;
        MonteCarloErrors = new double[k];
        variances.Clear();
        if (fit.Pooled == 0 && options.PriorMean is null)
        {
            return;
        }

        var chain = new Chain(fit, options);
        for (int draw = 0; draw < options.Draws / 10; draw++)
        {
            chain.Advance();
        }

        double[] batch = new double[k];
        for (int b = 1; b <= Batches; b++)
        {
            Array.Clear(batch);
            for (int draw = 0; draw < batchLength; draw++)
            {
                chain.Advance();
                Kernels.AddScaled(batch, 1.0 / batchLength, chain.PosteriorSquares);
            }

            // Welford's update. The deviations are taken relative to the mean, so that their squares cannot overflow.
            for (int i = 0; i < k; i++)
            {
                double deviation = (batch[i] * Slope(fit, i)) - variances[i];
                variances[i] += deviation / b;
                MonteCarloErrors[i] = double.Hypot(MonteCarloErrors[i], deviation * Math.Sqrt((b - 1.0) / b));
            }
        }

        Kernels.Scale(MonteCarloErrors, 1 / Math.Sqrt(Batches * (Batches - 1)));
    }

    public override double Slope(ResidualSummary fit, int group) => 1 / (options.PriorDf + fit.Groups.Size(group));

    private sealed class Chain
    {
        private readonly SummarySolver solver;
        private readonly double[] priorSquares;
        private readonly double[] shapes;
        private readonly double[] precisions;
        private readonly double[] jump;
        private RandomStream random;

        public Chain(ResidualSummary fit, VarianceOptions options)
        {
            solver = new SummarySolver(fit.Design.Summaries, fit.Design.Grouped.SummaryRows);
            fit.Projections.CopyTo(solver.Residuals, 0);
            fit.Remainders.CopyTo(solver.Remainders, 0);
            priorSquares = Array.ConvertAll(fit.Problem.Weights, weight =>
                options.PriorDf * (options.PriorMean * weight ?? fit.Pooled)
            );
            shapes = [.. fit.Groups.Sizes().Select(size => ((options.PriorDf + size) / 2) + 1)];
            precisions = new double[shapes.Length];
            PosteriorSquares = new double[shapes.Length];
            jump = new double[fit.Design.CoefficientCount];
            random = new RandomStream(options.Seed, 0);
            Measure();
        }

        /// <summary>α_i + S_i(β).</summary>
        public double[] PosteriorSquares { get; }

        public void Advance()
        {
            for (int i = 0; i < precisions.Length; i++)
            {
                precisions[i] = 2 * random.NextGamma(shapes[i]) / PosteriorSquares[i];
            }

            solver.Solve(precisions);
            for (int j = 0; j < jump.Length; j++)
            {
                jump[j] = random.NextNormal();
            }

            Triangular.Solve(solver.Factor, jump);
            solver.Move(jump);
            Measure();
        }

        private void Measure()
        {
            solver.GroupSquares(PosteriorSquares);
            Kernels.AddScaled(PosteriorSquares, 1, priorSquares);
        }
    }
}

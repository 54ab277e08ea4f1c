using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Hwls.Core.Execution;
using Hwls.Core.Models;
using Hwls.Core.Numerics;

namespace Hwls.Core.Estimators.VarianceFunctions;

/// <summary>
/// A weighted fit under every candidate, and each one's share of their average. It reuses its buffers.
/// </summary>
/// <param name="covariate">Each row's, which the caller keeps up to date.</param>
internal sealed class CandidateFits(WeightedProblem problem, double[] covariate)
{
    private const int Width = CandidateBatch.Width;
    private const int MostBatches = (CandidateFunctions.MostCount + Width - 1) / Width;

    // A candidate this much less likely than the best changes no figure that matters.
    private const double NegligibleShare = 1e-6;

    // Where a candidate's fit takes so many operations, those that a first-order deviance rules out by far are not
    // fitted.
    private const double CostlyFit = 2e7;
    private const int FewCoefficients = 10;
    private const double HopelessDeviance = 100;

    private readonly int p = problem.Data.CoefficientCount;

    private readonly MergedReplicates runs = new(covariate.Length, problem.Data.CoefficientCount);
    private readonly Vector256<double>[] block = ScaledFactors.NewBlock(problem.Data.CoefficientCount + 1);
    private readonly Vector256<double>[] scales = new Vector256<double>[ScaledFactors.BlockRows];
    private readonly ScaledFactors?[] factors = new ScaledFactors?[MostBatches];
    private readonly double[] deviances = new double[MostBatches * Width];

    /// <summary>By candidate: log σ², for the variance σ²g².</summary>
    public double[] LogScales { get; } = new double[MostBatches * Width];

    /// <summary>By candidate. They sum to 1.</summary>
    public double[] Shares { get; } = new double[MostBatches * Width];

    /// <summary>The factor of a candidate's weighted design, with the residuals as a last column.</summary>
    public Matrix FactorOf(int candidate) => FactorsOf(candidate / Width).Of(candidate % Width);

    /// <summary>Fits the problem's residuals to its design, or to a curve's tangent.</summary>
    public void Fit(CandidateFunctions candidates)
    {
        runs.Take(problem, covariate);
        bool[]? hopeful =
            p > FewCoefficients && (double)covariate.Length * p * p > CostlyFit ? Hopeful(candidates) : null;
        Array.Fill(deviances, double.PositiveInfinity);
        for (int b = 0; b < CandidateBatch.CountFor(candidates); b++)
        {
            var batch = new CandidateBatch(candidates, b);
            if (hopeful is null || hopeful.AsSpan(b * Width, batch.Count).Contains(true))
            {
                FitBatch(batch, b);
            }
        }

        // One that only shared a batch with a hopeful one counts as little as if it had not.
        for (int c = 0; c < hopeful?.Length; c++)
        {
            deviances[c] = hopeful[c] ? deviances[c] : double.PositiveInfinity;
        }

        FindShares(candidates.All.Length);
    }

    /// <summary>Each row's mean of the candidates' log variances.</summary>
    public void Average(CandidateFunctions candidates, Span<double> logVariances)
    {
        logVariances.Fill(Kernels.Dot(Shares, LogScales));
        for (int b = 0; b < CandidateBatch.CountFor(candidates); b++)
        {
            Cancellation.Check();
            var shares = Vector256.Create(Shares, b * Width);
            if (shares != Vector256<double>.Zero)
            {
                AddLogFunctions(new(candidates, b), shares, logVariances);
            }
        }
    }

    private ScaledFactors FactorsOf(int batch) => factors[batch] ??= new(p + 1);

    // The deviance is minus twice the log of the prior times the restricted likelihood.
    private void FitBatch(in CandidateBatch batch, int number)
    {
        var factor = FactorsOf(number);
        factor.Reset();
        var logBases = new LogOfProduct();
        Vector256<double> pureError = default;
        for (int start = 0; start < runs.Count; start += scales.Length)
        {
            var own = scales.AsSpan(0, Math.Min(scales.Length, runs.Count - start));
            for (int run = start; run < start + own.Length; run++)
            {
                var bases = batch.Bases(runs.Predictor[run]);
                var scale = batch.Scales(bases);
                logBases.Add(bases, runs.Sizes[run]);
                pureError += scale * scale * runs.PureErrors[run];
                own[run - start] = scale;
            }

            factor.Add(runs.Rows, start, own, block);
        }

        var halves = (batch.Power * logBases.Value) - Vector256.Log(batch.Priors);

        for (int j = 0; j < p; j++)
        {
            halves += Vector256.Log(Vector256.Abs(factor.Diagonal(j)));
        }

        double df = problem.Data.ResidualDf;
        var logScales = Vector256.Log(((factor.Diagonal(p) * factor.Diagonal(p)) + pureError) / df);
        logScales.CopyTo(LogScales, number * Width);
        ((2 * halves) + (df * logScales)).CopyTo(deviances, number * Width);
    }

    private void AddLogFunctions(in CandidateBatch batch, Vector256<double> shares, Span<double> logVariances)
    {
        for (int run = 0, row = 0; run < runs.Count; row += runs.Sizes[run], run++)
        {
            double log = 2 * batch.Power * Vector256.Dot(shares, Vector256.Log(batch.Bases(runs.Predictor[run])));
            Kernels.Shift(logVariances.Slice(row, runs.Sizes[run]), log);
        }
    }

    private void FindShares(int count)
    {
        double best = Kernels.Extremes(deviances.AsSpan(0, count)).Lowest;
        if (!double.IsFinite(best))
        {
            throw RefusalException.NotEstimable(
                "unusable-variance",
                "Some weighting fits every row exactly, so the rows cannot say how their variance changes. "
                    + "Add rows, or use method 'ols'."
            );
        }

        for (int c = 0; c < Shares.Length; c++)
        {
            Shares[c] = c < count ? Math.Max(0, Math.Exp((best - deviances[c]) / 2) - NegligibleShare) : 0;
            LogScales[c] = Shares[c] > 0 ? LogScales[c] : 0;
        }

        Kernels.Scale(Shares, 1 / Kernels.Sum(Shares));
    }

    // By the deviance with the current fit's residuals and leverages held.
    private bool[] Hopeful(CandidateFunctions candidates)
    {
        double[] leverages = WhitenedDesign.Of(problem).Leverages;
        double[] rough = Array.ConvertAll(candidates.All, Deviance);
        double best = rough.Min();
        return Array.ConvertAll(rough, deviance => !(deviance > best + HopelessDeviance));

        double Deviance(CandidateFunction function)
        {
            double[] logs = Array.ConvertAll(covariate, value =>
                2 * function.Power * candidates.LogBase(function, value)
            );
            double squares = Kernels.Dot(problem.Squares, Array.ConvertAll(logs, log => Math.Exp(-log)));
            return Kernels.Sum(logs) - Kernels.Dot(logs, leverages) + (problem.Data.ResidualDf * Math.Log(squares));
        }
    }

    /// <summary>It takes one logarithm for many factors. No floor is below 1e-6, so 48 cannot underflow.</summary>
    private struct LogOfProduct()
    {
        private const int MostFactors = 48;

        private Vector256<double> logs;
        private Vector256<double> product = Vector256<double>.One;
        private int factors;

        public readonly Vector256<double> Value => logs + Vector256.Log(product);

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public void Add(Vector256<double> factor, int times)
        {
            for (int time = 0; time < times; time++, factors++)
            {
                if (factors == MostFactors)
                {
                    logs = Value;
                    product = Vector256<double>.One;
                    factors = 0;
                }

                product *= factor;
            }
        }
    }
}

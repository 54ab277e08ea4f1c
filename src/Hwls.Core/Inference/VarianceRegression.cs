using Hwls.Core.Execution;
using Hwls.Core.Numerics;
using MathNet.Numerics;

namespace Hwls.Core.Inference;

/// <summary>
/// The model in which a row's variance is σ_i²·exp(θt), with σ_i² = τ/(χ²_γ/γ) and a normal prior on θ. For given
/// residuals its log posterior is concave in log τ and θ, so the mode follows the data without a jump.
/// </summary>
/// <param name="positions">t by row, from 0 to 1.</param>
internal sealed class VarianceRegression(Partition groups, double[] positions, (double Mean, double Variance) prior)
{
    private const int MostSteps = 100;
    private const double LongestStep = 2;

    // Steeper than this, the shares of one group would be too far apart to factor.
    private const double SteepestTrend = 25;

    private static readonly double[] Gammas = [1, 2, 4, 8, 16];

    private readonly double[] detrended = LargeArrays.Uncleared<double>(groups.Rows);
    private readonly double[] leanings = new double[groups.Count];
    private readonly double[] spreads = new double[groups.Count];
    private double[] squares = [];
    private double[] kept = [];
    private double keptPositions;
    private (double Scale, double Cross, double Trend) information;

    public double Gamma { get; private set; } = LogChiSquare.ModerateDf;

    /// <summary>log τ.</summary>
    public double LogScale { get; private set; }

    /// <summary>θ.</summary>
    public double Trend { get; private set; } = prior.Mean;

    /// <summary>Q_i, the group's squares with the trend taken out.</summary>
    public double[] Squares { get; } = new double[groups.Count];

    /// <summary>d_i, their degrees of freedom.</summary>
    public double[] Df { get; } = new double[groups.Count];

    /// <summary>Finds the mode at the current γ. It goes on reading both arrays until the next call.</summary>
    /// <param name="rowSquares">The squared residuals.</param>
    /// <param name="rowDf">One less each row's leverage; 0 leaves a row out.</param>
    public void Fit(double[] rowSquares, double[] rowDf)
    {
        squares = rowSquares;
        kept = rowDf;
        groups.Sum(kept, Df);
        keptPositions = Kernels.Dot(kept, positions);
        Detrend();
        LogScale = Math.Log(Kernels.Sum(Squares) / Kernels.Sum(Df));
        Climb(Gamma, movesTrend: true);
    }

    /// <summary>
    /// Takes the posterior mean of log γ over a few values that are equally likely, and finds the mode there.
    /// </summary>
    public void EstimateGamma()
    {
        // Many groups have few sizes, and leverages that do not matter.
        var counts = Df.CountBy(df => groups.Count > 1000 ? Math.Round(df, 1) : df).ToArray();
        double[] logs = Array.ConvertAll(Gammas, gamma => LogEvidence(gamma, counts));
        double best = logs.Max();
        double[] shares = Array.ConvertAll(logs, log => Math.Exp(log - best));
        Gamma = Math.Exp(Kernels.Dot(shares, Array.ConvertAll(Gammas, Math.Log)) / Kernels.Sum(shares));

        Climb(Gamma, movesTrend: true);
        ExpectInformation();
    }

    /// <summary>A group's score for its own log τ, and the information in it.</summary>
    public (double Score, double Information) OfGroup(int group)
    {
        double df = Df[group];
        double own = Squares[group] / (Squares[group] + (Gamma * Math.Exp(LogScale)));
        return ((((df + Gamma) * own) - df) / 2, df * Gamma / (2 * (df + Gamma + 2)));
    }

    /// <summary>The posterior variance of log τ + θt.</summary>
    public double Uncertainty(double position)
    {
        var (scale, cross, trend) = information;
        return (trend - (2 * position * cross) + (position * position * scale)) / ((scale * trend) - (cross * cross));
    }

    /// <summary>That of θ.</summary>
    public double TrendUncertainty =>
        information.Scale / ((information.Scale * information.Trend) - (information.Cross * information.Cross));

    // By Laplace's method in log τ, with θ held.
    private double LogEvidence(double gamma, KeyValuePair<double, int>[] counts)
    {
        double curvature = Climb(gamma, movesTrend: false);
        double scale = gamma * Math.Exp(LogScale);
        double sum = -Math.Log(curvature) / 2;
        for (int i = 0; i < Df.Length; i++)
        {
            sum -= (Df[i] + gamma) * Math.Log(1 + (Squares[i] / scale)) / 2;
        }

        sum -= Kernels.Sum(Df) * Math.Log(scale) / 2;
        sum -= Df.Length * SpecialFunctions.GammaLn(gamma / 2);
        return sum + counts.Sum(each => each.Value * SpecialFunctions.GammaLn((each.Key + gamma) / 2));
    }

    // Newton's method. It returns the curvature in log τ.
    private double Climb(double gamma, bool movesTrend)
    {
        double longest = LongestStep;
        (double Scale, double Trend) last = default;
        for (int taken = 0; ; taken++)
        {
            Cancellation.Check();
            var (score, curvature) = Differentiate(gamma);
            double determinant = (curvature.Scale * curvature.Trend) - (curvature.Cross * curvature.Cross);
            double ofTrend = ((curvature.Scale * score.Trend) - (curvature.Cross * score.Scale)) / determinant;
            ofTrend = movesTrend ? Math.Clamp(Trend + ofTrend, -SteepestTrend, SteepestTrend) - Trend : 0;
            double ofScale = (score.Scale - (curvature.Cross * ofTrend)) / curvature.Scale;
            double length = Math.Max(Math.Abs(ofScale), Math.Abs(ofTrend));
            if (!(length > 1e-6) || taken == MostSteps)
            {
                return curvature.Scale;
            }

            // A step that overshot the ridge must not be retraced for ever.
            bool overshot = (last.Scale * score.Scale) + (last.Trend * score.Trend) < 0;
            longest *= overshot && length > longest ? 0.5 : 1;
            double share = Math.Min(1, longest / length);
            last = (share * ofScale, share * ofTrend);
            LogScale += last.Scale;
            Trend += last.Trend;
            if (last.Trend != 0)
            {
                Detrend();
            }
        }
    }

    private ((double Scale, double Trend) Score, (double Scale, double Cross, double Trend) Curvature) Differentiate(
        double gamma
    )
    {
        double scale = gamma * Math.Exp(LogScale);
        (double Scale, double Trend) score = (
            -Kernels.Sum(Df) / 2,
            (-keptPositions / 2) - ((Trend - prior.Mean) / prior.Variance)
        );
        (double Scale, double Cross, double Trend) curvature = (1e-12, 0, 1 / prior.Variance);
        for (int i = 0; i < Df.Length; i++)
        {
            double own = Squares[i] / (Squares[i] + scale);
            double pull = (Df[i] + gamma) * own / 2;
            double stiffness = pull * (1 - own);
            score.Scale += pull;
            score.Trend += pull * leanings[i];
            curvature.Scale += stiffness;
            curvature.Cross += stiffness * leanings[i];
            curvature.Trend += (stiffness * leanings[i] * leanings[i]) + (pull * spreads[i]);
        }

        return (score, curvature);
    }

    // Also the mean and the variance of the positions, weighted by those squares.
    private void Detrend()
    {
        Cores.Spread(groups.Count, groups.Rows, (_, first, end) =>
        {
            Range rows = groups.Start(first)..groups.Start(end);
            var own = detrended.AsSpan(rows);
            Kernels.Exp(own, -Trend, positions.AsSpan(rows));
            Kernels.Multiply(own, own, squares.AsSpan(rows));
            for (int i = first; i < end; i++)
            {
                (Squares[i], leanings[i], spreads[i]) = MomentsOf(i, detrended);
            }
        });
    }

    // That of a multivariate t: Lange, Little and Taylor (1989).
    private void ExpectInformation()
    {
        information = (0, 0, 1 / prior.Variance);
        for (int i = 0; i < Df.Length; i++)
        {
            var (df, centre, spread) = MomentsOf(i, kept);
            double ofLevel = OfGroup(i).Information;
            information.Scale += ofLevel;
            information.Cross += ofLevel * centre;
            information.Trend += (ofLevel * centre * centre) + (df * spread * (df + Gamma) / (2 * (df + Gamma + 2)));
        }
    }

    private (double Total, double Mean, double Variance) MomentsOf(int group, double[] weights)
    {
        double total = 0;
        double first = 0;
        double second = 0;
        for (int row = groups.Start(group), end = row + groups.Size(group); row < end; row++)
        {
            double weight = weights[row];
            total += weight;
            first += weight * positions[row];
            second += weight * positions[row] * positions[row];
        }

        double mean = total > 0 ? first / total : 0;
        return (total, mean, total > 0 ? Math.Max(0, (second / total) - (mean * mean)) : 0);
    }
}

using Hwls.Core.Numerics;

namespace Hwls.Core.Inference;

/// <summary>
/// The model σ_i² = τ_i/(χ²_γ/γ), with log τ_i an offset plus a regression on some features. The first feature is the
/// constant, and the others' slopes have independent standard normal priors.
/// </summary>
internal sealed class VarianceRegression(Matrix features)
{
    private const int NewtonSteps = 3;

    // What is expected of the variance of log σ_i² about the trend, and how sure that is.
    private const double UsualSpread = 0.645;
    private const double DoubtOfSpread = 1.5;

    private static readonly LogChiSquare.Inverse Gammas = new(1, 10);

    private readonly Matrix factor = new(features.Columns, features.Columns);
    private readonly double[] slopes = new double[features.Columns];
    private readonly double[] step = new double[features.Columns];
    private readonly double[] information = new double[features.Rows];
    private readonly double[] scores = new double[features.Rows];
    private readonly double[] scratch = new double[features.Rows];

    public double Gamma { get; private set; }

    /// <summary>log τ_i.</summary>
    public double[] LogScales { get; } = new double[features.Rows];

    public ReadOnlySpan<double> Slopes => slopes;

    /// <summary>Finds the posterior mode. A group without degrees of freedom takes no part.</summary>
    public void Fit(GroupResiduals groups, ReadOnlySpan<double> offsets, double? gamma = null)
    {
        StartFromLogs(groups, offsets, gamma);
        for (int round = 0; round < NewtonSteps; round++)
        {
            Differentiate(groups, observed: true);
            Advance(offsets);
        }

        Differentiate(groups, observed: false);
        Factorise();
    }

    /// <summary>The posterior variance of log τ at a point with these features.</summary>
    public double Uncertainty(ReadOnlySpan<double> point)
    {
        Span<double> whitened = stackalloc double[point.Length];
        point.CopyTo(whitened);
        Triangular.SolveTransposed(factor, whitened);
        return Kernels.SumOfSquares(whitened);
    }

    /// <summary>log τ_i and its variance, as the other groups alone would give them.</summary>
    public (double LogScale, double Uncertainty) WithoutGroup(int group)
    {
        Span<double> point = stackalloc double[features.Columns];
        for (int j = 0; j < point.Length; j++)
        {
            point[j] = features[group, j];
        }

        double uncertainty = 1 / Math.Max((1 / Uncertainty(point)) - information[group], 1e-3);
        return (LogScales[group] - (Math.Min(uncertainty, 10) * scores[group]), uncertainty);
    }

    // Hooper (3.3): a regression of the log mean squares, whose scatter gives γ.
    private void StartFromLogs(GroupResiduals groups, ReadOnlySpan<double> offsets, double? gamma)
    {
        double[] logs = LogScales;
        Span<double> targets = scores;
        for (int i = 0; i < logs.Length; i++)
        {
            int size = groups.Sizes.Size(i);
            bool informs = groups.Df[i] > 0;
            information[i] = LogChiSquare.TrendWeight(size) * groups.Df[i] / size;
            targets[i] = informs
                ? Math.Log((groups.Squares[i] / groups.Df[i]) + groups.Floors[i])
                    - LogChiSquare.OfSize(size).Mean
                    - offsets[i]
                : 0;
        }

        Factorise();
        Kernels.Multiply(scratch, targets, information);
        features.ApplyTransposed(scratch, slopes);
        Triangular.SolveSymmetric(factor, slopes);
        features.Apply(slopes, logs);
        Kernels.AddScaled(targets, -1, logs);
        Gamma = gamma ?? GammaFrom(groups, targets);
        slopes[0] += LogChiSquare.Mean(Gamma);
        Evaluate(offsets);
    }

    // A few small groups say little of the spread, so its estimate is averaged with the usual one.
    private double GammaFrom(GroupResiduals groups, ReadOnlySpan<double> residuals)
    {
        double count = 0;
        double squares = 0;
        double noise = 0;
        for (int i = 0; i < residuals.Length; i++)
        {
            if (groups.Df[i] > 0)
            {
                count++;
                squares += residuals[i] * residuals[i];
                noise += LogChiSquare.OfSize(groups.Sizes.Size(i)).Variance;
            }
        }

        double df = count - FittedDf();
        if (df < 0.5)
        {
            return Gammas.DfWith(UsualSpread);
        }

        double total = (noise / count) + UsualSpread;
        double trust = DoubtOfSpread / (DoubtOfSpread + (3 * total * total / df));
        return Gammas.DfWith(UsualSpread + (trust * ((squares / df) - total)));
    }

    // The trace of the hat matrix: each slope counts for as much as the data, and not its prior, decide it.
    private double FittedDf()
    {
        double df = slopes.Length;
        for (int j = 1; j < slopes.Length; j++)
        {
            Array.Clear(step);
            step[j] = 1;
            df -= Uncertainty(step);
        }

        return df;
    }

    // S_i/τ_i is df_i times an F on df_i and γ. The larger of the two informations keeps a step from overshooting.
    private void Differentiate(GroupResiduals groups, bool observed)
    {
        for (int i = 0; i < scores.Length; i++)
        {
            double df = groups.Df[i];
            double own = df > 0 ? groups.Squares[i] / (groups.Squares[i] + (Gamma * Math.Exp(LogScales[i]))) : 0;
            double expected = df * Gamma / (2 * (df + Gamma + 2));
            scores[i] = (((df + Gamma) * own) - df) / 2;
            information[i] = observed ? Math.Max(expected, (df + Gamma) * own * (1 - own) / 2) : expected;
        }
    }

    private void Advance(ReadOnlySpan<double> offsets)
    {
        Factorise();
        features.ApplyTransposed(scores, step);
        Kernels.AddScaled(step.AsSpan(1), -1, slopes.AsSpan(1));
        Triangular.SolveSymmetric(factor, step);
        Kernels.AddScaled(slopes, 1, step);
        Evaluate(offsets);
    }

    private void Evaluate(ReadOnlySpan<double> offsets)
    {
        offsets.CopyTo(LogScales);
        features.AddApplied(slopes, 1, LogScales);
    }

    private void Factorise()
    {
        factor.SetCrossProduct(features, information, scratch);
        for (int j = 1; j < factor.Columns; j++)
        {
            factor[j, j] += 1;
        }

        Triangular.TryCholesky(factor);
    }
}

/// <summary>
/// Each group's residual squares with their degrees of freedom, and the least mean square that a logarithm is taken of.
/// </summary>
internal sealed record GroupResiduals(Partition Sizes)
{
    public double[] Squares { get; } = new double[Sizes.Count];

    public double[] Df { get; } = new double[Sizes.Count];

    public double[] Floors { get; } = new double[Sizes.Count];
}

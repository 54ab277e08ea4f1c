using System.Runtime.CompilerServices;
using Hwls.Core.Estimators;
using Hwls.Core.Numerics;
using Hwls.Core.Resampling.Lanes.Problems;

namespace Hwls.Core.Resampling.Lanes.Rules;

/// <summary>The <see cref="VariancePrior"/>, in every lane at once.</summary>
internal sealed class LanePrior<T>
    where T : unmanaged, ILanes<T>
{
    private readonly LaneProblem<T> problem;
    private readonly bool followsMean;
    private readonly LogChiSquare.Inverse gammas;
    private readonly LaneRegression<T>? regression;
    private readonly (int Index, double Reciprocal, double LogMean, double LogVariance)[] informative;

    // By group, and 0 for one that does not inform the prior: its count, and that times its log v_i and σ²(n_i).
    private readonly LaneArray<T> counts;
    private readonly LaneArray<T> logs;
    private readonly LaneArray<T> noises;

    private readonly LaneArray<T> meanSquares;
    private readonly LaneArray<T> drawnMeanSquares;
    private readonly LaneArray<T> slopes;

    /// <param name="df">By group; 0 if its squares say nothing. Where groups are drawn, none may be 0.</param>
    public LanePrior(LaneProblem<T> problem, EmpiricalBayes options, int[] df)
    {
        this.problem = problem;
        followsMean = options.VarianceModel == PriorModel.PowerOfMean;
        gammas = new(options.GammaBounds.Lower, options.GammaBounds.Upper);
        int columns = followsMean ? 1 : options.VarianceColumns.Count;
        regression = columns == 0 ? null : new(df.Length, columns, followsMean);
        foreach (var (j, name) in options.VarianceColumns.Index())
        {
            regression?.Fill(j, problem.Design.Data.GroupMeans(name));
        }

        informative =
        [
            .. from i in Enumerable.Range(0, df.Length)
            where df[i] > 0
            let moments = LogChiSquare.OfSize(df[i])
            select (i, 1.0 / df[i], moments.Mean, moments.Variance),
        ];
        counts = problem.Drawn?.Counts ?? LaneArray<T>.Of(df.Select(each => each > 0 ? 1.0 : 0));
        logs = new(df.Length);
        noises = new(df.Length);
        meanSquares = new(informative.Length);
        drawnMeanSquares = problem.Drawn is null ? meanSquares : new(df.Length);
        slopes = new(columns);
        Trend = LaneArray<T>.Filled(df.Length, 1);
    }

    public T Gamma { get; private set; }

    /// <summary>τ, at the centre of any trend.</summary>
    public T Scale { get; private set; }

    /// <summary>1/(γτ).</summary>
    public T Unit { get; private set; }

    /// <summary>τ_i/τ.</summary>
    public LaneArray<T> Trend { get; }

    [MethodImpl(MethodImplOptions.NoInlining)]
    public void Estimate(ReadOnlySpan<T> squares)
    {
        T median = MedianMeanSquare(squares);
        problem.Require(median > problem.RoundingFloor);
        var (sum, sumOfSquares) = TakeLogs(squares, 1 / median);
        double count = informative.Length;
        T mean = sum * (1 / count);
        T excess = sumOfSquares - (sum * mean) - (LaneMath.Sum(noises.Span) * (1 - (1 / count)));
        if (regression is not null)
        {
            excess -= FitTrend(regression);
        }

        double spare = count - 1 - (regression?.Columns ?? 0);
        Gamma = gammas.DfWith(spare > 0 ? excess * (1 / spare) : default);
        Scale = median * T.Exp(mean + LogChiSquare.Mean(Gamma));
        Unit = 1 / (Gamma * Scale);
    }

    private T MedianMeanSquare(ReadOnlySpan<T> squares)
    {
        Span<T> values = meanSquares.Span;
        for (int t = 0; t < informative.Length; t++)
        {
            values[t] = T.Max(squares[informative[t].Index] * informative[t].Reciprocal, 0);
        }

        if (problem.Drawn is { } drawn)
        {
            RequireNoneSaturated(values);
            drawn.Gather(meanSquares, drawnMeanSquares);
        }

        return LaneMath.Median(drawnMeanSquares.Span);
    }

    // Without the groups that were not drawn, a small one may have coefficients to itself.
    private void RequireNoneSaturated(ReadOnlySpan<T> values)
    {
        for (int i = 0; i < values.Length; i++)
        {
            if (problem.Sizes[i] <= problem.CoefficientCount)
            {
                problem.Require((values[i] > problem.RoundingFloor) | T.IsZero(counts.Span[i]));
            }
        }
    }

    // Logarithms are taken relative to the median, so that their squares can be summed in one pass.
    [MethodImpl(MethodImplOptions.NoInlining)]
    private (T Sum, T SumOfSquares) TakeLogs(ReadOnlySpan<T> squares, T unit)
    {
        ReadOnlySpan<T> times = counts.Span;
        Span<T> counted = logs.Span;
        Span<T> noise = noises.Span;
        T offset = VariancePrior.OffsetShare;
        T sum = default;
        T sumOfSquares = default;
        foreach (var (i, reciprocal, logMean, logVariance) in informative)
        {
            T z = LaneMath.LogOfPositive((squares[i] * reciprocal * unit) + offset) - logMean;
            T weighted = times[i] * z;
            counted[i] = weighted;
            noise[i] = times[i] * logVariance;
            sum += weighted;
            sumOfSquares += weighted * z;
        }

        return (sum, sumOfSquares);
    }

    // Returns the squares that the trend explains, beyond those that it would explain of the noise.
    private T FitTrend(LaneRegression<T> regression)
    {
        if (followsMean)
        {
            TakeLogMeans(regression.Column(0));
        }

        problem.Require(regression.Factorise(counts.Span, informative.Length));
        T explained = regression.Fit(logs.Span, slopes.Span);
        Span<T> trend = Trend.Span;
        regression.Predict(slopes.Span, regression.Means, trend);
        problem.Require(LaneMath.TryExponentiate(trend));
        return explained - regression.SumLeverages(noises.Span);
    }

    private void TakeLogMeans(Span<T> means)
    {
        problem.Means(means);
        ReadOnlySpan<T> times = problem.Counts.Span;
        T largest = default;
        for (int i = 0; i < means.Length; i++)
        {
            largest = T.Max(largest, means[i] & ~T.IsZero(times[i]));
        }

        problem.Require(largest > 0);
        T floor = largest * VariancePrior.MeanFloorShare;
        foreach (ref T mean in means)
        {
            mean = LaneMath.LogOfPositive(T.Max(mean, floor));
        }
    }
}

using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Hwls.Core.Estimators;
using Hwls.Core.Numerics;
using Hwls.Core.Resampling.Lanes.Problems;

namespace Hwls.Core.Resampling.Lanes.Rules;

/// <summary>The <see cref="VariancePrior"/>, in every lane at once.</summary>
internal sealed class LanePrior
{
    private readonly LaneProblem problem;
    private readonly bool followsMean;
    private readonly LogChiSquare.Inverse gammas;
    private readonly LaneRegression? regression;
    private readonly (int Index, double Reciprocal, double LogMean, double LogVariance)[] informative;

    // By group, and 0 for one that does not inform the prior: its count, and that times its log v_i and σ²(n_i).
    private readonly LaneArray counts;
    private readonly LaneArray logs;
    private readonly LaneArray noises;

    private readonly LaneArray meanSquares;
    private readonly LaneArray drawnMeanSquares;
    private readonly LaneArray slopes;

    /// <param name="df">By group; 0 if its squares say nothing. Where groups are drawn, none may be 0.</param>
    public LanePrior(LaneProblem problem, EmpiricalBayes options, int[] df)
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
        counts = problem.Drawn?.Counts ?? LaneArray.Of(df.Select(each => each > 0 ? 1.0 : 0));
        logs = new(df.Length);
        noises = new(df.Length);
        meanSquares = new(informative.Length);
        drawnMeanSquares = problem.Drawn is null ? meanSquares : new(df.Length);
        slopes = new(columns);
        Trend = LaneArray.Filled(df.Length, 1);
    }

    public Lane Gamma { get; private set; }

    /// <summary>τ, at the centre of any trend.</summary>
    public Lane Scale { get; private set; }

    /// <summary>1/(γτ).</summary>
    public Lane Unit { get; private set; }

    /// <summary>τ_i/τ.</summary>
    public LaneArray Trend { get; }

    [MethodImpl(MethodImplOptions.NoInlining)]
    public void Estimate(ReadOnlySpan<Lane> squares)
    {
        Lane median = MedianMeanSquare(squares);
        problem.Require(Vector512.GreaterThan(median, problem.RoundingFloor));
        var (sum, sumOfSquares) = TakeLogs(squares, Lane.One / median);
        double count = informative.Length;
        Lane mean = sum * (1 / count);
        Lane excess = sumOfSquares - (sum * mean) - (LaneMath.Sum(noises.Span) * (1 - (1 / count)));
        if (regression is not null)
        {
            excess -= FitTrend(regression);
        }

        double spare = count - 1 - (regression?.Columns ?? 0);
        Gamma = gammas.DfWith(spare > 0 ? excess * (1 / spare) : default);
        Scale = median * Vector512.Exp(mean + LogChiSquare.Mean(Gamma));
        Unit = Lane.One / (Gamma * Scale);
    }

    private Lane MedianMeanSquare(ReadOnlySpan<Lane> squares)
    {
        Span<Lane> values = meanSquares.Span;
        for (int t = 0; t < informative.Length; t++)
        {
            values[t] = Vector512.MaxNative(squares[informative[t].Index] * informative[t].Reciprocal, default);
        }

        if (problem.Drawn is { } drawn)
        {
            RequireNoneSaturated(values);
            drawn.Gather(meanSquares, drawnMeanSquares);
        }

        return LaneMath.Median(drawnMeanSquares.Span);
    }

    // Without the groups that were not drawn, a small one may have coefficients to itself.
    private void RequireNoneSaturated(ReadOnlySpan<Lane> values)
    {
        for (int i = 0; i < values.Length; i++)
        {
            if (problem.Sizes[i] <= problem.Order)
            {
                problem.Require(
                    Vector512.GreaterThan(values[i], problem.RoundingFloor) | Vector512.IsZero(counts.Span[i])
                );
            }
        }
    }

    // Logarithms are taken relative to the median, so that their squares can be summed in one pass.
    [MethodImpl(MethodImplOptions.NoInlining)]
    private (Lane Sum, Lane SumOfSquares) TakeLogs(ReadOnlySpan<Lane> squares, Lane unit)
    {
        ReadOnlySpan<Lane> times = counts.Span;
        Span<Lane> counted = logs.Span;
        Span<Lane> noise = noises.Span;
        Lane offset = Vector512.Create(VariancePrior.OffsetShare);
        Lane sum = default;
        Lane sumOfSquares = default;
        foreach (var (i, reciprocal, logMean, logVariance) in informative)
        {
            Lane z = LaneMath.LogOfPositive((squares[i] * reciprocal * unit) + offset) - Vector512.Create(logMean);
            Lane weighted = times[i] * z;
            counted[i] = weighted;
            noise[i] = times[i] * logVariance;
            sum += weighted;
            sumOfSquares += weighted * z;
        }

        return (sum, sumOfSquares);
    }

    // Returns the squares that the trend explains, beyond those that it would explain of the noise.
    private Lane FitTrend(LaneRegression regression)
    {
        if (followsMean)
        {
            TakeLogMeans(regression.Column(0));
        }

        problem.Require(regression.Factorise(counts.Span, Vector512.Create((double)informative.Length)));
        Lane explained = regression.Fit(logs.Span, slopes.Span);
        Span<Lane> trend = Trend.Span;
        regression.Predict(slopes.Span, regression.Means, trend);
        problem.Require(LaneMath.TryExponentiate(trend));
        return explained - regression.SumLeverages(noises.Span);
    }

    private void TakeLogMeans(Span<Lane> means)
    {
        problem.Means(means);
        ReadOnlySpan<Lane> times = problem.Counts.Span;
        Lane largest = default;
        for (int i = 0; i < means.Length; i++)
        {
            largest = Vector512.MaxNative(largest, Vector512.AndNot(means[i], Vector512.IsZero(times[i])));
        }

        problem.Require(Vector512.GreaterThan(largest, default));
        Lane floor = largest * VariancePrior.MeanFloorShare;
        foreach (ref Lane mean in means)
        {
            mean = LaneMath.LogOfPositive(Vector512.MaxNative(mean, floor));
        }
    }
}

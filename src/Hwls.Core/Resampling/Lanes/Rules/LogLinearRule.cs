using System.Runtime.Intrinsics;
using Hwls.Core.Estimators;
using Hwls.Core.Estimators.VarianceFunctions;
using Hwls.Core.Execution;
using Hwls.Core.Numerics;
using Hwls.Core.Resampling.Lanes.Problems;

namespace Hwls.Core.Resampling.Lanes.Rules;

/// <summary>
/// Row weights exp(θ'u)/σ², with u the means, their logarithms or columns. The pseudo-likelihood is convex in θ, so
/// Newton's method may start from the θ of the typical weights.
/// </summary>
internal sealed class LogLinearRule : LaneRule
{
    private const int MostSteps = 50;

    // A squared step, in standard errors of θ.
    private const double NegligibleStep = 1e-16;

    // A mean this small beside the largest may be 0 but for rounding.
    private const double LeastMeanShare = 1e-10;

    private readonly LaneProblem problem;
    private readonly bool followsMean;
    private readonly bool takesLogs;
    private readonly bool isHeld;
    private readonly LaneRegression regression;
    private readonly LaneArray theta;
    private readonly LaneArray step;
    private readonly LaneArray centres;
    private readonly LaneArray typicalLogs;
    private readonly LaneArray shares;
    private readonly LaneArray scratch;

    public LogLinearRule(LaneProblem problem, GeneralisedLeastSquares options)
        : base(
            options.Steps ?? options.Convergence.MaxIterations,
            options.Steps is null ? options.Convergence.Tolerance : null
        )
    {
        this.problem = problem;
        var sources = options.Of is { } column ? [column] : options.VarianceColumns;
        var names = LogLinearShape.NamesFor(options);
        followsMean = sources.Count == 0;
        takesLogs = options.VarianceFunction == VarianceFunction.Power;
        isHeld = options.Fixed.Count > 0;
        regression = new(problem.Sizes.Length, names.Count, takesLogs);
        foreach (var (j, source) in sources.Index())
        {
            double[] values = problem.Design.Data.Covariate(source);
            regression.Fill(j, takesLogs ? Array.ConvertAll(values, value => Math.Log(Math.Abs(value))) : values);
        }

        double multiplier = LogLinearShape.Multiplier(options);
        theta = LaneArray.Of(names.Select(name => -multiplier * options.Fixed.GetValueOrDefault(name)));
        step = new(names.Count);
        centres = new(names.Count);
        typicalLogs = LaneArray.Of(problem.Design.TypicalWeights.Select(weight => Math.Log(weight)));
        shares = new(problem.Sizes.Length);
        scratch = new(problem.Sizes.Length);
    }

    public override void Reweight(int pass, Lane moving)
    {
        if (pass == GeneralisedLeastSquares.UndampedCycles)
        {
            problem.Require(~moving);
        }

        if (followsMean)
        {
            TakeMeans(regression.Column(0));
        }

        problem.Require(regression.Factorise(problem.Counts.Span, problem.RowCount));
        regression.Means.CopyTo(centres.Span);
        if (pass == 0 && !isHeld)
        {
            StartFromTypical();
        }

        Lane total = Evaluate();
        Lane open = isHeld ? default : moving;
        for (int taken = 0; Vector512.AnyWhereAllBitsSet(open); taken++)
        {
            Cancellation.Check();
            open = Advance(open, total);
            problem.Require(taken < MostSteps ? Lane.AllBitsSet : ~open);
            total = Vector512.AnyWhereAllBitsSet(open) ? Evaluate() : total;
        }

        Lane precision = problem.RowCount / total;
        foreach (ref Lane weight in problem.Weights.Span)
        {
            weight *= precision;
        }
    }

    private void TakeMeans(Span<Lane> features)
    {
        problem.Means(features);
        if (!takesLogs)
        {
            return;
        }

        Lane least = Vector512.Abs(features[0]);
        Lane largest = least;
        foreach (ref Lane feature in features)
        {
            Lane size = Vector512.Abs(feature);
            least = Vector512.MinNative(least, size);
            largest = Vector512.MaxNative(largest, size);
            feature = LaneMath.LogOfPositive(size);
        }

        problem.Require(Vector512.GreaterThan(least, largest * LeastMeanShare));
    }

    private void StartFromTypical()
    {
        ReadOnlySpan<Lane> counts = problem.Counts.Span;
        Span<Lane> counted = scratch.Span;
        for (int row = 0; row < counted.Length; row++)
        {
            counted[row] = counts[row] * typicalLogs.Span[row];
        }

        regression.Fit(counted, theta.Span);
    }

    // Sets the weights but for σ², and returns the sum of the shares, which are the weighted squares.
    private Lane Evaluate()
    {
        ReadOnlySpan<Lane> counts = problem.Counts.Span;
        ReadOnlySpan<Lane> squares = problem.Squares.Span;
        Span<Lane> weights = problem.Weights.Span;
        Span<Lane> share = shares.Span;
        regression.Predict(theta.Span, centres.Span, weights);
        problem.Require(LaneMath.TryExponentiate(weights));
        Lane total = default;
        for (int row = 0; row < share.Length; row++)
        {
            share[row] = counts[row] * weights[row] * Vector512.MaxNative(squares[row], default);
            total += share[row];
        }

        return total;
    }

    // One Newton step. Returns the lanes that took it.
    private Lane Advance(Lane open, Lane total)
    {
        Span<Lane> changes = scratch.Span;
        problem.Require(~open | regression.Factorise(shares.Span, total));
        Lane meanShare = total / problem.RowCount;
        Lane length = regression.Fit(problem.Counts.Span, step.Span) * meanShare;
        open &= problem.Sound & Vector512.GreaterThan(length, Vector512.Create(NegligibleStep));

        // A step that changes the log weights over a range r is sure to help once it is shortened by 2/(2 + r).
        regression.Predict(step.Span, centres.Span, changes);
        Lane least = default;
        Lane most = default;
        foreach (var change in changes)
        {
            least = Vector512.MinNative(least, change);
            most = Vector512.MaxNative(most, change);
        }

        Lane stride = meanShare / (Lane.One + ((most - least) * meanShare * 0.5));
        for (int t = 0; t < regression.Columns; t++)
        {
            theta.Span[t] += (stride * step.Span[t]) & open;
        }

        return open;
    }
}

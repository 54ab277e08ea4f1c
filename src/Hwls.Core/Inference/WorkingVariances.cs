using Hwls.Core.Execution;
using Hwls.Core.Models;
using Hwls.Core.Numerics;

namespace Hwls.Core.Inference;

/// <summary>
/// Group variances shrunk towards a log-linear trend in the groups' mean predictors, which is itself shrunk by its F ratio.
/// They only shape the small-sample corrections, so the errors stay valid in large samples whatever the true variances.
/// </summary>
internal sealed class WorkingVariances
{
    // Keeps a residual that is nearly 0 by chance from dragging the trend.
    private const double FloorShare = 0.01;

    private readonly WhitenedDesign design;
    private readonly double[] rootPrecisions, logMeans, logs, trend;

    // Orthonormal, once each group is scaled by its root precision; the first is the constant.
    private readonly List<double[]> directions = [];
    private readonly int informative;

    public WorkingVariances(WhitenedDesign design)
    {
        this.design = design;
        var groups = design.Groups;
        (rootPrecisions, logMeans, logs, trend) = (new double[groups.Count], new double[groups.Count], new double[groups.Count], new double[groups.Count]);
        for (int i = 0; i < groups.Count; i++)
        {
            (logMeans[i], rootPrecisions[i]) = (LogChiSquare.OfSize(groups.Size(i)).Mean, design.IsSaturated(i) ? 0 : Math.Sqrt(LogChiSquare.TrendWeight(groups.Size(i))));
            informative += design.IsSaturated(i) ? 0 : 1;
        }

        AddDirection([.. rootPrecisions], 0);

        // The basis has unit columns, so what is left of one after the others can be judged absolutely.
        double negligible = 1e-14 * Kernels.SumOfSquares(rootPrecisions) / groups.Rows;
        for (int j = 0; j < design.Order && directions.Count < informative; j++)
        {
            double[] column = new double[groups.Count];
            groups.Average(design.Design.Design.Rows.Column(j), column);
            Kernels.Multiply(column, column, rootPrecisions);
            AddDirection(column, negligible);
        }
    }

    /// <summary>Each group's working variance, times its weight.</summary>
    public void Estimate(WeightedProblem problem, double priorDf, Span<double> variances)
    {
        double floor = FloorShare * Kernels.Dot(problem.Weights, problem.Squares) / problem.Data.ResidualDf;
        for (int i = 0; i < logs.Length; i++)
        {
            logs[i] = rootPrecisions[i] == 0 ? 0 : rootPrecisions[i] * (Math.Log((problem.Squares[i] / ResidualDf(i)) + (floor / problem.Weights[i])) - logMeans[i]);
        }

        double level = Kernels.Dot(logs, directions[0]), explained = 0;
        Kernels.AddScaled(logs, -level, directions[0]);
        Array.Clear(trend);
        for (int d = 1; d < directions.Count; d++)
        {
            double slope = Kernels.Dot(logs, directions[d]);
            Kernels.AddScaled(trend, slope, directions[d]);
            explained += slope * slope;
        }

        double ratio = explained / (directions.Count - 1) / ((Kernels.SumOfSquares(logs) - explained) / (informative - directions.Count));
        double kept = directions.Count < informative && Math.Abs(ratio) > 1 ? 1 - (1 / Math.Abs(ratio)) : 0;
        double centre = (level / Math.Sqrt(Kernels.SumOfSquares(rootPrecisions))) + LogChiSquare.Mean(priorDf);
        for (int i = 0; i < logs.Length; i++)
        {
            double scale = Math.Exp(centre + (rootPrecisions[i] == 0 ? 0 : kept * trend[i] / rootPrecisions[i]));
            variances[i] = problem.Weights[i] * (problem.Squares[i] + (priorDf * scale)) / (ResidualDf(i) + priorDf);
        }
    }

    private double ResidualDf(int group) => design.Groups.Size(group) - design.Leverages[group];

    private void AddDirection(double[] column, double negligible)
    {
        Cancellation.Check();
        directions.ForEach(earlier => Kernels.AddScaled(column, -Kernels.Dot(column, earlier), earlier));
        if (Kernels.SumOfSquares(column) is var squares && squares > negligible)
        {
            Kernels.Scale(column, 1 / Math.Sqrt(squares));
            directions.Add(column);
        }
    }
}

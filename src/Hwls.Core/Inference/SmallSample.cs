using Hwls.Core.Execution;
using Hwls.Core.Models;
using Hwls.Core.Numerics;

namespace Hwls.Core.Inference;

/// <summary>
/// What makes a sandwich <c>corrected</c>. Under smoothed working variances it finds how much each group's residuals
/// shrink, and how much the whole estimate would vary; docs/intervals.md has the equations. Variances here are times
/// w_i.
/// </summary>
internal sealed class SmallSample(IWeightedFit fit, WhitenedDesign design, Influence influence, WorkingVariances? given)
{
    // Both formulas are first-order ones, which must not be followed to a pole.
    private const double LeastShareOfUsualDf = 0.25;
    private const double LeastCurvature = 0.5;

    private readonly double[] working = new double[design.Groups.Count];
    private readonly double[] groupDf = new double[design.Groups.Count];
    private readonly double[] borrowed = new double[design.Groups.Count];
    private readonly double[] shares = new double[design.Groups.Count];
    private readonly double[] bySummary = new double[design.Summaries.Rows];
    private readonly Matrix workingCovariance = new(design.CoefficientCount, design.CoefficientCount);
    private WorkingVariances? errors;

    public WorkingVariances Errors => errors ?? throw new InvalidOperationException("No fit has been followed.");

    /// <summary>The influence rows, with each row of a group counted by its share of the variance.</summary>
    public Matrix Rows { get; private set; } = influence.Rows;

    /// <summary>The same of the design's own rows; null where the shares are equal.</summary>
    public Matrix? SharedSummaries { get; private set; }

    /// <summary>The first step, which the influence rows need.</summary>
    public void ModelErrors()
    {
        errors = given ?? WorkingVariances.Of(fit, design);
        SharedSummaries = errors.Shares?.Apply(design.Summaries);
    }

    public void Update(Span<double> meanSquares)
    {
        var problem = fit.Problem;
        var errors = Errors;
        for (int i = 0; i < working.Length; i++)
        {
            (working[i], groupDf[i]) = errors.OfGroup(i).Times(problem.Weights[i]);
        }
        ShareRows();
        influence.CrossProduct(Rows, working, workingCovariance);
        design.Traces(workingCovariance, meanSquares);
        for (int i = 0; i < working.Length; i++)
        {
            if (design.IsSaturated(i))
            {
                meanSquares[i] = working[i];

                borrowed[i] = 1;
                continue;
            }

            // E S_i = σ_i²(n_i − 2 tr(L_i G_i)) + tr(G_i V): the fit follows the group's own errors, and brings it the
            // others'.
            double size = design.Groups.Size(i);
            double leverage = design.Leverages[i];
            double residualDf = size - leverage;
            double expected = size - (2 * shares[i]) + (meanSquares[i] / working[i]);
            double own = problem.Weights[i] * problem.Squares[i] / Math.Max(expected, LeastShareOfUsualDf * residualDf);
            double ownDf = residualDf * (errors.Shares?.Evenness(i) ?? 1);

            // Shao's shrinkage: the degrees of freedom that the fit took from the group are made up from the others.
            borrowed[i] = leverage / size;
            meanSquares[i] = ((1 - borrowed[i]) * own) + (borrowed[i] * working[i]);

            // A working variance's df are shared among the neighbours that borrow from it.
            double neighbours = design.Grouped.SummaryRows.Size(i) / leverage;
            groupDf[i] = ownDf + (leverage > 0 ? borrowed[i] * (groupDf[i] - ownDf) / neighbours : 0);
        }

        RespectResolution(meanSquares);
    }

    /// <summary>
    /// Satterthwaite's, with each S_i acting on the variance through its weight and A − C as well as directly.
    /// </summary>
    public double Df(ReadOnlySpan<double> whitenedContrast)
    {
        double[] carried = [.. whitenedContrast];
        influence.Carry?.Apply(whitenedContrast, carried);
        var summaryRows = design.Grouped.SummaryRows;
        Cores.Spread(shares.Length, bySummary.Length, (_, first, end) =>
        {
            Range own = summaryRows.Start(first)..summaryRows.Start(end);
            bySummary.AsSpan(own).Clear();
            Rows.AddApplied(carried, 1, own, bySummary);
            summaryRows.SumSquares(bySummary, shares, first, end);
        });

        double curvature = Curvature();
        double[] spreads = new double[Cores.Stretches(bySummary.Length)];
        Cores.Spread(shares.Length, bySummary.Length, (stretch, first, end) =>
            spreads[stretch] = SpreadOf(first, end, curvature)
        );
        return Math.Pow(Kernels.Dot(shares, working), 2) / Kernels.Sum(spreads);
    }

    /// <summary>
    /// Johansen's A for orthonormal whitened contrasts, one to a column: half of Σ(tr P_i² + (tr P_i)²)/ν_i, where P_i
    /// is the group's part of their covariance in the coordinates that make the whole the identity. No recoding changes
    /// it.
    /// </summary>
    public double JohansenA(Matrix contrasts)
    {
        var summaryRows = design.Grouped.SummaryRows;
        int count = contrasts.Columns;
        var reached = new Matrix(Rows.Rows, count);
        var carried = contrasts.Copy();
        if (influence.Carry is { } carry)
        {
            carried.SetProduct(carry, contrasts);
        }

        reached.SetProduct(Rows, carried);
        reached.SquaredRowNorms(bySummary);
        summaryRows.Sum(bySummary, shares);
        double curvature = Curvature();
        var whole = new Matrix(count, count);
        design.CrossProduct(reached, working, whole);
        if (!Triangular.TryCholesky(whole))
        {
            return double.NaN;
        }

        var standardised = new Matrix(count, reached.Rows);
        standardised.SetTranspose(reached);
        double noise = 0;
        for (int i = 0; i < working.Length; i++)
        {
            Cancellation.Check();
            double trace = 0;
            double traceOfSquare = 0;
            for (int start = summaryRows.Start(i), row = start; row < start + summaryRows.Size(i); row++)
            {
                Triangular.SolveTransposed(whole, standardised.Column(row));
                trace += Kernels.SumOfSquares(standardised.Column(row));
                for (int other = start; other <= row; other++)
                {
                    double product = Kernels.Dot(standardised.Column(row), standardised.Column(other));
                    traceOfSquare += (other < row ? 2 : 1) * product * product;
                }
            }

            noise += (traceOfSquare + (trace * trace)) / 2 * working[i] * working[i] * RelativeVariance(i, curvature);
        }

        return noise;
    }

    // It also leaves tr(L_i G_i) in the shares.
    private void ShareRows()
    {
        var summaries = SharedSummaries ?? design.Summaries;
        Rows = influence.Rows == design.Summaries ? summaries : Errors.Shares?.Apply(influence.Rows) ?? influence.Rows;
        if (influence.Carry is { } carry)
        {
            design.Traces(carry, shares, summaries);
            return;
        }

        Array.Clear(bySummary);
        for (int j = 0; j < design.CoefficientCount; j++)
        {
            Kernels.AddProducts(bySummary, summaries.Column(j), Rows.Column(j));
        }

        design.Grouped.SummaryRows.Sum(bySummary, shares);
    }

    private void RespectResolution(Span<double> meanSquares)
    {
        if (Errors.Ties is not { } ties)
        {
            return;
        }

        double[] weights = fit.Problem.Weights;
        for (int i = 0; i < weights.Length; i++)
        {
            meanSquares[i] = Math.Max(meanSquares[i], weights[i] * ties.LeastVariance(i));
        }

        foreach (int i in ties.Unresolved)
        {
            working[i] = Math.Max(working[i], weights[i] * ties.SharedVariance(i));
            meanSquares[i] = Math.Max(meanSquares[i], working[i]);
            borrowed[i] = 1;
        }
    }

    // Some groups' part of the divisor of (14).
    private double SpreadOf(int first, int end, double curvature)
    {
        double spread = 0;
        for (int i = first; i < end; i++)
        {
            double part = shares[i] * working[i];
            spread += part * part * RelativeVariance(i, curvature);
        }

        return spread;
    }

    // K of (13), for what the groups reach by the current shares.
    private double Curvature() =>
        Math.Max(LeastCurvature, 1 - (Kernels.Dot(shares, influence.FixedPointFeedback) / Kernels.Sum(shares)));

    // Half the relative variance of the group's part: (13) and (14).
    private double RelativeVariance(int group, double curvature)
    {
        double k = fit.History.FixedPointFeedback[group] * design.Groups.Size(group) / 2;
        double kappa = influence.FixedPointFeedback[group];
        double elasticity = 1 - (2 * k) + (2 * ((k * (1 - kappa)) + (kappa * (1 - k))) / curvature);
        elasticity += borrowed[group] * (1 - elasticity);
        return elasticity * elasticity / groupDf[group];
    }
}

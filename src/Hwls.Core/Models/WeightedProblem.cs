using Hwls.Core.Numerics;

namespace Hwls.Core.Models;

/// <summary>
/// A least-squares problem at its current coefficients. Estimators set <see cref="Weights"/>, call <see cref="Solve"/>
/// and read <see cref="Squares"/>, without knowing whether the mean is linear. It owns its buffers and serves one
/// thread.
/// </summary>
internal abstract class WeightedProblem
{
    private const double RoundingError = 16 * Kernels.Epsilon;
    private const double NegligibleVarianceRatio = 1e-24;

    // By group, the S_i that rounding alone would give.
    private readonly double[] roundingFloors;
    private double olsMeanSquare;

    protected WeightedProblem(DataSet data, bool byRow)
    {
        Data = data;
        ByRow = byRow;
        Groups = byRow ? Partition.Singletons(data.RowCount) : data.Groups;
        Weights = new double[Groups.Count];
        Squares = new double[Groups.Count];
        roundingFloors = new double[Groups.Count];
        Coefficients = new double[data.CoefficientCount];
    }

    public DataSet Data { get; }

    /// <summary>Whether each row has a weight of its own, and so counts as a group here.</summary>
    public bool ByRow { get; }

    public Partition Groups { get; }

    public double[] Weights { get; }

    /// <summary>S_i at the current coefficients.</summary>
    public double[] Squares { get; }

    public double[] Coefficients { get; }

    /// <summary>The error, in standard errors, that a search within one step of a method may leave.</summary>
    public double SearchTolerance { get; set; }

    public bool IsPerfectFit { get; private set; }

    /// <summary>Whether the response is a drawn one, and not the data set's.</summary>
    public bool IsSimulated { get; private set; }

    /// <summary>The design, or the Jacobian at the current coefficients.</summary>
    public abstract GroupedDesign Design { get; }

    public static WeightedProblem For(DataSet data, bool byRow = false) =>
        data.Source.Nonlinear is { } mean ? new NonlinearProblem(data, byRow, mean) : new LinearProblem(data, byRow);

    /// <summary>Fits the observed response by OLS. A nonlinear search begins at the guess, if there is one.</summary>
    public void Start(ReadOnlySpan<double> guess = default)
    {
        Array.Fill(Weights, 1);
        IsSimulated = false;
        StartObserved(guess);
        FinishStart();
    }

    /// <summary>
    /// Fits by OLS the response that is the mean at <paramref name="truth"/> plus the (scaled) errors.
    /// </summary>
    public void Start(ReadOnlySpan<double> truth, ReadOnlySpan<double> errors)
    {
        Array.Fill(Weights, 1);
        IsSimulated = true;
        Array.Clear(roundingFloors);
        StartSimulated(truth, errors);
        FinishStart();
    }

    /// <summary>The data set whose response is the one being fitted.</summary>
    public DataSet Observed()
    {
        if (!IsSimulated)
        {
            return Data;
        }

        var means = Means();
        var residuals = Residuals();
        double[] response = new double[Data.Source.Response.Length];
        for (int row = 0; row < means.Length; row++)
        {
            response[Data.SourceRows[row]] = means[row] + (residuals[row] / Data.RootWeight(row));
        }

        return Data.With(Data.Source with { Response = response });
    }

    /// <summary>Moves to the weighted least-squares coefficients, and returns the step's Δβ'AΔβ.</summary>
    public abstract double Solve();

    /// <summary>The residuals of the scaled rows. The span holds until the fit moves.</summary>
    public abstract ReadOnlySpan<double> Residuals();

    /// <summary>The fitted values, in the response's own units. The span holds until the fit moves.</summary>
    public abstract ReadOnlySpan<double> Means();

    public void Residuals(Span<double> byRow) => Residuals().CopyTo(byRow);

    public void Means(Span<double> byRow) => Means().CopyTo(byRow);

    /// <summary>What a variance function follows: the means, or for a curve with effects each row's own.</summary>
    public void VarianceCovariate(Span<double> byRow) =>
        (Data.Source.Tangent is { } tangent ? Data.Unscaled(tangent.Levels, 0, byRow) : Means()).CopyTo(byRow);

    /// <summary>The current residuals in the form of <see cref="GroupedDesign.Summarise"/>.</summary>
    public abstract void SummariseResiduals(Span<double> projections, Span<double> remainders);

    /// <summary>Whether a variance of this group is negative, undefined, or zero to rounding.</summary>
    public bool IsVanishing(int group, double variance) =>
        !(variance * Groups.Size(group) > roundingFloors[group] && variance > NegligibleVarianceRatio * olsMeanSquare);

    /// <summary>Takes, by row, the size of the numbers whose difference is the residual.</summary>
    protected void SetRoundingFloors(ReadOnlySpan<double> magnitudes)
    {
        Groups.SumSquares(magnitudes, roundingFloors);
        Kernels.Scale(roundingFloors, RoundingError * RoundingError);
    }

    /// <summary>It also calls <see cref="SetRoundingFloors"/>.</summary>
    protected abstract void StartObserved(ReadOnlySpan<double> guess);

    protected abstract void StartSimulated(ReadOnlySpan<double> truth, ReadOnlySpan<double> errors);

    protected abstract void ClearResiduals();

    private void FinishStart()
    {
        double total = Kernels.Sum(Squares);
        if (!double.IsFinite(total))
        {
            throw RefusalException.NotEstimable(
                "extreme-scale",
                "The squared residuals overflow. Change the units of the response."
            );
        }

        olsMeanSquare = total / Data.RowCount;

        // Results that agree exactly still have their known errors.
        IsPerfectFit = total <= Kernels.Sum(roundingFloors) && !Data.Source.HasKnownErrors;
        if (IsPerfectFit)
        {
            Array.Clear(Squares);
            ClearResiduals();
        }
    }
}

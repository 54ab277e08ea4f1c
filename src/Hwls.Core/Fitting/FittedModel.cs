using Hwls.Core.Estimators;
using Hwls.Core.Execution;
using Hwls.Core.Inference;
using Hwls.Core.Models;
using Hwls.Core.Numerics;

namespace Hwls.Core.Fitting;

/// <summary>
/// A fit with its working state, from which tests, predictions and the bootstrap go on. It serves one thread.
/// </summary>
internal sealed class FittedModel
{
    private readonly List<FitWarning> warnings;
    private readonly Lazy<GroupEstimate[]> groups;
    private readonly Lazy<ErrorModel> errors;

    public FittedModel(DataSet data, Estimator estimator, CovarianceType covariance, double level, Workers workers)
    {
        Estimator = estimator;
        Level = Option.Level(level);
        (Data, MergedGroups) = estimator.Arrange(data);
        Fitter = estimator.CreateFitter(Data);
        Fitter.Fit();
        Covariance = new Covariances(Fitter, covariance).Compute(estimator, workers);
        Design = (Covariance as Sandwich)?.Design ?? WhitenedDesign.Of(Problem);
        errors = new(() => (Covariance as Sandwich)?.Errors ?? new ErrorModel(Fitter, Design));
        Coefficients = Array.ConvertAll(Target.Coefficients(Data), Infer);
        CovarianceMatrix = Covariance.ToMatrix().ToRows();
        (GroupSquares, GroupVariances) = SummariseGroups();
        groups = new(() =>
            [
                .. Data.GroupIds.Select(
                    (id, i) =>
                        new GroupEstimate(
                            id,
                            Data.Groups.Size(i),
                            GroupSquares[i] / Data.Groups.Size(i),
                            GroupVariances[i]
                        )
                ),
            ]
        );
        warnings = [.. Fitter.Warnings(), .. CovarianceWarnings(covariance), .. TieWarnings(), .. LeverageWarnings()];
    }

    /// <summary>The coefficients, with their errors, tests and intervals.</summary>
    public IReadOnlyList<Estimate> Coefficients { get; }

    /// <summary>The coefficients' covariance.</summary>
    public IReadOnlyList<IReadOnlyList<double>> CovarianceMatrix { get; }

    /// <summary>The type that was used. A warning says so if it is not the one asked for.</summary>
    public CovarianceType CovarianceType => Covariance.Type;

    /// <summary>Each group's size, weight and variance.</summary>
    public IReadOnlyList<GroupEstimate> Groups => groups.Value;

    /// <summary>Whether the method reached its end.</summary>
    public bool Converged => Fitter.Converged;

    /// <summary>Weighted solves after the OLS start.</summary>
    public int Iterations => Fitter.Iterations;

    /// <summary>What the reader should know.</summary>
    public IReadOnlyList<FitWarning> Warnings => warnings;

    /// <summary>The data, in the groups that the estimator used.</summary>
    public DataSet Data { get; }

    public IReadOnlyList<MergedGroup> MergedGroups { get; }

    public Estimator Estimator { get; }

    public Fitter Fitter { get; }

    public WeightedProblem Problem => Fitter.Problem;

    public WhitenedDesign Design { get; }

    public Covariance Covariance { get; }

    /// <summary>A perfect fit has none.</summary>
    public ErrorModel Errors => errors.Value;

    public double Level { get; }

    public double[] GroupSquares { get; }

    public double[] GroupVariances { get; }

    /// <summary>Fits on all cores, by the default method unless another is given.</summary>
    public static FittedModel Fit(
        DataSet data,
        Estimator? estimator = null,
        CovarianceType covariance = CovarianceType.Corrected,
        double level = 0.95
    ) => new(data, estimator ?? new EmpiricalBayes(), covariance, level, new Workers(Environment.ProcessorCount));

    /// <summary>The variance of a new observation of unit weight; null where the method knows none.</summary>
    public ErrorVariance? VarianceOf(NewObservation observation) => Fitter.VarianceOf(observation, Design, errors);

    public Estimate Infer(Target target) => Covariance.Infer(target, Problem.Coefficients, Level);

    /// <summary>Null unless rounding hides some group's variance. A perfect fit must not ask.</summary>
    public TiedReadings? UnresolvedReadings()
    {
        var known = (Covariance as Sandwich)?.Errors;
        var ties = known is null ? TiedReadings.Find(Fitter, Design) : known.Ties;

        // Only tied groups need the whole error model, which other covariances would otherwise never build.
        if (ties is { Tied.Length: > 0 })
        {
            ties = Errors.Ties;
        }

        return ties is { Unresolved.Length: > 0 } ? ties : null;
    }

    private (double[] Squares, double[] Variances) SummariseGroups()
    {
        double[] squares = Problem.Squares;
        double[] variances = Array.ConvertAll(Problem.Weights, weight => 1 / weight);
        Kernels.Scale(variances, Problem.IsPerfectFit ? 0 : Fitter.VarianceScale);
        if (!Problem.ByRow)
        {
            return (squares, variances);
        }

        double[] groupSquares = new double[Data.Groups.Count];
        double[] groupVariances = new double[Data.Groups.Count];
        Data.Groups.Sum(squares, groupSquares);
        Data.Groups.Average(variances, groupVariances);
        return (groupSquares, groupVariances);
    }

    private IEnumerable<FitWarning> CovarianceWarnings(CovarianceType requested)
    {
        if (Covariance.Type != requested)
        {
            yield return new(
                "covariance-replaced",
                $"Covariance '{Phrases.Kebab(requested)}' does not exist here, "
                    + "because the weights follow the residuals too closely, so 'jackknife' was used. "
                    + "Method 'empirical-bayes' avoids this in small groups."
            );
        }
    }

    private IEnumerable<FitWarning> TieWarnings()
    {
        if (Problem.IsPerfectFit)
        {
            return TiedReadings.WarningsOfPerfectFit(Problem);
        }

        return UnresolvedReadings() is { } ties ? [ties.Warning(CovarianceType == CovarianceType.Corrected)] : [];
    }

    private IEnumerable<FitWarning> LeverageWarnings()
    {
        if (
            CovarianceType != CovarianceType.Model
            && !Problem.IsPerfectFit
            && !Fitter.Collapsed
            && RowsOfLeverageOne() is { Length: > 0 } exact
        )
        {
            string effect =
                CovarianceType == CovarianceType.Corrected ? "borrow the other rows' variance" : "are too small";
            yield return new(
                "high-leverage",
                $"The leverage of {Data.NameRows(exact)} is 1, so the residual there says nothing, "
                    + $"and errors that rest on it {effect}. "
                    + "Add rows there, or remove the term that it alone determines."
            );
        }
    }

    /// <summary>The rows that the fit must all but pass through.</summary>
    public int[] RowsOfLeverageOne()
    {
        const double NearlyOne = 0.99995;
        if (!Array.Exists(Design.Leverages, leverage => leverage > NearlyOne))
        {
            return [];
        }

        double[] leverages = Design.RowLeverages();
        return [.. Enumerable.Range(0, leverages.Length).Where(row => leverages[row] > NearlyOne)];
    }
}

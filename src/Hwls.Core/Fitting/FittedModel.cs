using Hwls.Core.Estimators;
using Hwls.Core.Execution;
using Hwls.Core.Inference;
using Hwls.Core.Models;
using Hwls.Core.Numerics;

namespace Hwls.Core.Fitting;

/// <summary>
/// A finished fit, which is never refitted. Analyses read it without <see cref="Fitter"/> and <see cref="Problem"/>,
/// which are for the bootstrap and the diagnostics. It fills buffers as it is asked, and so serves one thread.
/// </summary>
internal sealed class FittedModel
{
    private readonly List<FitWarning> warnings;
    private readonly Lazy<GroupEstimate[]> groups;
    private readonly Lazy<WorkingVariances> errors;

    public FittedModel(DataSet data, Estimator estimator, CovarianceType covariance, double level, Workers workers)
    {
        Estimator = estimator;
        Level = Option.Level(level);
        (var arranged, MergedGroups) = estimator.Arrange(data);
        Fitter = estimator.CreateFitter(arranged);
        Covariances.RequireSuitable(estimator, arranged, covariance);
        Fitter.Fit();
        Covariance = new Covariances(Fitter, covariance).Compute(estimator, workers);
        Design = SandwichOf(Fitter)?.Design ?? WhitenedDesign.Of(Problem);
        errors = new(() => ErrorsOfSandwich ?? WorkingVariances.Of(Fitter.Steadied, SteadiedDesign()));
        Coefficients = Array.ConvertAll(Target.Coefficients(Data), Infer);
        CovarianceMatrix = Covariance.ToMatrix().ToRows();
        (GroupSquares, GroupVariances) = GroupFigures.Of(Fitter);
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
        warnings = [.. Fitter.Warnings(), .. CovarianceWarnings.Find(this, covariance)];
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

    /// <summary>The data, in the groups and on the scale that the estimator used.</summary>
    public DataSet Data => Problem.Data;

    public IReadOnlyList<MergedGroup> MergedGroups { get; }

    public Estimator Estimator { get; }

    /// <summary>The coefficients' values.</summary>
    public ReadOnlySpan<double> Estimates => Problem.Coefficients;

    /// <summary>Each row's fitted value without effects, in the response's units.</summary>
    public ReadOnlySpan<double> Means => Problem.Means();

    /// <summary>Those of the scaled rows, about <see cref="Means"/>.</summary>
    public ReadOnlySpan<double> Residuals => Problem.Residuals();

    public bool IsPerfect => Problem.IsPerfectFit;

    /// <summary>Null without random effects, and for a perfect fit.</summary>
    public FittedEffects? Effects => Fitter.Effects;

    public Fitter Fitter { get; }

    public WeightedProblem Problem => Fitter.Problem;

    public WhitenedDesign Design { get; }

    public Covariance Covariance { get; }

    /// <summary>A perfect fit has none.</summary>
    public WorkingVariances Errors => errors.Value;

    public double Level { get; }

    public FittedVarianceModel VarianceModel => Fitter.VarianceModel;

    /// <summary>The groupings that have effects.</summary>
    public IReadOnlyList<GroupEffects> Groupings => field ??= GroupEffects.Of(this);

    /// <summary>The mean of <see cref="RowVariances"/>.</summary>
    public double MeanWithin => Kernels.Mean(RowVariances());

    public double[] GroupSquares { get; }

    public double[] GroupVariances { get; }

    private WorkingVariances? ErrorsOfSandwich =>
        CovarianceType == CovarianceType.Corrected ? SandwichOf(Fitter.Steadied)?.Errors : null;

    /// <summary>Fits on all cores, by the default method unless another is given.</summary>
    public static FittedModel Fit(
        DataSet data,
        Estimator? estimator = null,
        CovarianceType covariance = CovarianceType.Corrected,
        double level = 0.95
    ) => new(data, estimator ?? new EmpiricalBayes(), covariance, level, new Workers(Environment.ProcessorCount));

    /// <summary>The variance of a new observation of unit weight; null where the method knows none.</summary>
    public Reference? VarianceOf(NewObservation observation) => Fitter.VarianceOf(observation, Design, errors);

    /// <summary>Each row's variance about its own effects, in the response's units.</summary>
    public double[] RowVariances()
    {
        double[] variances = new double[Data.RowCount];
        Fitter.SpreadWeights(variances);
        double scale = Fitter.VarianceScale;
        for (int row = 0; row < variances.Length; row++)
        {
            variances[row] = scale / (variances[row] * Data.RootWeight(row) * Data.RootWeight(row));
        }

        return variances;
    }

    /// <summary>A covariance other than the reported one, of a type that needs no refits.</summary>
    public Covariance CovarianceOf(CovarianceType type) => new Covariances(Fitter, type).WithoutRefits(out _);

    public Estimate Infer(Target target) => Covariance.Infer(target, Problem.Coefficients, Level);

    /// <summary>Null unless rounding hides some group's variance. A perfect fit must not ask.</summary>
    public TiedReadings? UnresolvedReadings()
    {
        if (Data.Source.HasKnownErrors || Fitter.Effects is not null)
        {
            return null;
        }

        var known = ErrorsOfSandwich;
        var ties = known is null ? TiedReadings.Find(Fitter, Design) : known.Ties;

        // Only tied groups need the whole error model, which other covariances would otherwise never build.
        if (ties is { Tied.Length: > 0 })
        {
            ties = Errors.Ties;
        }

        return ties is { Unresolved.Length: > 0 } ? ties : null;
    }

    /// <summary>How far each row's fitted value follows its own response.</summary>
    public double[] RowLeverages()
    {
        if (Fitter.Effects is null)
        {
            return Design.RowLeverages();
        }

        double[] leverages = new double[Data.RowCount];
        Fitter.WhitenGroups().Leverages(leverages);
        return leverages;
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

    private Sandwich? SandwichOf(Fitter fitter) =>
        Covariance is Sandwich sandwich && sandwich.Follows(fitter) ? sandwich : null;

    private WhitenedDesign SteadiedDesign() =>
        Fitter.Steadied.Problem == Problem ? Design : WhitenedDesign.Of(Fitter.Steadied.Problem);
}

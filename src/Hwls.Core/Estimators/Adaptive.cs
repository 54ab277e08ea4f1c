using Hwls.Core.Inference;
using Hwls.Core.Models;
using Hwls.Core.Numerics;

namespace Hwls.Core.Estimators;

/// <summary>What <see cref="Adaptive"/> minimises.</summary>
public enum StepCriterion
{
    /// <summary>The determinant of the covariance (Chen and Shao, Theorem 7).</summary>
    Determinant,

    /// <summary>The sum of the coefficients' variances, which depends on the predictors' units.</summary>
    Trace,

    /// <summary>The variance of <see cref="Adaptive.Target"/>.</summary>
    Target,
}

/// <summary>Weights 1/v_i, with the number of steps chosen from the data: Chen and Shao (1993), section 3.</summary>
public sealed class Adaptive : Estimator
{
    /// <summary>The most steps that may be chosen.</summary>
    public int MaxSteps
    {
        get;
        init => field = Option.Between(value, 0, WeightHistory.MostSteps, "maxSteps");
    } = 10;

    /// <summary>What the choice minimises.</summary>
    public StepCriterion Criterion { get; init; }

    /// <summary>The coefficient whose variance <see cref="StepCriterion.Target"/> minimises.</summary>
    public string? Target { get; init; }

    /// <summary>How to merge groups that are too small. Without it they are refused.</summary>
    public GroupCombining? Combine { get; init; }

    /// <inheritdoc/>
    public override string Method => "adaptive";

    /// <summary>Functions of the coefficients that <see cref="Target"/> may also name.</summary>
    internal IReadOnlyList<Target> OtherTargets { get; init; } = [];

    internal override int KeptSteps => MaxSteps;

    internal override int DesignCopies => 1;

    internal override double TypicalPasses => 15 + (2 * MaxSteps);

    internal override Arrangement Arrange(DataSet data) => Combine?.Apply(data) ?? base.Arrange(data);

    private protected override Fitter WithoutEffects(DataSet data)
    {
        RefusalException.RequireOption(
            (Criterion == StepCriterion.Target) == (Target is not null),
            "target",
            "given when, and only when, 'criterion' is 'target'"
        );
        var known = Inference.Target.Coefficients(data).Concat(OtherTargets);
        var target = Target is null
            ? null
            : known.FirstOrDefault(candidate => candidate.Name == Target)
                ?? throw RefusalException.Invalid(
                    "unknown-coefficient",
                    $"'target' is {Phrases.Quote(Target)}. "
                        + $"Use one of the {Phrases.List("name", known.Select(t => t.Name))}."
                );
        if (SmallGroupWarnings.Find(data) is { Length: > 0 } small)
        {
            throw RefusalException.NotEstimable(
                "small-groups",
                "Method 'adaptive' needs 3 rows in every group, and there are fewer in "
                    + $"{data.NameGroups(small)}. Merge groups with the option 'combine', "
                    + "or use method 'empirical-bayes'."
            );
        }

        return new AdaptiveFitter(data, this, target);
    }

    private sealed class AdaptiveFitter(DataSet data, Adaptive options, Target? target) : InverseMeanSquareFitter(data)
    {
        private readonly double groupSize = data.Groups.Count / data.Groups.Sizes().Sum(size => 1.0 / size);
        private readonly Matrix olsPart = Square(data);
        private readonly Matrix weightedPart = Square(data);
        private readonly Matrix combined = Square(data);
        private readonly Matrix scratch = Square(data);
        private readonly Matrix toCoefficients = Square(data);
        private readonly Matrix olsFactor = Square(data);
        private readonly double[] factors = new double[data.RowCount];
        private readonly double[] byRow = new double[data.RowCount];
        private readonly double[] gradient = new double[data.CoefficientCount];
        private readonly double[] contrast = new double[data.CoefficientCount];
        private WhitenedDesign? design;

        public override Covariance? OwnCovariance(CovarianceType type) =>
            type == CovarianceType.Asymptotic
                ? new FixedDfCovariance(type, toCoefficients, CovarianceAfter(Iterations), Data.ResidualDf)
                : null;

        // Both parts are kept in the coordinates that whiten OLS.
        protected override void Reweight()
        {
            design = WhitenedDesign.Of(Problem, design);
            toCoefficients.CopyFrom(design.ToCoefficients);
            olsFactor.CopyFrom(design.Factor);
            target?.Evaluate(Problem.Coefficients, gradient);
            toCoefficients.ApplyTransposed(gradient, contrast);
            RowJackknife(design, olsPart);

            StepUntil(1);
            RowJackknife(design.Reweight(Problem.Weights), weightedPart);
            scratch.SetProduct(olsFactor, design.InverseFactor);
            weightedPart.CopyFrom(weightedPart.Transformed(scratch));

            int steps = Enumerable.Range(0, options.MaxSteps + 1).MinBy(Loss);
            if (steps == 0)
            {
                Array.Fill(Problem.Weights, Data.ResidualDf / SquaresAtOls());
                RestartHistory();
            }

            StepUntil(steps);
        }

        protected override IEnumerable<FitWarning> MethodWarnings()
        {
            if (Data.Groups.Sizes().Distinct().Skip(1).Any())
            {
                yield return new(
                    "unequal-groups",
                    "The choice of steps assumes equal groups, so their harmonic mean size, "
                        + $"{Phrases.Number(groupSize)}, stands in. "
                        + "Method 'empirical-bayes' needs no such approximation."
                )
                {
                    Remedy = new(Change.UseBayes),
                };
            }
        }

        private static Matrix Square(DataSet data) => new(data.CoefficientCount, data.CoefficientCount);

        private double SquaresAtOls()
        {
            Array.Fill(Problem.Weights, 1);
            Problem.Solve();
            return Kernels.Sum(Problem.Squares);
        }

        // (3.7) and (3.8) over k. As printed, the leverages carry a factor 1/n_i.
        private void RowJackknife(WhitenedDesign whitened, Matrix result)
        {
            var rows = whitened.Rows();
            rows.SquaredRowNorms(factors);
            Problem.Residuals(byRow);
            for (int i = 0, row = 0; i < Data.Groups.Count; i++)
            {
                for (int size = Data.Groups.Size(i), end = row + size; row < end; row++)
                {
                    factors[row] = Problem.Weights[i] * byRow[row] * byRow[row] / (1 - (factors[row] / size));
                }
            }

            result.SetCrossProduct(rows, factors, byRow);
        }

        private Matrix CovarianceAfter(int steps)
        {
            combined.Values.Clear();
            Kernels.AddScaled(combined.Values, StepTheory.Phi(steps, groupSize), weightedPart.Values);
            Kernels.AddScaled(combined.Values, StepTheory.Psi(steps, groupSize), olsPart.Values);
            return combined;
        }

        private double Loss(int steps)
        {
            var covariance = CovarianceAfter(steps);
            var diagonal = Enumerable.Range(0, covariance.Rows);
            switch (options.Criterion)
            {
                case StepCriterion.Target:
                    return covariance.QuadraticForm(contrast);
                case StepCriterion.Trace:
                    var inCoefficients = covariance.Transformed(toCoefficients);
                    return diagonal.Sum(j => inCoefficients[j, j]);
                default:
                    return Triangular.TryCholesky(covariance)
                        ? diagonal.Sum(j => Math.Log(covariance[j, j]))
                        : double.PositiveInfinity;
            }
        }
    }
}

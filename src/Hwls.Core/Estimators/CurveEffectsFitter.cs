using Hwls.Core.Inference;
using Hwls.Core.Mixed;
using Hwls.Core.Models;
using Hwls.Core.Numerics;

namespace Hwls.Core.Estimators;

/// <summary>
/// A curve with effects, by Lindstrom and Bates (1990): the linear mixed model at each level's own curve, until those
/// curves stand still. It is from then on that last linear fit. docs/methods.md has the equations.
/// </summary>
internal sealed class CurveEffectsFitter : Fitter
{
    // Of the change in the rows' own means, in their standard deviations and over all rows.
    private const double Tolerance = 1e-5;

    private const int MostRounds = 100;

    // A variance function follows the own means for so many rounds. Its scale can jump where plates come to agree.
    private const int MeanUpdates = 12;

    private const int MostHalvings = 20;
    private const int MostRoundsAtLimit = 5;
    private const double LeastRelaxation = 0.1;

    private readonly WeightedProblem pooled;
    private readonly EffectTerms terms;
    private readonly Func<DataSet, EffectsFitter> createLinear;
    private readonly int mostRounds;
    private EffectsFitter? linear;
    private OwnCurves? curves;
    private double[] step = [];

    public CurveEffectsFitter(DataSet data, EffectTerms terms, EmpiricalBayes? bayes, GeneralisedLeastSquares? function)
        : this(WeightedProblem.For(data), terms, bayes, function) { }

    private CurveEffectsFitter(
        WeightedProblem pooled,
        EffectTerms terms,
        EmpiricalBayes? bayes,
        GeneralisedLeastSquares? function
    )
        : base(pooled)
    {
        EffectsRefusals.RequireLevels(pooled.Data, terms, "leave it out of 'curveEffects'");
        this.pooled = pooled;
        this.terms = terms;
        createLinear = tangent => EffectsFitter.OfLinear(tangent, tangent.Source.Effects ?? terms, bayes, function);
        mostRounds = Math.Min(MostRounds, (bayes?.Convergence ?? function?.Convergence ?? new()).MaxIterations);
    }

    public override WeightedProblem Problem => Finished?.Problem ?? pooled;

    public override FittedEffects? Effects => Finished?.Effects;

    public override MixedProblem? Mixed => Finished?.Mixed;

    public override OwnCurves? Curves => Finished is null ? null : curves;

    public override double VarianceScale => Finished?.VarianceScale ?? 0;

    public override FittedVarianceModel VarianceModel => Finished?.VarianceModel ?? new();

    private EffectsFitter? Finished => pooled.IsPerfectFit ? null : linear;

    private bool IsStill => Math.Sqrt(Kernels.SumOfSquares(step)) < Math.Max(Tolerance, LeastTolerance);

    public override Covariance? OwnCovariance(CovarianceType type) => Finished?.OwnCovariance(type);

    public override WhitenedGroups WhitenGroups() => Finished?.WhitenGroups() ?? base.WhitenGroups();

    public override ReadOnlySpan<double> OwnResiduals() =>
        Finished is { } fit ? fit.OwnResiduals() : pooled.Residuals();

    public override void SpreadWeights(Span<double> byRow)
    {
        byRow.Fill(1);
        Finished?.SpreadWeights(byRow);
    }

    public override Reference? VarianceOf(
        NewObservation observation,
        WhitenedDesign design,
        Lazy<WorkingVariances> errors
    ) => Finished?.VarianceOf(observation, design, errors);

    public override IEnumerable<FitWarning> Warnings() =>
        Finished is { } fit
            ?
            [
                .. fit.Warnings(),
                .. IsStill ? [] : new[] { StillMoving() },
                .. OutlyingCurves.Warnings(Data, fit.Effects),
            ]
            : base.Warnings();

    protected override void Reweight()
    {
        curves = new(pooled.Observed(), pooled.Coefficients);
        var tangent = curves.Linearise() ?? throw Lost();
        double relaxation = 1;
        int roundsAtLimit = 0;
        step = [];
        while (true)
        {
            linear = FitLinear(tangent, needsCorrected: false);
            var target = curves.At(linear.Problem.Coefficients, (grouping, level) =>
                linear.Effects?.Of(grouping, level) ?? new double[terms.Groupings[grouping].TermCount]
            );
            double[] scales = RowScales(linear);
            double[] earlier = step;
            step = Along(curves, target, tangent, scales);
            Iterations++;
            roundsAtLimit = BeyondLimit(target) is null ? 0 : roundsAtLimit + 1;
            if (BeyondLimit(target) is { } beyond && (IsStill || roundsAtLimit > MostRoundsAtLimit))
            {
                throw PassesLimit(beyond);
            }

            if (IsStill || Iterations >= mostRounds)
            {
                break;
            }

            relaxation = Relax(relaxation, earlier);
            double[]? held = Iterations >= MeanUpdates ? tangent.Source.Tangent?.Levels : null;
            (curves, tangent) = Advance(curves, target, tangent, scales, relaxation, held);
        }

        // Only a variance function has anything to measure for it.
        if (NeedsCorrected && linear.HasFunction)
        {
            linear = FitLinear(tangent, needsCorrected: true);
        }

        Converged = IsStill && linear.Converged;
    }

    private static double[] Along(OwnCurves from, OwnCurves to, DataSet tangent, double[] scales) =>
        [.. to.Beyond(from, tangent.Source).Select((change, row) => scales[row] * change)];

    // One over each row's standard deviation. A perfect fit has no step to take.
    private double[] RowScales(EffectsFitter fit)
    {
        double[] weights = new double[Data.RowCount];
        fit.SpreadWeights(weights);
        double scale = fit.VarianceScale;
        return [.. weights.Select((weight, row) => scale > 0 ? Data.RootWeight(row) * Math.Sqrt(weight / scale) : 0)];
    }

    private EffectsFitter FitLinear(DataSet tangent, bool needsCorrected)
    {
        try
        {
            var fit = createLinear(tangent);
            fit.LeastTolerance = LeastTolerance;
            fit.NeedsCorrected = needsCorrected;
            fit.Fit();
            return fit;
        }
        catch (RefusalException refusal) when (refusal.Code is "inseparable-effects" or "collinear-terms")
        {
            throw RefusalException.NotEstimable(
                "inseparable-effects",
                $"The data cannot tell the effects of {Phrases.List("grouping", terms.Groupings.Select(each => each.Name))} from "
                    + "the errors or from the common curve. Each level needs more rows than effects, at doses where those "
                    + "parameters matter. Name fewer in 'curveEffects', and none that 'vary' gives each level already."
            );
        }
    }

    // Aitken's, which damps the cycles that this method is known for.
    private double Relax(double relaxation, double[] earlier)
    {
        double[] change = [.. earlier.Zip(step, (before, now) => before - now)];
        double secant = relaxation * Kernels.Dot(earlier, change) / Kernels.SumOfSquares(change);
        return secant > 0 ? Math.Clamp(secant, LeastRelaxation, 1) : 1;
    }

    // A step is trusted as far as the curves miss their tangent by less than half of it.
    private (OwnCurves Curves, DataSet Tangent) Advance(
        OwnCurves from,
        OwnCurves target,
        DataSet tangent,
        double[] scales,
        double share,
        double[]? levels
    )
    {
        for (int halvings = 0; halvings < MostHalvings; halvings++, share /= 2)
        {
            var next = from.Towards(target, share);
            if (next.Linearise(levels) is not { } there)
            {
                continue;
            }

            double[] along = Along(from, next, tangent, scales);
            double[] missed =
            [
                .. Data.SourceRows.Select(
                    (source, row) => (scales[row] * (next.Means[source] - from.Means[source])) - along[row]
                ),
            ];
            if (Kernels.SumOfSquares(missed) <= (Kernels.SumOfSquares(along) / 4) + (Tolerance * Tolerance))
            {
                return (next, there);
            }
        }

        throw Lost();
    }

    private int? BeyondLimit(OwnCurves target) =>
        (Data.Source.Nonlinear?.Limits ?? [])
            .Select((limit, j) => limit.Contains(target.Coefficients[j]) ? (int?)null : j)
            .FirstOrDefault(j => j is not null);

    private RefusalException PassesLimit(int coefficient) =>
        RefusalException.NotEstimable(
            "curve-effects-failed",
            $"With effects, {Phrases.Quote(Data.CoefficientNames[coefficient])} passes its bound, or runs to where the "
                + "data say nothing of it. Hold it with equal 'bounds', widen them, or leave out 'curveEffects'."
        );

    private RefusalException Lost() =>
        RefusalException.NotEstimable(
            "curve-effects-failed",
            $"The own curve of {Restless()} could not be followed from the common one. Check those rows, name fewer "
                + "parameters in 'curveEffects', or fit each apart with 'by'."
        );

    private FitWarning StillMoving() =>
        new(
            "not-converged",
            $"The own curve of {Restless()} was still moving after {Iterations} rounds, and the common curve and the "
                + "variances with it. Check those rows and leave them out, or name fewer parameters in 'curveEffects'."
        );

    // The levels of the first grouping that have at least half the largest step.
    private string Restless()
    {
        double[] squares = new double[Data.LevelIds(0).Count];
        foreach (var (level, change) in Data.LevelsOfRows(0).Zip(step))
        {
            squares[level] += change * change;
        }

        double largest = squares.Max();
        return Phrases.List("group", Data.LevelIds(0).Where((_, level) => !(4 * squares[level] < largest)));
    }
}

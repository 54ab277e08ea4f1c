using Hwls.Analyses;
using Hwls.Core.Estimators;
using Hwls.Core.Prediction;
using Hwls.Models;
using Hwls.Tables;

namespace Hwls.Assays;

/// <summary>A request's limits of detection and quantification.</summary>
internal sealed class Detection
{
    private const int MostProfileLevels = 12;
    private const int PlottedPoints = 60;
    private const double HighestPlottedCv = 60;

    private readonly NewRows rows;
    private readonly string solveFor;
    private readonly StandardRange range;
    private readonly DetectionRisks risks;
    private readonly Table others;
    private readonly double[] amounts;
    private readonly KnownWeights? weights;
    private readonly bool hasKnownPower;
    private readonly bool transformsResponse;

    public Detection(
        DetectionRequest request,
        BoundModel model,
        Estimator estimator,
        NewRows rows,
        string solveFor,
        RequestContext context
    )
    {
        hasKnownPower = estimator.Function is { VarianceFunction: VarianceFunction.Power, Fixed.Count: > 0 };
        transformsResponse = model.Plan.Response is not Formulas.NameExpression;
        this.rows = rows;
        this.solveFor = solveFor;
        risks = new(
            Risk(request.Alpha, "alpha"),
            Risk(request.Beta, "beta"),
            Option.Positive(request.K ?? 3, "detection.k")
        );
        others = NewRows.ReadOne(model, request.Data, "detection.data", context);
        amounts = model.Frame.Numbers(solveFor);
        range = rows.RangeOf(solveFor);
        weights = model.Data.Source.Weights is { } known ? new(amounts, known) : null;
        string[] needed =
        [
            .. model
                .Mean.Inputs.Concat(model.VarianceInputs)
                .Select(input => input.Name)
                .Where(name => !others.Schema.IsSameColumn(name, solveFor))
                .Distinct(),
        ];
        DependsOnSample = needed.Length > 0;
        RefusalException.RequireOption(
            Array.TrueForAll(needed, name => others.Schema.Find(name) is not null),
            "detection.data",
            $"given with a value for {Phrases.List("column", needed)}, on which the limits depend, "
                + """as in {"lot": "ref"}"""
        );
        if (range.Lowest < 0 || range.Highest == 0)
        {
            throw RefusalException.NotEstimable(
                "negative-dose",
                $"'detection' takes a blank to be 0 of {Phrases.Quote(solveFor)}, and the standards go down to "
                    + $"{Phrases.Number(range.Lowest, 6)} and up to {Phrases.Number(range.Highest, 6)}. Give their "
                    + "amounts themselves, and not logarithms."
            );
        }
    }

    /// <summary>Whether the model has other predictors, so that each sample has limits of its own.</summary>
    public bool DependsOnSample { get; }

    /// <summary>Refuses a level that was not fitted, which takes no fit.</summary>
    public void Check() => Along();

    /// <summary>
    /// The limits at a sample's own predictors. Like the reported ones, they are those of a new group.
    /// </summary>
    public DetectionLimits At(Predictor predictor, Func<double, NewPoint> sample) =>
        new DetectionSearch(predictor, range, x => Weighted(sample(x) with { Group = null }, x)).Find(risks);

    public (DetectionLimits Limits, DetectionResponse Response) Compute(Predictor predictor, List<FitWarning> warnings)
    {
        var along = Along();
        var search = new DetectionSearch(predictor, range, along);
        var limits = search.Find(risks);
        warnings.AddRange(Warnings(limits, predictor, along));
        double[] levels = [.. amounts.Where(amount => amount > 0).Distinct().Order()];
        return (
            limits,
            new()
            {
                CriticalValue = limits.CriticalValue,
                DetectionLimit = limits.DetectionLimit,
                QuantificationLimit = limits.QuantificationLimit,
                Profile =
                [
                    .. PlottedRows
                        .Evenly(levels.Length, MostProfileLevels)
                        .Select(rank => (levels[rank], search.Cv(levels[rank]))),
                ],
            }
        );
    }

    public Plot Profile(Predictor predictor, DetectionResponse limits)
    {
        var search = new DetectionSearch(predictor, range, Along());
        double from = Math.Log10(
            double.MinNumber(range.LeastPositive, limits.DetectionLimit > 0 ? limits.DetectionLimit / 2 : double.NaN)
        );
        double to = Math.Log10(double.MaxNumber(range.Highest, limits.QuantificationLimit));
        var curve = Enumerable
            .Range(0, PlottedPoints + 1)
            .Select(i => from + ((to - from) * i / PlottedPoints))
            .Select(place => (X: place, Y: 100 * search.Cv(Math.Pow(10, place))))
            .ToArray();

        // The CV runs to infinity at 0 and on a plateau, which would flatten all that matters.
        double ceiling = Math.Max(HighestPlottedCv, 2 * curve.Where(point => point.Y > 0).Min(point => point.Y));
        curve = Array.FindAll(curve, point => point.Y <= ceiling);
        (double, double)[] Upright(double amount) =>
            [(Math.Log10(amount), 0), (Math.Log10(amount), curve.Max(point => point.Y))];

        return new Plot(
            "precision",
            "Precision profile",
            new(solveFor) { IsLogarithmic = true },
            new("CV, %"),
            "The CV of a result from one reading. Dashed are the detection limit (orange) and the quantification limit."
        )
            .Line(Upright(limits.DetectionLimit), Colour.Orange, dashed: true)
            .Line(Upright(limits.QuantificationLimit), Colour.Ink, dashed: true)
            .Line(curve, Colour.Blue);
    }

    private static double Risk(double? value, string name)
    {
        RefusalException.RequireOption(
            value is null or (>= 1e-9 and < 0.5),
            $"detection.{name}",
            "from 1e-9 to below 0.5, such as 0.05"
        );
        return value ?? 0.05;
    }

    private Func<double, NewPoint> Along()
    {
        var along = rows.Along(solveFor, others, null, null);
        return x => Weighted(along(x), x);
    }

    // Known weights say nothing below the lowest standard, and a fixed power of the amount is such weights.
    private NewPoint Weighted(NewPoint point, double amount) =>
        point with
        {
            Weight = weights?.At(amount),
            Covariate = name =>
                hasKnownPower && others.Schema.IsSameColumn(name, solveFor)
                    ? Math.Max(amount, range.Lowest)
                    : point.Covariate(name),
        };

    private IEnumerable<FitWarning> Warnings(DetectionLimits limits, Predictor predictor, Func<double, NewPoint> along)
    {
        (string Name, double Value)[] all =
        [
            ("criticalValue", limits.CriticalValue),
            ("detectionLimit", limits.DetectionLimit),
            ("quantificationLimit", limits.QuantificationLimit),
        ];
        if (Array.FindAll(all, limit => double.IsNaN(limit.Value)) is [_, ..] lacking)
        {
            var blank = predictor.At(along(0));
            bool lacksVariance = double.IsFinite(blank.Mean) && blank.OfObservation is null;
            string why = blank switch
            {
                _ when lacksVariance => $"the variance of a blank is not known: {predictor.WhyUnknown(along(0))}",
                _ when !double.IsFinite(blank.Mean) && transformsResponse => "the model is not defined for a blank. "
                    + $"Fit the response and {Phrases.Quote(solveFor)} as they were measured, with a variance function",
                _ when !double.IsFinite(blank.Mean) =>
                    "the model is not defined for a blank. If a blank gives no reading, as in qPCR, "
                        + "find the limit from the share of replicates that are detected at low amounts. If "
                        + "it gives one, fit a curve that reaches it, such as logistic4()",
                _ => "no amount stands far enough out of the noise. Add standards or replicates",
            };
            yield return new(
                "limit-undefined",
                $"In 'detection', the {Phrases.List("figure", lacking.Select(limit => limit.Name))} "
                    + $"cannot be given, since {why}."
            )
            {
                Remedy = lacksVariance ? predictor.RemedyForUnknown(along(0)) : null,
            };
        }

        if (Array.FindAll(all, limit => limit.Value > range.Highest) is [_, ..] beyond)
        {
            yield return new(
                "extrapolation",
                "In 'detection', the highest standard lies below the "
                    + $"{Phrases.List("figure", beyond.Select(limit => limit.Name))}. "
                    + "Add higher standards, or replicates."
            );
        }
    }
}

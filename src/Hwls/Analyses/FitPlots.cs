using Hwls.Core.Estimators;
using Hwls.Core.Fitting;
using Hwls.Core.Inference;
using Hwls.Core.Numerics;
using Hwls.Core.Prediction;
using Hwls.Core.Resampling;
using Hwls.Models;

namespace Hwls.Analyses;

/// <summary>The report's figures. Large data is thinned, so that the page stays small.</summary>
internal sealed class FitPlots
{
    private const int MostPoints = 600;
    private const int MostGroups = 150;
    private const int MostHistograms = 6;
    private const int CurvePoints = 80;
    private const int Bins = 30;

    private readonly BoundModel model;
    private readonly FittedModel fit;
    private readonly BootstrapResult? bootstrap;
    private readonly RowValues rows;
    private readonly double[] standardised;
    private readonly int[] shown;

    public FitPlots(BoundModel model, FittedModel fit, BootstrapResult? bootstrap)
    {
        this.model = model;
        this.fit = fit;
        this.bootstrap = bootstrap;
        rows = RowValues.Of(fit);
        standardised =
        [
            .. rows.Residuals.Select(
                (residual, row) => fit.Problem.IsPerfectFit ? 0 : residual * Math.Sqrt(rows.Weights[row])
            ),
        ];
        shown = Thin(standardised.Length);
    }

    private string Thinned =>
        shown.Length < standardised.Length
            ? $" {shown.Length} of the {Phrases.Count(standardised.Length)} rows are shown, "
                + "the most extreme among them."
            : "";

    private string ResponseName => model.Response?.ToString() ?? "";

    /// <summary>
    /// A figure that cannot be made is null. They only illustrate the tables, so none may cost the user the result.
    /// </summary>
    public IReadOnlyList<Plot?> All()
    {
        List<Plot?> plots = [];
        foreach (var make in Makers())
        {
            try
            {
                if (make() is { } plot)
                {
                    plots.Add(plot);
                }
            }
            catch (Exception exception) when (exception is not (OperationCanceledException or OutOfMemoryException))
            {
                plots.Add(null);
            }
        }

        return plots;
    }

    private IEnumerable<Func<Plot?>> Makers()
    {
        yield return () =>
            model.Mean is { Inputs: [(var predictor, false)], HasFactors: false }
                ? FittedCurve(predictor)
                : ObservedAgainstFitted();
        yield return Residuals;
        yield return NormalQuantiles;
        yield return GroupVariances;
        if (bootstrap is not null)
        {
            foreach (
                var (column, estimate) in bootstrap.Coefficients.Concat(bootstrap.Targets).Index().Take(MostHistograms)
            )
            {
                yield return () => Histogram(bootstrap, column, estimate);
            }
        }
    }

    private static IEnumerable<int> Evenly(int count, int most) =>
        count <= most
            ? Enumerable.Range(0, count)
            : Enumerable.Range(0, most).Select(i => (int)((long)i * (count - 1) / (most - 1)));

    // Every so-manyth row could fall in step with the design, so the sample is random, with a fixed seed.
    private int[] Thin(int count)
    {
        var random = new RandomStream(0, 0);
        var all = Enumerable.Range(0, count);
        return count <= MostPoints
            ? [.. all]
            :
            [
                .. all.OrderByDescending(row => Math.Abs(standardised[row]))
                    .Take(20)
                    .Concat(Enumerable.Range(0, MostPoints - 20).Select(_ => random.NextIndex(count)))
                    .Distinct(),
            ];
    }

    private double Observed(int row) => rows.Fitted[row] + rows.Residuals[row];

    private Plot FittedCurve(string predictor)
    {
        double[] values = model.Frame.Numbers(predictor);
        double lowest = values.Min();
        double highest = values.Max();
        double leastPositive = values.Where(value => value > 0).DefaultIfEmpty(double.NaN).Min();

        // A curve over decades of dose is read on a log axis, with any blanks set apart at its left.
        bool logarithmic =
            lowest >= 0
            && highest >= 100 * leastPositive
            && (
                fit.Data.Source.Nonlinear is not null
                || model.Plan.RightSide.ToString().Contains("log", StringComparison.Ordinal)
            );
        double zeroAt = logarithmic && lowest == 0 ? Math.Floor(Math.Log10(leastPositive)) - 1 : double.NaN;
        double LogPlace(double x) => x == 0 ? zeroAt : Math.Log10(x);
        double LogValue(double place) => place == zeroAt ? 0 : Math.Pow(10, place);
        double Place(double x) => logarithmic ? LogPlace(x) : x;

        var pointAt = new NewRows(model, fit.Estimator).AlongOnly(predictor);
        var applied = new Predictor(fit);
        var curve = Enumerable
            .Range(0, CurvePoints + 1)
            .Select(i => Place(lowest) + ((Place(highest) - Place(lowest)) * i / CurvePoints))
            .Select(place => (X: place, At: applied.Predict(pointAt(logarithmic ? LogValue(place) : place))))
            .ToArray();
        bool hasLimits = Array.Exists(curve, point => double.IsFinite(point.At.PredictionLower));
        string limits = hasLimits
            ? $", and dashed, the limits for one new observation{(fit.Estimator.HasPrior ? " in a new group" : "")}"
            : "";
        string caption =
            $"The fitted mean with its {Phrases.Number(100 * fit.Level, 6)}% confidence band{limits}.{Thinned}";
        var doses = new Axis(predictor) { IsLogarithmic = logarithmic, ZeroAt = zeroAt };
        var plot = new Plot("fit", "Data and fit", doses, new(ResponseName), caption, IsWide: true);
        return plot.Band(curve.Select(point => (point.X, point.At.Lower, point.At.Upper)))
            .Line(curve.Select(point => (point.X, point.At.PredictionLower)), Colour.Blue, dashed: true)
            .Line(curve.Select(point => (point.X, point.At.PredictionUpper)), Colour.Blue, dashed: true)
            .Line(curve.Select(point => (point.X, point.At.Estimate)), Colour.Blue)
            .Points(shown.Select(row => (Place(values[fit.Data.SourceRows[row]]), Observed(row))), Colour.Ink);
    }

    private Plot ObservedAgainstFitted()
    {
        if (model.Mean.Inputs.Count == 0 && fit.Coefficients is [var mean] && fit.Data.Source.Nonlinear is null)
        {
            double[] groupOfRow = new double[standardised.Length];
            double[] ends = [0.5, fit.Data.Groups.Count + 0.5];
            fit.Data.Groups.Spread(
                [.. Enumerable.Range(1, fit.Data.Groups.Count).Select(position => (double)position)],
                groupOfRow
            );
            var byGroup = new Plot(
                "fit",
                "Data and fit",
                new("group, in order of appearance") { HasWholeSteps = true },
                new(ResponseName),
                $"The fitted mean with its confidence band.{Thinned}",
                IsWide: true
            );
            return byGroup
                .Band(ends.Select(x => (x, mean.Lower, mean.Upper)))
                .Line(ends.Select(x => (x, mean.Value)), Colour.Blue)
                .Points(shown.Select(row => (groupOfRow[row], Observed(row))), Colour.Ink);
        }

        // Each row has an interval of its own, so a band through a sample of them is ragged.
        int[] byFit = [.. shown.OrderBy(row => rows.Fitted[row])];
        var meanAt = model.Mean.Bind(model.Frame);
        var intervals = Evenly(byFit.Length, CurvePoints)
            .Select(i =>
                fit.Infer(
                    new("", (coefficients, gradient) => meanAt(fit.Data.SourceRows[byFit[i]], coefficients, gradient))
                )
            );
        return new Plot(
            "fit",
            "Data and fit",
            new("fitted value"),
            new(ResponseName),
            $"Observed against fitted values, with the confidence band of the fitted rows.{Thinned}",
            IsWide: true
        )
            .Band(intervals.Select(interval => (interval.Value, interval.Lower, interval.Upper)))
            .Line(new[] { byFit[0], byFit[^1] }.Select(row => (rows.Fitted[row], rows.Fitted[row])), Colour.Blue)
            .Points(shown.Select(row => (rows.Fitted[row], Observed(row))), Colour.Ink);
    }

    private Plot Residuals() =>
        new Plot(
            "residuals",
            "Weighted residuals",
            new("fitted value"),
            new("residual × √weight"),
            $"Look for a level, even spread. A funnel means the variance model is wrong, and a bend the mean.{Thinned}"
        )
            .Line([(rows.Fitted.Min(), 0), (rows.Fitted.Max(), 0)], Colour.Blue)
            .Points(shown.Select(row => (rows.Fitted[row], standardised[row])), Colour.Ink);

    private Plot NormalQuantiles()
    {
        double[] sorted = [.. standardised];
        Array.Sort(sorted);
        int count = sorted.Length;
        int tail = Math.Min(count, 40);
        var points = Evenly(count, 200)
            .Concat(Enumerable.Range(0, tail))
            .Concat(Enumerable.Range(count - tail, tail))
            .Distinct()
            .Select(rank => (X: Tails.NormalQuantile((rank + 0.5) / count), Y: sorted[rank]))
            .ToArray();
        return new Plot(
            "quantiles",
            "Normal quantiles",
            new("normal quantile"),
            new("residual × √weight"),
            "Normal errors follow the line. A bow means skewness, and an S heavy or light tails."
        )
            .Line([(points[0].X, points[0].X), (-points[0].X, -points[0].X)], Colour.Blue)
            .Points(points, Colour.Ink);
    }

    private Plot GroupVariances()
    {
        var groups = fit.Data.Groups;
        double Raw(int group) => fit.GroupSquares[group] / groups.Size(group);
        int[] order = [.. Enumerable.Range(0, groups.Count).OrderBy(Raw)];
        int[] chosen = [.. Evenly(order.Length, MostGroups).Select(rank => order[rank])];
        bool named = groups.Count <= 20 && Array.TrueForAll(chosen, group => fit.Data.GroupIds[group].Length <= 3);
        var byRank = new Axis(named ? "group" : "groups, by raw variance")
        {
            Categories = named ? [.. chosen.Select(group => fit.Data.GroupIds[group])] : [],
        };
        var variance = new Axis("variance") { IsLogarithmic = true, LeastRange = 2 };
        string thinned =
            chosen.Length < groups.Count
                ? $" {chosen.Length} of the {Phrases.Count(groups.Count)} groups are shown."
                : "";
        var plot = new Plot(
            "variances",
            "Group variances",
            byRank,
            variance,
            $"Each group's raw variance (hollow) and the variance that the fit gave it (filled).{thinned}"
        );
        return plot.Points(
                chosen.Select((group, rank) => ((double)rank, Math.Log10(Raw(group)))),
                Colour.Orange,
                hollow: true
            )
            .Points(chosen.Select((group, rank) => ((double)rank, Math.Log10(fit.GroupVariances[group]))), Colour.Blue);
    }

    private static Plot? Histogram(BootstrapResult bootstrap, int column, BootstrapEstimate estimate)
    {
        double[] draws = Array.FindAll(bootstrap.Draws.Column(column).ToArray(), double.IsFinite);
        double from = OrderStatistics.Quantile(draws, 0.001);
        double binWidth = (OrderStatistics.Quantile(draws, 0.999) - from) / Bins;
        if (!(binWidth > 0))
        {
            return null;
        }

        int[] counts = new int[Bins];
        foreach (double draw in draws)
        {
            counts[(int)Math.Clamp((draw - from) / binWidth, 0, Bins - 1)]++;
        }

        return new Plot(
            $"bootstrap{column}",
            "Bootstrap distribution",
            new(estimate.Name),
            new("replicates"),
            $"The replicates of {Printable.Text(estimate.Name)}, with the ends of its bootstrap interval."
        )
            .Histogram(from, binWidth, counts)
            .Line([(estimate.Lower, 0), (estimate.Lower, counts.Max())], Colour.Orange, dashed: true)
            .Line([(estimate.Upper, 0), (estimate.Upper, counts.Max())], Colour.Orange, dashed: true);
    }
}

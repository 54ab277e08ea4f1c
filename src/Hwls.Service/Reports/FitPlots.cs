using Hwls.Core.Estimators;
using Hwls.Core.Inference;
using Hwls.Core.Numerics;
using Hwls.Core.Prediction;
using Hwls.Core.Resampling;
using Hwls.Data.Models;
using Hwls.Service.Fits;

namespace Hwls.Service.Reports;

/// <summary>The report's figures. Large data is thinned, so that the page stays small.</summary>
internal sealed class FitPlots
{
    private const int MostPoints = 600;
    private const int MostGroups = 150;
    private const int MostHistograms = 6;
    private const int CurvePoints = 80;
    private const int Bins = 30;

    private readonly Findings findings;
    private readonly FitResult fit;
    private readonly RowValues rows;
    private readonly double[] standardised;
    private readonly int[] shown;

    public FitPlots(Findings findings)
    {
        (this.findings, fit, rows) = (findings, findings.Fit, RowValues.Of(findings.Fit));
        standardised = [.. rows.Residuals.Select((residual, row) => fit.Problem.IsPerfectFit ? 0 : residual * Math.Sqrt(rows.Weights[row]))];
        shown = Thin(standardised.Length);
    }

    private string Thinned => shown.Length < standardised.Length ? $" {shown.Length} of the {Phrases.Count(standardised.Length)} rows are shown, the most extreme among them." : "";

    private string ResponseName => findings.Model.Response?.ToString() ?? "";

    /// <summary>Each is made when it is asked for, so that one which cannot be drawn costs no other.</summary>
    public IEnumerable<Func<Plot?>> All()
    {
        yield return () => findings.Model.Mean is { Inputs: [(var predictor, false)], HasFactors: false } ? FittedCurve(predictor) : ObservedAgainstFitted();
        yield return Residuals;
        yield return NormalQuantiles;
        yield return GroupVariances;
        if (findings.Bootstrap is { } bootstrap)
        {
            foreach (var (column, estimate) in bootstrap.Coefficients.Concat(bootstrap.Targets).Index().Take(MostHistograms))
            {
                yield return () => Histogram(bootstrap, column, estimate);
            }
        }
    }

    private static IEnumerable<int> Evenly(int count, int most) => count <= most ? Enumerable.Range(0, count) : Enumerable.Range(0, most).Select(i => (int)((long)i * (count - 1) / (most - 1)));

    // Every so-manyth row could fall in step with the design, so the sample is random, with a fixed seed.
    private int[] Thin(int count)
    {
        var random = new RandomStream(0, 0);
        var all = Enumerable.Range(0, count);
        return count <= MostPoints ? [.. all]
            : [.. all.OrderByDescending(row => Math.Abs(standardised[row])).Take(20).Concat(Enumerable.Range(0, MostPoints - 20).Select(_ => random.NextIndex(count))).Distinct()];
    }

    private double Observed(int row) => rows.Fitted[row] + rows.Residuals[row];

    private Plot FittedCurve(string predictor)
    {
        double[] values = findings.Model.Frame.Numbers(predictor);
        double lowest = values.Min(), highest = values.Max(), leastPositive = values.Where(value => value > 0).DefaultIfEmpty(double.NaN).Min();

        // A curve over decades of dose is read on a log axis, with any blanks set apart at its left.
        bool logarithmic = lowest >= 0 && highest >= 100 * leastPositive && (fit.Data.Source.Nonlinear is not null || findings.Model.Plan.RightSide.ToString().Contains("log", StringComparison.Ordinal));
        double zeroAt = logarithmic && lowest == 0 ? Math.Floor(Math.Log10(leastPositive)) - 1 : double.NaN;
        double Place(double x) => !logarithmic ? x : x == 0 ? zeroAt : Math.Log10(x);

        var pointAt = new NewRows(findings.Model, fit.Estimator).AlongOnly(predictor);
        var applied = new Predictor(fit);
        var curve = Enumerable.Range(0, CurvePoints + 1).Select(i => Place(lowest) + ((Place(highest) - Place(lowest)) * i / CurvePoints))
            .Select(place => (X: place, At: applied.Predict(pointAt(!logarithmic ? place : place == zeroAt ? 0 : Math.Pow(10, place))))).ToArray();
        bool hasLimits = Array.Exists(curve, point => double.IsFinite(point.At.PredictionLower));
        var plot = new Plot(
            "fit", "Data and fit", predictor, ResponseName,
            $"The fitted mean with its {Phrases.Number(100 * fit.Level, 6)}% confidence band{(hasLimits ? ", and dashed, the limits for one new observation" : "")}{(hasLimits && fit.Estimator is EmpiricalBayes ? " in a new group" : "")}.{Thinned}", wide: true);
        if (logarithmic)
        {
            Plot.LabelAsLog(plot.X, zeroAt);
        }

        return plot.Band(curve.Select(point => (point.X, point.At.Lower, point.At.Upper)))
            .Line(curve.Select(point => (point.X, point.At.PredictionLower)), Plot.Blue, dashed: true)
            .Line(curve.Select(point => (point.X, point.At.PredictionUpper)), Plot.Blue, dashed: true)
            .Line(curve.Select(point => (point.X, point.At.Estimate)), Plot.Blue)
            .Points(shown.Select(row => (Place(values[fit.Data.SourceRows[row]]), Observed(row))), Plot.Ink);
    }

    private Plot ObservedAgainstFitted()
    {
        if (findings.Model.Mean.Inputs.Count == 0 && fit.Coefficients is [var mean] && fit.Data.Source.Nonlinear is null)
        {
            double[] groupOfRow = new double[standardised.Length], ends = [0.5, fit.Data.Groups.Count + 0.5];
            fit.Data.Groups.Spread([.. Enumerable.Range(1, fit.Data.Groups.Count).Select(position => (double)position)], groupOfRow);
            var byGroup = new Plot("fit", "Data and fit", "group, in order of appearance", ResponseName, $"The fitted mean with its confidence band.{Thinned}", wide: true);
            byGroup.X.MinimumMajorStep = 1;
            return byGroup.Band(ends.Select(x => (x, mean.Lower, mean.Upper))).Line(ends.Select(x => (x, mean.Value)), Plot.Blue).Points(shown.Select(row => (groupOfRow[row], Observed(row))), Plot.Ink);
        }

        // Each row has an interval of its own, so a band through a sample of them is ragged.
        int[] byFit = [.. shown.OrderBy(row => rows.Fitted[row])];
        var meanAt = findings.Model.Mean.Bind(findings.Model.Frame);
        var intervals = Evenly(byFit.Length, CurvePoints).Select(i => fit.Infer(new("", (coefficients, gradient) => meanAt(fit.Data.SourceRows[byFit[i]], coefficients, gradient))));
        return new Plot("fit", "Data and fit", "fitted value", ResponseName, $"Observed against fitted values, with the confidence band of the fitted rows.{Thinned}", wide: true)
            .Band(intervals.Select(interval => (interval.Value, interval.Lower, interval.Upper)))
            .Line(new[] { byFit[0], byFit[^1] }.Select(row => (rows.Fitted[row], rows.Fitted[row])), Plot.Blue)
            .Points(shown.Select(row => (rows.Fitted[row], Observed(row))), Plot.Ink);
    }

    private Plot Residuals() =>
        new Plot("residuals", "Weighted residuals", "fitted value", "residual × √weight", $"Look for a level, even spread. A funnel means the variance model is wrong, and a bend the mean.{Thinned}")
            .Line([(rows.Fitted.Min(), 0), (rows.Fitted.Max(), 0)], Plot.Blue)
            .Points(shown.Select(row => (rows.Fitted[row], standardised[row])), Plot.Ink);

    private Plot NormalQuantiles()
    {
        double[] sorted = [.. standardised];
        Array.Sort(sorted);
        int count = sorted.Length, tail = Math.Min(count, 40);
        var points = Evenly(count, 200).Concat(Enumerable.Range(0, tail)).Concat(Enumerable.Range(count - tail, tail)).Distinct().Select(rank => (X: Tails.NormalQuantile((rank + 0.5) / count), Y: sorted[rank])).ToArray();
        return new Plot("quantiles", "Normal quantiles", "normal quantile", "residual × √weight", "Normal errors follow the line. A bow means skewness, and an S heavy or light tails.")
            .Line([(points[0].X, points[0].X), (-points[0].X, -points[0].X)], Plot.Blue)
            .Points(points, Plot.Ink);
    }

    private Plot GroupVariances()
    {
        var groups = fit.Data.Groups;
        double Raw(int group) => fit.GroupSquares[group] / groups.Size(group);
        int[] order = [.. Enumerable.Range(0, groups.Count).OrderBy(Raw)], chosen = [.. Evenly(order.Length, MostGroups).Select(rank => order[rank])];
        bool named = groups.Count <= 20 && Array.TrueForAll(chosen, group => fit.Data.GroupIds[group].Length <= 3);
        var plot = new Plot(
            "variances", "Group variances", named ? "group" : "groups, by raw variance", "variance",
            $"Each group's raw variance (hollow) and the variance that the fit gave it (filled).{(chosen.Length < groups.Count ? $" {chosen.Length} of the {Phrases.Count(groups.Count)} groups are shown." : "")}");
        Plot.LabelAsLog(plot.Y);
        (plot.Y.MinimumRange, plot.X.MajorStep, plot.X.MajorTickSize, plot.X.FontSize) = (2, named ? 1 : MostGroups, named ? 4 : 0, 9);
        plot.X.LabelFormatter = rank => named && rank >= 0 && rank < chosen.Length ? Plot.Literal(fit.Data.GroupIds[chosen[(int)rank]]) : "";
        return plot.Points(chosen.Select((group, rank) => ((double)rank, Math.Log10(Raw(group)))), Plot.Orange, hollow: true)
            .Points(chosen.Select((group, rank) => ((double)rank, Math.Log10(fit.GroupVariances[group]))), Plot.Blue);
    }

    private static Plot? Histogram(BootstrapResult bootstrap, int column, BootstrapEstimate estimate)
    {
        double[] draws = Array.FindAll(bootstrap.Draws.Column(column).ToArray(), double.IsFinite);
        double from = OrderStatistics.Quantile(draws, 0.001), binWidth = (OrderStatistics.Quantile(draws, 0.999) - from) / Bins;
        if (!(binWidth > 0))
        {
            return null;
        }

        int[] counts = new int[Bins];
        foreach (double draw in draws)
        {
            counts[(int)Math.Clamp((draw - from) / binWidth, 0, Bins - 1)]++;
        }

        return new Plot($"bootstrap{column}", "Bootstrap distribution", estimate.Name, "replicates", $"The replicates of {Summary.Printable(estimate.Name)}, with the ends of its bootstrap interval.")
            .Histogram(from, binWidth, counts)
            .Line([(estimate.Lower, 0), (estimate.Lower, counts.Max())], Plot.Orange, dashed: true)
            .Line([(estimate.Upper, 0), (estimate.Upper, counts.Max())], Plot.Orange, dashed: true);
    }
}

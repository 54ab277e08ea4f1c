using Hwls.Core.Fitting;
using Hwls.Core.Numerics;
using Hwls.Core.Resampling;
using Hwls.Models;

namespace Hwls.Analyses;

/// <summary>The report's figures. Large data is thinned, so that the page stays small.</summary>
internal sealed class FitPlots(
    BoundModel model,
    FittedModel fit,
    IReadOnlyList<Tables.Omission> omitted,
    BootstrapResult? bootstrap,
    IReadOnlyList<CalibrationResponse> samples,
    Func<Plot?> precisionProfile
)
{
    private const int MostGroups = 150;

    private readonly PlottedRows rows = new(fit, model.Frame) { Omitted = new(model, omitted) };

    /// <summary>
    /// A figure that cannot be made is null. They only illustrate the tables, so none may cost the user the result.
    /// </summary>
    /// <param name="ofMeans">Gives those of the means and their differences.</param>
    public IReadOnlyList<Plot?> All(Func<PlottedRows, IEnumerable<Func<Plot?>>> ofMeans)
    {
        List<Plot?> plots = [];
        foreach (var make in Makers([.. ofMeans(rows)]))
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

    private IEnumerable<Func<Plot?>> Makers(Func<Plot?>[] ofMeans)
    {
        foreach (var make in ofMeans)
        {
            yield return make;
        }

        // The means' own figure has the readings already.
        if (ofMeans is [] || model.Mean.Inputs.Any(input => !input.IsFactor))
        {
            yield return new DataPlot(model, fit, rows, samples).Make;
        }

        yield return precisionProfile;

        // With one result to a group, its own effect takes up a residual, and what is left only follows that effect.
        if (model.Effects is null || rows.Rows.Length > fit.Data.Groups.Count)
        {
            yield return Residuals;
            yield return NormalQuantiles;
        }

        if (!fit.Data.Source.HasKnownErrors)
        {
            yield return GroupVariances;
        }

        foreach (var make in EffectsPlot.Makers(fit))
        {
            yield return make;
        }

        if (bootstrap is not null)
        {
            var histograms = new BootstrapPlots(bootstrap);
            foreach (int column in Enumerable.Range(0, histograms.Count))
            {
                yield return () => histograms.Make(column);
            }
        }
    }

    private Plot Residuals() =>
        new Plot(
            "residuals",
            "Weighted residuals",
            new("fitted value"),
            new("residual × √weight"),
            "Look for a flat, even spread. A funnel means the variance model is wrong, and a bend the mean." + rows.Note
        )
            .Line([(rows.Fitted.Min(), 0), (rows.Fitted.Max(), 0)], Colour.Blue)
            .Points(rows.Shown.Select(row => (rows.Fitted[row], rows.Standardised[row])), Colour.Ink);

    private Plot NormalQuantiles()
    {
        double[] sorted = Array.ConvertAll(rows.Rows, row => rows.Standardised[row]);
        Array.Sort(sorted);
        int count = sorted.Length;
        int tail = Math.Min(count, 40);
        var points = PlottedRows
            .Evenly(count, 200)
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
        int[] chosen = [.. PlottedRows.Evenly(order.Length, MostGroups).Select(rank => order[rank])];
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
}

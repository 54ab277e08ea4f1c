using Hwls.Core.Fitting;
using Hwls.Core.Inference;
using Hwls.Core.Numerics;
using Hwls.Models;

namespace Hwls.Analyses;

/// <summary>Each laboratory's own interval, beside the consensus of them all.</summary>
internal sealed class ConsensusPlot(BoundModel model, FittedModel fit)
{
    private const int MostShown = 60;

    private readonly Core.Models.Observations source = fit.Data.Source;

    public Plot Make(Estimate consensus)
    {
        var results = Results().OrderByDescending(result => result.Value).ToArray();
        var shown = PlottedRows.Evenly(results.Length, MostShown).Select(rank => results[rank]).ToArray();
        string thinned =
            shown.Length < results.Length ? $" {shown.Length} of the {Phrases.Count(results.Length)} are shown." : "";
        var names = new Axis("") { Categories = ["consensus", .. shown.Select(result => result.Name)] };
        string caption =
            $"Each result with its own {Phrases.Number(100 * fit.Level, 6)}% interval, and shaded, that of the "
            + $"consensus.{thinned}";
        var plot = new Plot(
            Plot.OfData,
            "Results and consensus",
            new(Printable.Name($"{model.Response}")),
            names,
            caption,
            IsWide: true
        )
            .Strip(consensus.Lower, consensus.Upper, -0.5, shown.Length + 0.5)
            .Line([(consensus.Value, -0.5), (consensus.Value, shown.Length + 0.5)], Colour.Blue, dashed: true)
            .Line([(consensus.Lower, 0), (consensus.Upper, 0)], Colour.Blue)
            .Points([(consensus.Value, 0)], Colour.Blue);
        foreach (var (rank, result) in shown.Index())
        {
            plot = plot.Line([(result.Lower, rank + 1), (result.Upper, rank + 1)], Colour.Ink);
        }

        return plot.Points(shown.Select((result, rank) => (result.Value, rank + 1.0)), Colour.Ink);
    }

    // Without a named group, each reported row is a result.
    private IEnumerable<Estimate> Results()
    {
        var frame = model.Frame;
        var rows = Enumerable.Range(0, frame.RowCount);
        return model.Plan.GroupColumns is []
            ? rows.GroupBy(frame.TableRow, (row, own) => Describe($"row {frame.Table.RowLabel(row)}", [.. own]))
            : fit.Data.GroupIds.Select((id, group) => Describe(id, fit.Data.SourceRows[fit.Data.Groups.Range(group)]));
    }

    private Estimate Describe(string name, int[] rows)
    {
        double[] weights = Array.ConvertAll(rows, row => source.Weights?[row] ?? 1);
        double[] values = Array.ConvertAll(rows, row => source.Response[row]);
        double total = Kernels.Sum(weights);
        double mean = Kernels.Dot(weights, values) / total;
        if (source.HasKnownErrors)
        {
            return new(name, mean, new(1 / total, double.PositiveInfinity), fit.Level);
        }

        double squares = weights.Zip(values, (weight, value) => weight * (value - mean) * (value - mean)).Sum();
        return new(name, mean, new(squares / (rows.Length - 1) / total, rows.Length - 1), fit.Level);
    }
}

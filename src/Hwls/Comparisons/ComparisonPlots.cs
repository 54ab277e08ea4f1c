using Hwls.Analyses;
using Hwls.Core.Fitting;
using Hwls.Models;

namespace Hwls.Comparisons;

/// <summary>Each group's readings with its mean, and the differences against zero.</summary>
internal sealed class ComparisonPlots(MeansSet set, int index, BoundModel model, FittedModel fit)
{
    private const int MostLines = 66;

    private string Level => $"{Phrases.Number(100 * fit.Level, 6)}%";

    private string Response => Printable.Name($"{model.Response}");

    public IEnumerable<Func<Plot?>> Makers(LinearMean mean, PlottedRows rows) =>
        [() => OfMeans(mean, rows), OfDifferences];

    private static Axis Named(IEnumerable<string> names) =>
        new("") { Categories = [.. names.Reverse()], LeastRange = names.Count() };

    private static Plot WithIntervals(
        Plot plot,
        IEnumerable<(double Height, double Estimate, double Lower, double Upper)> lines,
        Colour colour
    ) =>
        lines
            .Aggregate(plot, (drawn, line) =>
                drawn.Line([(line.Lower, line.Height), (line.Upper, line.Height)], colour)
            )
            .Points(lines.Select(line => (line.Estimate, line.Height)), colour);

    private Plot OfMeans(LinearMean mean, PlottedRows rows)
    {
        MeanResponse[] shown = [.. set.Means.Take(MostLines)];
        Factor[] factors =
        [
            .. set
                .Of.Concat(set.By)
                .Select(source => mean.Variables.OfType<Factor>().First(factor => factor.Source == source)),
        ];
        int[] cellOf = Cell.OfRows(factors, model.Frame);
        string cut =
            shown.Length < set.Means.Count
                ? $" The first {shown.Length} of {Phrases.Count(set.Means.Count)} are shown."
                : "";
        var plot = new Plot(
            $"means{index}-plot",
            $"Means by {string.Join(" and ", set.Of)}",
            new(Response),
            Named(shown.Select(each => each.Name)),
            $"The readings of each group, and below them in blue its mean with its own {Level} interval. "
                + $"{ComparisonSections.Conditions(set)}{cut}{rows.Note}".Trim(),
            IsWide: true
        );
        double Height(int cell) => shown.Length - 1 - cell;
        var readings =
            from row in rows.Shown
            let cell = cellOf[fit.Data.SourceRows[row]]
            where cell < shown.Length
            select (Row: row, X: rows.Observed(row), Y: Height(cell) + 0.15);
        plot = WithIntervals(
                plot,
                shown.Select((each, cell) => (Height(cell) - 0.15, each.Estimate, each.Lower, each.Upper)),
                Colour.Blue
            )
            .Points(readings.Select(each => (each.X, each.Y)).Distinct(), Colour.Ink, hollow: true);
        plot = rows.Name(plot, readings);
        return rows.Omitted.AddTo(plot, (row, response) =>
            (
                response,
                Cell.OfRows(factors, row)[0] is var cell && cell < shown.Length ? Height(cell) + 0.15 : double.NaN
            )
        );
    }

    // Where not all fit, the clearest matter.
    private Plot? OfDifferences()
    {
        var defined = set.Contrasts.Where(each => double.IsFinite(each.Estimate));
        ContrastResponse[] shown =
        [
            .. defined.Intersect(defined.OrderByDescending(each => Math.Abs(each.Statistic)).Take(MostLines)),
        ];
        if (shown is [])
        {
            return null;
        }

        string cut =
            shown.Length < defined.Count()
                ? $" The {shown.Length} clearest of {Phrases.Count(defined.Count())} are shown."
                : "";
        var plot = new Plot(
            $"differences{index}-plot",
            $"Differences by {string.Join(" and ", set.Of)}",
            new($"difference in {Response}"),
            Named(shown.Select(each => each.FullName)),
            $"Each difference with its {Level} interval. Those in blue leave out 0. "
                + $"{ComparisonSections.AdjustmentNote(set, Level)}{cut}",
            IsWide: true
        ).Line([(0, -0.5), (0, shown.Length - 0.5)], Colour.Ink, dashed: true);
        return shown
            .Select((each, rank) => (Height: shown.Length - 1.0 - rank, each.Estimate, each.Lower, each.Upper))
            .GroupBy(line => line.Lower > 0 || line.Upper < 0)
            .Aggregate(plot, (drawn, lines) => WithIntervals(drawn, lines, lines.Key ? Colour.Blue : Colour.Ink));
    }
}

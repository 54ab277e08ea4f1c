using Hwls.Analyses;
using Hwls.Core;

namespace Hwls.Studies;

/// <summary>The figures of precision studies and of trials between laboratories. They need only the result.</summary>
internal static class StudyPlots
{
    private const int MostNamed = 60;

    public static IEnumerable<Plot> OfMandel(FitResponse fit)
    {
        if (!LaboratorySections.AreCompared(fit) || fit.Mandel is not { } lines)
        {
            yield break;
        }

        yield return OfStatistic(
            fit.Groups,
            "h",
            group => group.H,
            [lines.H5, -lines.H5],
            [lines.H1, -lines.H1],
            "How far each group's mean lies from the others'."
        );
        if (lines is { K5: { } at5, K1: { } at1 })
        {
            yield return OfStatistic(
                fit.Groups,
                "k",
                group => group.K,
                [at5],
                [at1],
                "Each group's scatter, over the typical one."
            );
        }
    }

    /// <summary>The standard deviations and the CVs of several levels or materials, against their means.</summary>
    public static IEnumerable<Plot> OfLevels(IReadOnlyList<PrecisionResponse> levels)
    {
        if (levels.Count < 2)
        {
            yield break;
        }

        PrecisionResponse[] rising = [.. levels.OrderBy(level => level.Mean)];
        yield return Profile(
            rising,
            "levelsSd",
            "standard deviation",
            sum => sum.StandardDeviation,
            "A flat line means a constant error."
        );
        yield return Profile(rising, "levelsCv", "CV, %", sum => 100 * sum.Cv, "A flat line means a relative error.");
    }

    private static Plot OfStatistic(
        IReadOnlyList<GroupResponse> groups,
        string letter,
        Func<GroupResponse, double?> valueOf,
        double[] at5,
        double[] at1,
        string meaning
    )
    {
        // Where not all fit, the extreme ones matter.
        var defined = groups.Where(group => valueOf(group) is not null).ToArray();
        var extreme = defined.OrderByDescending(group => Math.Abs(valueOf(group) ?? 0)).Take(MostNamed);
        GroupResponse[] shown = [.. defined.Intersect(extreme).Reverse()];
        string thinned =
            shown.Length < defined.Length
                ? $" The {shown.Length} furthest of {Phrases.Count(defined.Length)} are shown."
                : "";
        var names = new Axis("") { Categories = [.. shown.Select(group => group.Id)] };
        var plot = new Plot(
            $"mandel-{letter}",
            $"Mandel's {letter}",
            new(letter),
            names,
            $"{meaning} Dashed is the 5% line, and solid the 1%.{thinned}"
        );
        foreach (double line in at5.Concat(at1))
        {
            plot = plot.Line([(line, -0.5), (line, shown.Length - 0.5)], Colour.Orange, dashed: at5.Contains(line));
        }

        (double X, double Y)[] points = [.. shown.Select((group, rank) => (valueOf(group) ?? 0, (double)rank))];
        return points
            .Aggregate(plot, (drawn, point) => drawn.Line([(0, point.Y), point], Colour.Blue))
            .Points(points, Colour.Blue);
    }

    private static Plot Profile(
        PrecisionResponse[] rising,
        string name,
        string title,
        Func<PrecisionItemResponse, double> heightOf,
        string reading
    )
    {
        PrecisionResponse[] shown = [.. PlottedRows.Evenly(rising.Length, MostNamed).Select(rank => rising[rank])];
        bool isLogarithmic = shown[0].Mean > 0 && shown[^1].Mean > 20 * shown[0].Mean;
        var plot = new Plot(
            name,
            $"Precision: {title}",
            new("mean") { IsLogarithmic = isLogarithmic },
            new(title),
            $"Repeatability and the total at each level. {reading}"
        );
        plot = plot.Line(shown.Select(level => (Place(level), 0.0)), Colour.Ink, dashed: true);
        (string Name, Func<PrecisionResponse, PrecisionItemResponse> Of)[] sums =
        [
            ("repeatability", level => level.Repeatability),
            ("total", level => level.Total),
        ];
        foreach (var (kind, (label, sumOf)) in sums.Index())
        {
            (double X, double Y)[] points = [.. shown.Select(level => (Place(level), heightOf(sumOf(level))))];
            plot = plot.Line(points, PointStyle.OfKind(kind).Colour).Points(points, PointStyle.OfKind(kind), label);
        }

        return plot;

        double Place(PrecisionResponse level) => isLogarithmic ? Math.Log10(level.Mean) : level.Mean;
    }
}

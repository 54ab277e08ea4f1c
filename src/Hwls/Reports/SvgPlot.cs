using System.Diagnostics;
using System.Globalization;
using System.Xml.Linq;
using OxyPlot;
using OxyPlot.Axes;
using OxyPlot.Series;

namespace Hwls.Reports;

/// <summary>Draws a figure in the report's style. Values that are not finite are left out.</summary>
internal static class SvgPlot
{
    private const int LeastHeight = 290;
    private const int HeightOfName = 16;
    private const int StepPastAllRanks = 150;
    private const int NarrowWidth = 330;
    private const int WideWidth = 960;

    // No font's characters are much wider on average, at this size.
    private const double CharacterWidth = 7;
    private const int RoomForTitle = 30;
    private const int RoomBelow = 45;

    /// <summary>A wide plot is also drawn narrow, since a phone would shrink its text past reading.</summary>
    public static XElement Draw(Plot plot, bool isWide)
    {
        var model = new PlotModel
        {
            Title = Literal(plot.Title, isWide ? 80 : 34),
            TitleFontSize = 13,
            DefaultFont = "sans-serif",
            DefaultFontSize = 11,
            TextColor = Shade(Colour.Ink),
            PlotAreaBorderColor = OxyColors.Gray,
            Culture = CultureInfo.InvariantCulture,
            PlotMargins = new(0, double.NaN, 0, RoomBelow),
        };
        var x = ToAxis(plot.X, AxisPosition.Bottom, isWide);
        var y = ToAxis(plot.Y, AxisPosition.Left, isWide);
        model.Axes.Add(x);
        model.Axes.Add(y);
        foreach (var layer in plot.Layers)
        {
            model.Series.Add(ToSeries(layer));
        }

        if (plot.Layers.Exists(layer => layer is HistogramLayer))
        {
            y.MinimumPadding = 0;
        }

        ((IPlotModel)model).Update(updateData: true);
        WidenIfFlat(x);
        WidenIfFlat(y);
        int width = isWide ? WideWidth : NarrowWidth;
        int height = Math.Max(LeastHeight, 90 + (HeightOfName * (plot.Y.Categories?.Count ?? 0)));
        MakeRoomForLabels(model, x, y, width, height);
        var svg = XElement.Parse(SvgExporter.ExportToString(model, width, height, isDocument: false));
        svg.Add(UprightTitle(svg.Name.Namespace, Literal(plot.Y.Title, 32), model.PlotArea.Center.Y));
        svg.ReplaceAttributes(
            new XAttribute("viewBox", $"0 0 {width} {height}"),
            new XAttribute("class", isWide ? "wide" : "narrow"),
            new XAttribute("role", "img"),
            new XAttribute("aria-label", plot.Caption)
        );
        InlineSvg.Adapt(svg, $"{plot.Name}-{width}");
        svg.Add(plot.Rows is [] ? null : RowTargets(svg.Name.Namespace, plot.Rows, x, y));
        return svg;
    }

    public static string Hex(Colour colour) =>
        colour switch
        {
            Colour.Blue => "#1f66b3",
            Colour.Orange => "#c77700",
            Colour.Green => "#1a7f4b",
            Colour.Purple => "#7d4bb3",
            Colour.Red => "#b3261e",
            Colour.Teal => "#0097a7",
            _ => "#1c2430",
        };

    // Ticks are known only after a first layout, and OxyPlot measures them in a narrower font than browsers use.
    private static void MakeRoomForLabels(PlotModel model, LinearAxis x, LinearAxis y, int width, int height)
    {
        static double WidestLabel(LinearAxis axis)
        {
            axis.GetTickValues(out var ticks, out _, out _);
            return CharacterWidth * ticks.Select(tick => axis.FormatValue(tick).Length).DefaultIfEmpty().Max();
        }

        SvgExporter.ExportToString(model, width, height, isDocument: false);
        double left = RoomForTitle + WidestLabel(y);
        double right = Math.Max(8, WidestLabel(x) / 2);
        model.PlotMargins = new(left, double.NaN, right, RoomBelow);
        double spacing = (width - left - right) * x.ActualMajorStep / (x.ActualMaximum - x.ActualMinimum);
        if (double.IsNaN(x.MajorStep) && WidestLabel(x) + CharacterWidth > spacing)
        {
            x.MajorStep = x.ActualMajorStep * Math.Ceiling((WidestLabel(x) + CharacterWidth) / spacing);
        }
    }

    // A pointer that rests on a point shows its row.
    private static XElement RowTargets(XNamespace svg, IEnumerable<RowPoint> rows, LinearAxis x, LinearAxis y) =>
        new(
            svg + "g",
            new XAttribute("class", "rows"),
            new XAttribute("fill", "transparent"),
            from row in rows
            where double.IsFinite(row.X + row.Y)
            select new XElement(
                svg + "circle",
                new XAttribute("cx", Math.Round(x.Transform(row.X), 1)),
                new XAttribute("cy", Math.Round(y.Transform(row.Y), 1)),
                new XAttribute("r", 5),
                new XElement(svg + "title", $"Row {row.Row}")
            )
        );

    private static XElement UprightTitle(XNamespace svg, string title, double middle) =>
        new(
            svg + "text",
            new XAttribute("transform", FormattableString.Invariant($"translate(14,{middle:0}) rotate(-90)")),
            new XAttribute("text-anchor", "middle"),
            new XAttribute("font-family", "sans-serif"),
            new XAttribute("font-size", 11),
            new XAttribute("fill", Hex(Colour.Ink)),
            title
        );

    private static OxyColor Shade(Colour colour) => OxyColor.Parse(Hex(colour));

    // OxyPlot reads ^{ and _{ as its own markup.
    private static string Literal(string text, int longest) =>
        Printable.Text(text, longest).Replace("{", "\u200B{", StringComparison.Ordinal);

    private static XYAxisSeries ToSeries(Layer layer) =>
        layer switch
        {
            PointLayer points => Scatter(points),
            LineLayer line => Line(line),
            BandLayer band => Area(band),
            HistogramLayer histogram => Bars(histogram),
            _ => throw new UnreachableException(),
        };

    private static ScatterSeries Scatter(PointLayer layer)
    {
        var (hue, marker, isHollow) = layer.Style;
        var colour = Shade(hue);
        var series = new ScatterSeries
        {
            MarkerType = Enum.Parse<MarkerType>($"{marker}"),
            MarkerSize = marker == Marker.Cross ? 5 : 2.8,
            MarkerFill = isHollow ? OxyColors.Transparent : OxyColor.FromAColor(170, colour),
            MarkerStroke = colour,
            MarkerStrokeThickness = (marker, isHollow) switch
            {
                (Marker.Cross, _) => 2,
                (_, true) => 1,
                _ => 0,
            },
        };
        series.Points.AddRange(Finite(layer.Points).Select(point => new ScatterPoint(point.X, point.Y)));
        return series;
    }

    private static LineSeries Line(LineLayer layer)
    {
        var series = new LineSeries
        {
            Color = Shade(layer.Colour),
            StrokeThickness = layer.IsDashed ? 1 : 1.5,
            Dashes = layer.IsDashed ? [5, 4] : null,
        };
        series.Points.AddRange(Finite(layer.Points));
        return series;
    }

    private static AreaSeries Area(BandLayer layer)
    {
        var series = new AreaSeries
        {
            Color = OxyColors.Transparent,
            Color2 = OxyColors.Transparent,
            Fill = OxyColor.FromAColor(70, Shade(Colour.Blue)),
        };
        foreach (
            var (x, lower, upper) in layer.Points.Where(point => double.IsFinite(point.X + point.Lower + point.Upper))
        )
        {
            series.Points.Add(new(x, lower));
            series.Points2.Add(new(x, upper));
        }

        return series;
    }

    private static HistogramSeries Bars(HistogramLayer layer)
    {
        var (from, width, counts) = layer;
        var series = new HistogramSeries { FillColor = OxyColor.FromAColor(130, Shade(Colour.Blue)) };
        series.Items.AddRange(
            counts.Select(
                (count, bin) =>
                    new HistogramItem(from + (bin * width), from + ((bin + 1) * width), count * width, count)
            )
        );
        return series;
    }

    private static IEnumerable<DataPoint> Finite(IEnumerable<(double X, double Y)> points) =>
        points
            .Where(point => Math.Abs(point.X) + Math.Abs(point.Y) < 1e300)
            .Select(point => new DataPoint(point.X, point.Y));

    // Ticks cannot be placed in a range that is only rounding wide.
    private static void WidenIfFlat(LinearAxis axis)
    {
        double size = Math.Max(Math.Abs(axis.DataMinimum), Math.Abs(axis.DataMaximum));
        axis.MinimumRange = Math.Max(axis.MinimumRange, size > 0 ? 1e-11 * size : 1);
    }

    private static LinearAxis ToAxis(Axis described, AxisPosition position, bool isWide)
    {
        bool isLeft = position == AxisPosition.Left;
        var axis = new LinearAxis
        {
            Position = position,
            Title = isLeft ? null : Literal(described.Title, isWide ? 60 : 32),
            MinimumPadding = 0.04,
            MaximumPadding = 0.04,
            MinorTickSize = 0,
            AxisTitleDistance = 11,
            TicklineColor = OxyColors.Gray,
            IntervalLength = isLeft ? 40 : 64,
            MinimumRange = described.LeastRange,
            MinimumMajorStep = described.IsLogarithmic || described.HasWholeSteps ? 1 : 0,
        };
        if (described.Categories is { } names)
        {
            axis.MajorStep = names.Count > 0 ? 1 : StepPastAllRanks;
            axis.MajorTickSize = names.Count > 0 ? 4 : 0;
            axis.FontSize = isLeft ? 11 : 9;
            axis.LabelFormatter = rank =>
                rank >= 0 && rank < names.Count ? Literal(names[(int)rank], isWide ? 40 : 14) : "";
        }
        else if (described.IsLogarithmic)
        {
            axis.LabelFormatter = power =>
                power == described.ZeroAt ? "0" : Math.Pow(10, power).ToString("g6", CultureInfo.InvariantCulture);
        }
        else
        {
            axis.LabelFormatter = value =>
                (Math.Abs(value) < 1e-9 * axis.ActualMajorStep ? 0 : value).ToString(
                    "g12",
                    CultureInfo.InvariantCulture
                );
        }

        return axis;
    }
}

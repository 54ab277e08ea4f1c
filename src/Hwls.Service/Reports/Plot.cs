using System.Globalization;
using System.Xml.Linq;
using OxyPlot;
using OxyPlot.Axes;
using OxyPlot.Series;

namespace Hwls.Service.Reports;

/// <summary>One figure in the report's style. Values that are not finite are left out.</summary>
internal sealed class Plot
{
    private const int Height = 290;

    public static readonly OxyColor Ink = OxyColor.Parse("#1c2430");
    public static readonly OxyColor Blue = OxyColor.Parse("#1f66b3");
    public static readonly OxyColor Orange = OxyColor.Parse("#c77700");

    private readonly PlotModel model;
    private readonly string name;
    private readonly int width;

    /// <param name="name">Unique within the page.</param>
    public Plot(string name, string title, string xTitle, string yTitle, string caption, bool wide = false)
    {
        (this.name, Caption, width) = (name, caption, wide ? 960 : 330);
        model = new() { Title = Literal(title), TitleFontSize = 13, DefaultFont = "sans-serif", DefaultFontSize = 11, TextColor = Ink, PlotAreaBorderColor = OxyColors.Gray, Culture = CultureInfo.InvariantCulture };
        model.PlotMargins = new(68, double.NaN, 14, 40);
        (X, Y) = (NewAxis(AxisPosition.Bottom, xTitle), NewAxis(AxisPosition.Left, yTitle));
    }

    public string Caption { get; }

    public LinearAxis X { get; }

    public LinearAxis Y { get; }

    /// <summary>Labels an axis whose values are common logarithms.</summary>
    public static void LabelAsLog(LinearAxis axis, double zeroAt = double.NaN)
    {
        axis.MinimumMajorStep = 1;
        axis.MinorTickSize = 0;
        axis.LabelFormatter = power => power == zeroAt ? "0" : Math.Pow(10, power).ToString("g3", CultureInfo.InvariantCulture);
    }

    // OxyPlot reads ^{ and _{ as its own markup.
    public static string Literal(string text) => Summary.Printable(text, 40).Replace("{", "\u200B{", StringComparison.Ordinal);

    public Plot Points(IEnumerable<(double X, double Y)> points, OxyColor colour, bool hollow = false)
    {
        var series = new ScatterSeries { MarkerType = MarkerType.Circle, MarkerSize = 2.8, MarkerFill = hollow ? OxyColors.Transparent : OxyColor.FromAColor(170, colour), MarkerStroke = colour, MarkerStrokeThickness = hollow ? 1 : 0 };
        series.Points.AddRange(Finite(points).Select(point => new ScatterPoint(point.X, point.Y)));
        model.Series.Add(series);
        return this;
    }

    public Plot Line(IEnumerable<(double X, double Y)> points, OxyColor colour, bool dashed = false)
    {
        var series = new LineSeries { Color = colour, StrokeThickness = dashed ? 1 : 1.5, LineStyle = dashed ? LineStyle.Dash : LineStyle.Solid };
        series.Points.AddRange(Finite(points));
        model.Series.Add(series);
        return this;
    }

    public Plot Band(IEnumerable<(double X, double Lower, double Upper)> points)
    {
        var series = new AreaSeries { Color = OxyColors.Transparent, Color2 = OxyColors.Transparent, Fill = OxyColor.FromAColor(70, Blue) };
        foreach (var (x, lower, upper) in points.Where(point => double.IsFinite(point.X + point.Lower + point.Upper)))
        {
            series.Points.Add(new(x, lower));
            series.Points2.Add(new(x, upper));
        }

        model.Series.Add(series);
        return this;
    }

    public Plot Histogram(double from, double binWidth, int[] counts)
    {
        var series = new HistogramSeries { FillColor = OxyColor.FromAColor(130, Blue) };
        series.Items.AddRange(counts.Select((count, bin) => new HistogramItem(from + (bin * binWidth), from + ((bin + 1) * binWidth), count * binWidth, count)));
        model.Series.Add(series);
        Y.MinimumPadding = 0;
        return this;
    }

    public XElement ToSvg()
    {
        ((IPlotModel)model).Update(updateData: true);
        Array.ForEach([X, Y], WidenIfFlat);
        var svg = XElement.Parse(SvgExporter.ExportToString(model, width, Height, isDocument: false));
        svg.ReplaceAttributes(new XAttribute("viewBox", $"0 0 {width} {Height}"), new XAttribute("role", "img"), new XAttribute("aria-label", Caption));

        // Every export numbers its clip paths from 1, and one page holds several.
        foreach (var attribute in svg.Descendants().Attributes().Where(attribute => attribute.Name == "id" || attribute.Name == "clip-path"))
        {
            attribute.Value = attribute.Value.Replace("clipPath", $"{name}-clip", StringComparison.Ordinal);
        }

        return svg;
    }

    private static IEnumerable<DataPoint> Finite(IEnumerable<(double X, double Y)> points) =>
        points.Where(point => Math.Abs(point.X) + Math.Abs(point.Y) < 1e300).Select(point => new DataPoint(point.X, point.Y));

    // Ticks cannot be placed in a range that is only rounding wide.
    private static void WidenIfFlat(LinearAxis axis)
    {
        double size = Math.Max(Math.Abs(axis.DataMinimum), Math.Abs(axis.DataMaximum));
        axis.MinimumRange = Math.Max(axis.MinimumRange, size > 0 ? 1e-11 * size : 1);
    }

    private LinearAxis NewAxis(AxisPosition position, string title)
    {
        var axis = new LinearAxis { Position = position, Title = Literal(title), MinimumPadding = 0.04, MaximumPadding = 0.04, MinorTickSize = 0, AxisTitleDistance = position == AxisPosition.Left ? 16 : 6, TicklineColor = OxyColors.Gray, IntervalLength = position == AxisPosition.Left ? 40 : 64 };
        axis.LabelFormatter = value => (Math.Abs(value) < 1e-9 * axis.ActualMajorStep ? 0 : value).ToString("g12", CultureInfo.InvariantCulture);
        model.Axes.Add(axis);
        return axis;
    }
}

using System.Collections.Immutable;

namespace Hwls;

internal enum Colour
{
    Ink,
    Blue,
    Orange,
    Green,
    Purple,
    Red,
    Teal,
}

internal enum Marker
{
    Circle,
    Square,
    Triangle,
    Diamond,
    Cross,
}

internal sealed record PointStyle(Colour Colour, Marker Marker = Marker.Circle, bool IsHollow = false)
{
    /// <summary>So many groups can be told apart.</summary>
    public const int MostKinds = 28;

    public static PointStyle Unknown { get; } = new(Colour.Red, Marker.Cross);

    /// <summary>Seven colours run through eight shapes, so the first eight differ in black and white too.</summary>
    public static PointStyle OfKind(int kind) => new((Colour)((kind + 1) % 7), (Marker)(kind % 4), kind % 8 >= 4);
}

/// <summary>What a figure shows, as plain numbers. Its name is unique within a report.</summary>
internal sealed record Plot(string Name, string Title, Axis X, Axis Y, string Caption, bool IsWide = false)
{
    /// <summary>The name of the main figure.</summary>
    public const string OfData = "fit";

    /// <summary>In the order in which they are drawn.</summary>
    public ImmutableList<Layer> Layers { get; private init; } = [];

    /// <summary>Which row of the data each point is.</summary>
    public IReadOnlyList<RowPoint> Rows { get; init; } = [];

    /// <summary>What the styles of points stand for.</summary>
    public ImmutableList<(string Name, PointStyle Style)> Key { get; private init; } = [];

    public Plot Points(IEnumerable<(double X, double Y)> points, Colour colour, bool hollow = false) =>
        With(new PointLayer([.. points], new(colour, IsHollow: hollow)));

    public Plot Points(IEnumerable<(double X, double Y)> points, PointStyle style, string name) =>
        With(new PointLayer([.. points], style)) with
        {
            Key = Key.Add((Printable.Text(name, 40), style)),
        };

    public Plot Line(IEnumerable<(double X, double Y)> points, Colour colour, bool dashed = false) =>
        With(new LineLayer([.. points], colour, dashed));

    public Plot Band(IEnumerable<(double X, double Lower, double Upper)> points) => With(new BandLayer([.. points]));

    /// <summary>Shades a range of x, between two heights.</summary>
    public Plot Strip(double left, double right, double bottom, double top) =>
        Band([(left, bottom, top), (right, bottom, top)]);

    public Plot Histogram(double from, double binWidth, int[] counts) =>
        With(new HistogramLayer(from, binWidth, [.. counts]));

    private Plot With(Layer layer) => this with { Layers = Layers.Add(layer) };
}

internal sealed record Axis(string Title)
{
    /// <summary>Whether its values are common logarithms.</summary>
    public bool IsLogarithmic { get; init; }

    /// <summary>Where a logarithmic axis shows 0.</summary>
    public double ZeroAt { get; init; } = double.NaN;

    public bool HasWholeSteps { get; init; }

    public double LeastRange { get; init; }

    /// <summary>If its values are ranks from 0: their names, or none where they would not fit.</summary>
    public IReadOnlyList<string>? Categories { get; init; }
}

/// <param name="Row">Its number, and any part.</param>
internal sealed record RowPoint(double X, double Y, string Row);

internal abstract record Layer;

internal sealed record PointLayer(IReadOnlyList<(double X, double Y)> Points, PointStyle Style) : Layer;

internal sealed record LineLayer(IReadOnlyList<(double X, double Y)> Points, Colour Colour, bool IsDashed) : Layer;

internal sealed record BandLayer(IReadOnlyList<(double X, double Lower, double Upper)> Points) : Layer;

internal sealed record HistogramLayer(double From, double BinWidth, IReadOnlyList<int> Counts) : Layer;

using Hwls.Core;
using Hwls.Models;
using Hwls.Tables;

namespace Hwls.Analyses;

/// <summary>Marks the rows that took no part on a figure of the data.</summary>
internal sealed class OmittedPoints(BoundModel model, IReadOnlyList<Omission> omitted)
{
    private static readonly PointStyle Style = new(Colour.Ink, Marker.Cross);

    /// <param name="placeOf">Gives the point of a frame's one row, from its response.</param>
    public Plot AddTo(Plot plot, Func<Frame, double, (double X, double Y)> placeOf)
    {
        if (omitted is [])
        {
            return plot;
        }

        var drawn = plot.Layers.OfType<PointLayer>().SelectMany(layer => layer.Points).ToArray();
        bool IsNear(double value, IEnumerable<double> others) =>
            value >= (2 * others.Min()) - others.Max() && value <= (2 * others.Max()) - others.Min();

        // Another analyte's rows, or a code such as -999, would flatten the figure.
        (double X, double Y)[] points =
        [
            .. omitted
                .Select(each => Place(each.Row, placeOf))
                .Where(point =>
                    IsNear(point.X, drawn.Select(each => each.X)) && IsNear(point.Y, drawn.Select(each => each.Y))
                ),
        ];
        string rest =
            points.Length < omitted.Count
                ? $" {Phrases.Count(omitted.Count - points.Length)} of the rows that were left out have no place on these axes."
                : "";
        return (points is [] ? plot : plot.Points(points, Style, "left out")) with { Caption = plot.Caption + rest };
    }

    private (double X, double Y) Place(int row, Func<Frame, double, (double X, double Y)> placeOf)
    {
        try
        {
            var frame = new Frame(model.Frame.Table, [row]);
            return placeOf(frame, model.Response?.Evaluate(frame)[0] ?? double.NaN);
        }
        catch (RefusalException)
        {
            // Such a row can hold anything.
            return (double.NaN, double.NaN);
        }
    }
}

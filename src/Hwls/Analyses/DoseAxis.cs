using Hwls.Models;

namespace Hwls.Analyses;

/// <summary>
/// A predictor's axis. A curve over decades of dose is read on a log scale, with any blanks set apart at its left.
/// </summary>
internal sealed class DoseAxis
{
    private readonly double lowest;
    private readonly double highest;

    public DoseAxis(BoundModel model, string predictor)
    {
        (lowest, highest, double leastPositive) = Core.Prediction.StandardRange.Of(model.Frame.Numbers(predictor));
        bool logarithmic =
            lowest >= 0
            && highest >= 100 * leastPositive
            && (model.Curve is not null || model.Plan.RightSide.ToString().Contains("log", StringComparison.Ordinal));
        Axis = new(predictor)
        {
            IsLogarithmic = logarithmic,
            ZeroAt = logarithmic && lowest == 0 ? Math.Floor(Math.Log10(leastPositive)) - 1 : double.NaN,
        };
    }

    public Axis Axis { get; }

    public double Place(double dose) =>
        (Axis.IsLogarithmic, dose) switch
        {
            (false, _) => dose,
            (true, 0) => Axis.ZeroAt,
            _ => Math.Log10(dose),
        };

    public bool Covers(double dose) => dose >= lowest && dose <= highest;

    /// <summary>The nearest place that the curve is drawn at.</summary>
    public double PlaceWithin(double dose) => Math.Max(Place(lowest), Place(Math.Clamp(dose, lowest, highest)));

    /// <summary>Evenly along the axis, from the lowest dose to the highest.</summary>
    public IEnumerable<(double Place, double Dose)> Steps(int count) =>
        from step in Enumerable.Range(0, count + 1)
        let place = Place(lowest) + ((Place(highest) - Place(lowest)) * step / count)
        select (place, Dose(place));

    private double Dose(double place)
    {
        if (!Axis.IsLogarithmic)
        {
            return place;
        }

        return place == Axis.ZeroAt ? 0 : Math.Pow(10, place);
    }
}

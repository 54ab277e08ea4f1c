using Hwls.Core.Models;
using Hwls.Models;

namespace Hwls.Curves;

/// <summary>
/// A request's 'bounds' and 'start'. Each may name a parameter, or one level of it such as ec50[ref].
/// </summary>
internal sealed class CurveSettings(CurvePlan plan, ModelOptions options)
{
    private readonly Dictionary<string, double> starts = new(options.Start ?? []);

    public CurveCoefficient For(string name, int parameter)
    {
        string shared = plan.Parameters[parameter].Name;
        var bounds = BoundsOf(options.Bounds.ContainsKey(name) ? name : shared);
        double? start = starts.TryGetValue(name, out double own) || starts.TryGetValue(shared, out own) ? own : null;

        // A curve of the user's own needs every parameter in 'start', even one that is held.
        if (start is { } given && !bounds.Contains(given) && !(bounds.Holds && plan.Named is null))
        {
            throw RefusalException.InvalidOption(
                "start",
                $"'start' gives {Phrases.Quote(name)} as {Phrases.Number(given, 6)}, which is outside its 'bounds'. "
                    + "Start inside them, or widen them."
            );
        }

        if (plan.Named is not null && plan.Parameters[parameter].IsPositive && (start ?? bounds.Upper) <= 0)
        {
            throw RefusalException.InvalidOption(
                start is null ? "bounds" : "start",
                $"{Phrases.Quote(name)} is positive in {plan.Named.Name}(), and "
                    + $"'{(start is null ? "bounds" : "start")}' does not allow that. Give a value above 0."
            );
        }

        return new(name, parameter, bounds, bounds.Holds ? bounds.Lower : start);
    }

    public void RequireKnown(IReadOnlyList<CurveCoefficient> coefficients)
    {
        var given = options
            .Bounds.Keys.Select(name => (name, "bounds"))
            .Concat(starts.Keys.Select(name => (name, "start")));
        foreach (var (name, field) in given)
        {
            plan.RequireParameter(name, field, coefficients.Select(coefficient => coefficient.Name));
        }

        var bottoms = coefficients.Where(coefficient => coefficient.Parameter == 0);
        var tops = coefficients.Where(coefficient => coefficient.Parameter == 1);
        if (
            plan.Named is { OrdersPlateaus: true }
            && bottoms.Min(bottom => bottom.StartBounds.Lower) >= tops.Max(top => top.StartBounds.Upper)
        )
        {
            throw RefusalException.InvalidOption(
                options.Bounds.Count > 0 ? "bounds" : "start",
                "'bounds' or 'start' put 'bottom' above 'top'. 'bottom' is always the lower plateau, and a falling "
                    + "curve has a negative 'slope'."
            );
        }
    }

    private Bounds BoundsOf(string name)
    {
        if (!options.Bounds.TryGetValue(name, out double?[]? ends))
        {
            return Bounds.None;
        }

        RefusalException.RequireOption(
            ends.Length == 2,
            $"bounds.{name}",
            "a lower and an upper end, such as [0, null]"
        );
        var bounds = new Bounds(ends[0] ?? double.NegativeInfinity, ends[1] ?? double.PositiveInfinity);
        return bounds.Lower <= bounds.Upper
            ? bounds
            : throw RefusalException.InvalidOption(
                "bounds",
                $"The 'bounds' of {Phrases.Quote(name)} cross: {Phrases.Number(bounds.Lower, 6)} is above "
                    + $"{Phrases.Number(bounds.Upper, 6)}. Put the lower end first."
            );
    }
}

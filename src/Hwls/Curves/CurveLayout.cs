using Hwls.Core.Models;
using Hwls.Models;

namespace Hwls.Curves;

/// <summary>A parameter, or under 'vary' its value at one level.</summary>
/// <param name="Start">The request's, if it gives one.</param>
internal sealed record CurveCoefficient(string Name, int Parameter, Bounds Bounds, double? Start)
{
    /// <summary>Its place among those that are estimated; null if it is held.</summary>
    public int? Index { get; init; }

    /// <summary>Where a start for it may lie.</summary>
    public Bounds StartBounds => Start is { } start ? new(start, start) : Bounds;
}

/// <summary>How a curve's parameters become coefficients: 'vary' multiplies them, and 'bounds' holds some.</summary>
internal sealed class CurveLayout
{
    private readonly List<CurveCoefficient> all = [];
    private readonly Factor?[] factors;

    // Each parameter's first coefficient, and at the end their count.
    private readonly int[] firsts;

    private readonly ControlWells? controls;

    public CurveLayout(
        CurvePlan plan,
        ModelOptions options,
        Frame frame,
        FactorReferences references,
        Limits limits,
        ControlWells? controls
    )
    {
        this.controls = controls;
        factors =
        [
            .. plan.Parameters.Select(
                (parameter, index) =>
                    options.Vary.TryGetValue(parameter.Name, out string? column)
                        ? Factor.OfColumn(
                            column,
                            column,
                            frame,
                            references,
                            limits,
                            "'vary'",
                            controls?.Without(index, column)
                        )
                        : null
            ),
        ];
        firsts = new int[factors.Length + 1];
        var settings = new CurveSettings(plan, options);
        int free = 0;
        foreach (var (index, parameter) in plan.Parameters.Index())
        {
            var names = factors[index]?.Levels.Select(level => $"{parameter.Name}[{level}]") ?? [parameter.Name];
            foreach (var coefficient in names.Select(name => settings.For(name, index)))
            {
                all.Add(coefficient with { Index = coefficient.Bounds.Holds ? null : free });
                free += coefficient.Bounds.Holds ? 0 : 1;
            }

            firsts[index + 1] = all.Count;
            Limits.Require(all.Count, limits.Coefficients, "coefficients", "Let fewer parameters 'vary'.");
        }

        settings.RequireKnown(all);
        Free = all.FindAll(coefficient => coefficient.Index is not null);
        RefusalException.RequireOption(free > 0 || all.Count == 0, "bounds", "wide enough to leave one parameter free");
    }

    /// <summary>In the order in which they are reported.</summary>
    public IReadOnlyList<CurveCoefficient> All => all;

    public IReadOnlyList<CurveCoefficient> Free { get; }

    /// <summary>By parameter, the column that it varies with.</summary>
    public IReadOnlyList<Factor?> Factors => factors;

    public IEnumerable<CurveCoefficient> Of(int parameter) => all[firsts[parameter]..firsts[parameter + 1]];

    /// <summary>Refuses a request's new rows at which there is no curve.</summary>
    public void RequireOwnCurves(Frame frame, double[] doses)
    {
        if (frame.Table.Schema.Fitted is not null)
        {
            controls?.RequireUndosed(frame, doses);
        }
    }

    /// <summary>Gives the place in <see cref="All"/> of what a parameter is at a row.</summary>
    public Func<int, int, int> Places(Frame frame)
    {
        int[]?[] levels = Array.ConvertAll(factors, factor => factor?.LevelsOf(frame));
        return (parameter, row) => firsts[parameter] + (levels[parameter]?[row] ?? 0);
    }

    /// <summary>Turns a mean in the parameters into one in the free coefficients.</summary>
    public RowMean Bind(RowMean inParameters, Frame frame)
    {
        if (Free.Count == all.Count && all.Count == factors.Length)
        {
            return inParameters;
        }

        var placeOf = Places(frame);
        return (row, coefficients, gradient) =>
        {
            Span<double> values = stackalloc double[factors.Length];
            Span<double> slopes = stackalloc double[gradient.IsEmpty ? 0 : factors.Length];
            for (int parameter = 0; parameter < values.Length; parameter++)
            {
                var coefficient = all[placeOf(parameter, row)];
                values[parameter] = coefficient.Index is { } index ? coefficients[index] : coefficient.Bounds.Lower;
            }

            double mean = inParameters(row, values, slopes);
            gradient.Clear();
            for (int parameter = 0; parameter < slopes.Length; parameter++)
            {
                if (all[placeOf(parameter, row)].Index is { } index)
                {
                    gradient[index] = slopes[parameter];
                }
            }

            return mean;
        };
    }
}

using Hwls.Curves;
using Hwls.Models;

namespace Hwls.Choosing;

/// <summary>The effects that a curve's groups can support. It never looks at the response.</summary>
internal sealed class CurveEffectsAdvice(BoundModel model, CurveMean curve)
{
    private const int MostEffects = 4;

    // A few plates say little of how slopes differ, and lend each other the most by sharing one.
    private const int FewestGroupsForAll = 8;

    // A plate's height and its place along the doses differ most.
    private static readonly string[] ByImportance =
    [
        "top",
        "initial",
        "ec50",
        "location",
        "half",
        "rate",
        "bottom",
        "plateau",
        "slope",
    ];

    private readonly GroupStructure groups = new(model);

    /// <summary>The parameters that are estimated, and that 'vary' does not give each group already.</summary>
    public int[] Shared =>
        field ??= [
            .. Enumerable
                .Range(0, curve.Plan.Parameters.Count)
                .Where(parameter =>
                    curve.Layout.Of(parameter).All(each => each.Index is not null)
                    && (curve.Layout.Factors[parameter] is not { } factor || !groups.IsGroup(factor.Source))
                ),
        ];

    /// <summary>The fullest that the rows support, and then fewer.</summary>
    public IEnumerable<OrderedDictionary<string, string[]>> Candidates()
    {
        int Rank(int parameter) =>
            curve.Plan.Named is null ? parameter : Array.IndexOf(ByImportance, NameOf(parameter));

        int[] ranked = [.. Shared.Where(parameter => Rank(parameter) >= 0).OrderBy(Rank)];
        int most = Enumerable
            .Range(1, Math.Min(MostEffects, ranked.Length))
            .Count(count => groups.HaveRowsFor(count) && (count < MostEffects || groups.Count >= FewestGroupsForAll));
        return new[] { most, Math.Min(most, 2) }
            .Distinct()
            .Where(count => count > 0)
            .Select(count => Of([.. ranked[..count].Order()]));
    }

    // What differs between lots may differ by a different amount on each plate, as a potency does.
    private OrderedDictionary<string, string[]> Of(int[] parameters)
    {
        var effects = new OrderedDictionary<string, string[]>
        {
            [CurveGroupings.KeyOf(model.Plan.GroupColumns)] = Array.ConvertAll(parameters, NameOf),
        };
        foreach (var varying in parameters.GroupBy(parameter => curve.Layout.Factors[parameter]?.Source))
        {
            if (varying.Key is { } column && groups.MostlyHaveSeveral(column))
            {
                effects[CurveGroupings.KeyOf([.. model.Plan.GroupColumns, column])] = [.. varying.Select(NameOf)];
            }
        }

        return effects;
    }

    private string NameOf(int parameter) => curve.Plan.Parameters[parameter].Name;
}

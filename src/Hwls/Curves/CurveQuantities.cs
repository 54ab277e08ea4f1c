using Hwls.Core.Curves;
using Hwls.Core.Inference;
using Hwls.Core.Models;
using Hwls.Models;

namespace Hwls.Curves;

/// <summary>What a curve offers to targets and tests beyond its free coefficients.</summary>
internal sealed class CurveQuantities(CurveMean curve, Frame frame)
{
    private const string Halfway = "ec50";
    private const int MostHalfwayDoses = 500;

    // A logistic's location, slope and asymmetry.
    private static readonly int[] Shape = [2, 3, 4];

    private CurveLayout Layout => curve.Layout;

    public IEnumerable<Target> Held() => Layout.All.Where(each => each.Index is null).Select(TargetOf);

    /// <summary>The halfway doses of a five-parameter logistic, which are reported as targets.</summary>
    public IEnumerable<Target> Derived()
    {
        if (curve.Form is not Logistic { IsAsymmetric: true } logistic)
        {
            return [];
        }

        var placeOf = Layout.Places(frame);
        var factors = Shape.Select(j => Layout.Factors[j]).OfType<Factor>().DistinctBy(factor => factor.Name);
        var levels = factors.Select(factor => (factor.Levels, OfRow: factor.LevelsOf(frame))).ToArray();
        string NameAt(int row) =>
            levels is []
                ? Halfway
                : $"{Halfway}[{string.Join(", ", levels.Select(each => each.Levels[each.OfRow[row]]))}]";

        return from row in Enumerable
                .Range(0, levels is [] ? 1 : frame.RowCount)
                .DistinctBy(NameAt)
                .Take(MostHalfwayDoses)
            let places = Array.ConvertAll(Shape, parameter => placeOf(parameter, row))
            where places.Any(place => Layout.All[place].Index is not null)
            orderby places[0], places[1], places[2]
            select Target.Of(
                NameAt(row),
                logistic.HalfwayDose,
                [.. places.Select(place => TargetOf(Layout.All[place]))]
            ) with
            {
                Scale = IntervalScale.Logarithmic,
            };
    }

    /// <summary>For each parameter that varies, the hypothesis that it need not.</summary>
    public IEnumerable<(string Name, Target[] Constraints)> Equalities() =>
        from factor in Layout.Factors.Index()
        where factor.Item is not null
        let levels = Layout.Of(factor.Index).OrderBy(each => each.Index is not null).ToArray()
        where levels.Skip(1).All(each => each.Index is not null)
        select (
            $"same {curve.Plan.Parameters[factor.Index].Name} for each {factor.Item?.Name}",
            levels.Skip(1).Select(level => Difference(level, levels[0])).ToArray()
        );

    public static Target TargetOf(CurveCoefficient coefficient) =>
        coefficient.Index is { } index
            ? Target.Coefficient(coefficient.Name, index)
            : Target.Constant(coefficient.Name, coefficient.Bounds.Lower);

    // Doses are compared on the log scale, as their intervals are made.
    private Target Difference(CurveCoefficient first, CurveCoefficient second)
    {
        bool isLog = curve.KindOf(first) == ParameterKind.Dose;
        double Gap(ReadOnlySpan<double> values, Span<double> gradient)
        {
            if (!gradient.IsEmpty)
            {
                gradient[0] = isLog ? 1 / values[0] : 1;
                gradient[1] = isLog ? -1 / values[1] : -1;
            }

            return isLog ? Math.Log(values[0] / values[1]) : values[0] - values[1];
        }

        return Target.Of($"{first.Name} = {second.Name}", Gap, [TargetOf(first), TargetOf(second)]);
    }
}

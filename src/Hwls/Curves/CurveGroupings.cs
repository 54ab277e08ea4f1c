using System.Text.RegularExpressions;
using Hwls.Core;
using Hwls.Core.Curves;
using Hwls.Core.Models;
using Hwls.Models;

namespace Hwls.Curves;

/// <summary>Reads a request's 'curveEffects'.</summary>
internal static partial class CurveGroupings
{
    private const string Field = "curveEffects";

    public static PlannedGrouping[] Plan(OrderedDictionary<string, string[]>? asked, CurvePlan? curve)
    {
        if (asked is null or { Count: 0 })
        {
            return [];
        }

        RefusalException.RequireOption(
            curve is not null,
            Field,
            "used with a curve, such as y ~ logistic4(x) or one with 'start'. In a linear formula, write y ~ x + (x | plate)"
        );
        Limits.Require(
            asked.Values.Sum(names => names.Length),
            EffectTerms.MostTerms,
            "effects for each row",
            "Name fewer in 'curveEffects'."
        );
        return [.. asked.Select(grouping => Plan(grouping.Key, grouping.Value, curve))];
    }

    /// <summary>A grouping's key, as a request may give it.</summary>
    public static string KeyOf(IEnumerable<string> columns) =>
        string.Join(':', columns.Select(column => column.Contains(':') ? $"`{column}`" : column));

    public static CurveTerm TermOf(string parameter, CurveMean curve)
    {
        var coefficients = curve
            .Layout.All.Where(each => curve.Plan.Parameters[each.Parameter].Name == parameter)
            .ToArray();
        return Array.Find(coefficients, each => each.Index is null) is { } held
            ? throw RefusalException.InvalidOption(
                Field,
                $"'{Field}' names {Phrases.Quote(parameter)}, and 'bounds' holds {Phrases.Quote(held.Name)}. Leave it out of one of them."
            )
            : new(
                [.. coefficients.Select(each => each.Index).OfType<int>()],
                curve.KindOf(coefficients[0]) == ParameterKind.Dose
            );
    }

    private static PlannedGrouping Plan(string key, string[] parameters, CurvePlan? curve)
    {
        string[] columns = [.. ColumnName().Matches(key).Select(name => name.Value.Trim().Trim('`'))];
        RefusalException.RequireOption(
            columns is not [] && parameters is not [] && parameters.Distinct().Count() == parameters.Length,
            Field,
            """a list of different parameters for each column, such as {"plate": ["top", "ec50"]}"""
        );
        Array.ForEach(parameters, name => curve?.RequireParameter(name, Field, [], key));
        return new(columns, []) { Parameters = parameters };
    }

    // A heading needs backticks only if it has a colon.
    [GeneratedRegex(@"\s*`[^`]+`\s*|[^:]+")]
    private static partial Regex ColumnName();
}

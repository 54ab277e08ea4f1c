using Hwls.Core.Curves;
using Hwls.Formulas;
using Hwls.Models;

namespace Hwls.Curves;

/// <summary>A nonlinear right side, before any data is read: a named curve, or an expression in 'start'.</summary>
/// <param name="Expression">A named curve's dose, or else the whole right side.</param>
internal sealed record CurvePlan(NamedCurve? Named, Expression Expression, IReadOnlyList<CurveParameter> Parameters)
{
    /// <summary>The names in the expression that are no columns.</summary>
    public IReadOnlyList<string> Symbols => Named is null ? [.. Parameters.Select(parameter => parameter.Name)] : [];

    /// <summary>Null for a linear formula.</summary>
    public static CurvePlan? Of(Expression right, ModelOptions options, Limits limits)
    {
        var plan = OfName(right) ?? OfStart(right, options, limits);
        RefusalException.RequireOption(
            plan is not null || options is { Bounds.Count: 0, Vary.Count: 0 },
            options.Bounds.Count > 0 ? "bounds" : "vary",
            "used with a curve, such as y ~ logistic4(x) or one with 'start'. In a linear formula, write y ~ x * lot "
                + "for a line to each lot"
        );
        foreach (string name in options.Vary.Keys)
        {
            plan?.RequireParameter(name, "vary", []);
        }

        return plan;
    }

    /// <param name="others">Further names that the field may use.</param>
    /// <param name="key">What it stands under in the field, if not its own name.</param>
    public void RequireParameter(string name, string field, IEnumerable<string> others, string? key = null)
    {
        string[] known = [.. Parameters.Select(parameter => parameter.Name).Union(others)];
        if (!known.Contains(name))
        {
            throw RefusalException
                .Invalid(
                    "unknown-coefficient",
                    $"'{field}' has {Phrases.Quote(name)}, which is not among the curve's "
                        + $"{Phrases.List("parameter", known)}.{Spelling.Suggest(name, known)}"
                )
                .At(field, key ?? name);
        }
    }

    private static NamedCurve? Find(Expression part) =>
        NamedCurve.All.FirstOrDefault(curve => curve.Name == (part as CallExpression)?.Function);

    private static CurvePlan? OfName(Expression right)
    {
        if (right.SelfAndDescendants().FirstOrDefault(part => Find(part) is not null) is not CallExpression call)
        {
            return null;
        }

        EffectsFormula.RequireNone(right, []);
        if (Find(right) is not { } curve || call.Operand is not { } dose || !dose.Names().Any())
        {
            throw RefusalException.Invalid(
                "unsupported-formula",
                $"In 'formula', {call.Function}() must be the whole right side, with the dose as its one argument, as "
                    + $"in y ~ {call.Function}(x). Use 'vary' for a curve to each lot, and "
                    + "'bounds' to hold a parameter."
            );
        }

        return dose is CallExpression { Function: "log" or "log10" or "log2" }
            ? throw RefusalException.Invalid(
                "invalid-formula",
                $"In 'formula', {call.Function}() takes the dose itself, and {Phrases.Quote($"{dose}")} is its "
                    + "logarithm. Remove the logarithm."
            )
            : new(curve, dose, curve.Parameters);
    }

    private static CurvePlan? OfStart(Expression right, ModelOptions options, Limits limits)
    {
        if (options.Start is null)
        {
            return null;
        }

        string[] names = [.. options.Start.Select(pair => pair.Key)];
        EffectsFormula.RequireNone(right, names);
        Limits.Require(names.Length, limits.Coefficients, "coefficients", "Give fewer parameters in 'start'.");
        if (names.Except(right.Names()).FirstOrDefault() is { } unused)
        {
            throw RefusalException.Invalid(
                "invalid-formula",
                $"'start' has {Phrases.Quote(unused)}, which the right side of 'formula' does not "
                    + $"use.{Spelling.Suggest(unused, right.Names())} Remove it, or put it in the formula."
            );
        }

        var positive = Positivity.ImpliedBy(right);
        return new(
            null,
            right,
            Array.ConvertAll(names, name => new CurveParameter(
                name,
                positive.Contains(name) ? ParameterKind.Positive : ParameterKind.Signed
            ))
        );
    }
}

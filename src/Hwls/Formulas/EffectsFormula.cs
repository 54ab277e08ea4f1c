using Hwls.Core.Models;
using Hwls.Hosting;

namespace Hwls.Formulas;

/// <summary>One term such as (x | day): what varies, and whether its effects may be correlated.</summary>
internal sealed record EffectsTerm(Expression Varying, bool IsCorrelated);

/// <summary>The columns whose labels together tell a level, and all terms that have them after the bar.</summary>
internal sealed record GroupingTerms(string[] Columns, EffectsTerm[] Terms);

/// <summary>A right side, split into the common terms and the effects of each grouping.</summary>
internal sealed record EffectsFormula(Expression Common, IReadOnlyList<GroupingTerms> Groupings)
{
    public static EffectsFormula Split(Expression rightSide)
    {
        var summands = Summands(rightSide);
        var bars = summands.Select(AsEffects).OfType<ChainExpression>().ToArray();
        if (bars.Length == 0)
        {
            return new(rightSide, []);
        }

        var groupings =
            from bar in bars
            from columns in Expand(bar.Rest[0].Operand, bar)
            group (Columns: columns, Term: new EffectsTerm(bar.First, bar.Rest[0].Operator == "|")) by GroupingNames.Of(
                columns.Select(Spelling.Key).Order(StringComparer.Ordinal)
            ) into same
            select new GroupingTerms(same.First().Columns, [.. same.Select(each => each.Term)]);
        return new(Sum(summands.FindAll(summand => AsEffects(summand) is null)), Few([.. groupings]));
    }

    /// <summary>In a curve '|' means 'or', so whatever reads as an effect is refused.</summary>
    public static void RequireNone(Expression curve, IReadOnlyList<string> parameters)
    {
        bool VariesAParameter(ChainExpression bar) =>
            bar.First is NumberExpression || bar.First.Names().Any(parameters.Contains);

        var inside = curve.SelfAndDescendants().Select(AsBar).OfType<ChainExpression>().Where(VariesAParameter);
        if (Summands(curve).Select(AsEffects).Concat(inside).FirstOrDefault(bar => bar is not null) is { } found)
        {
            var grouping = found.Rest[0].Operand;
            string outermost = grouping.Names().FirstOrDefault() ?? grouping.ToString();
            throw RefusalException.Invalid(
                "unsupported-formula",
                $"In 'formula', {Phrases.Quote($"({found})")} is a random effect, which a curve's formula cannot hold. "
                    + $"Remove it, and name the parameters that differ in 'curveEffects', or set 'group' to {Phrases.Quote(outermost)} and use method "
                    + "'auto'. For 'or', write I(a | b)."
            );
        }
    }

    private static List<(string Operator, Expression Operand)> Summands(Expression sum) =>
        sum is ChainExpression { Rest: [("+" or "-", _), ..] } chain
            ? [("+", chain.First), .. chain.Rest]
            : [("+", sum)];

    private static Expression Sum(List<(string Operator, Expression Operand)> summands) =>
        summands switch
        {
            [] => new NumberExpression(1),
            [("+", var only)] => only,
            [("+", var first), .. var rest] => new ChainExpression(first, rest),
            _ => new ChainExpression(new NumberExpression(1), summands),
        };

    private static ChainExpression? AsEffects((string Operator, Expression Operand) summand) =>
        summand is ("+", ParenthesisedExpression term) ? AsBar(term.Inner) : null;

    private static ChainExpression? AsBar(Expression part) =>
        part is ChainExpression { Rest: [("|" or "||", { IsLogical: false })] } bar
        && (!bar.First.IsLogical || bar.First is CallExpression)
            ? bar
            : null;

    // As in lme4, a/b is a and then a:b.
    private static List<string[]> Expand(Expression part, ChainExpression bar) =>
        part switch
        {
            NameExpression column =>
            [
                [column.Name],
            ],
            CallExpression { Function: "factor" or "as.factor", Operand: NameExpression column } =>
            [
                [column.Name],
            ],
            ParenthesisedExpression parenthesised => Expand(parenthesised.Inner, bar),
            ChainExpression chain when chain.Rest.All(link => link.Operator == ":") => chain
                .Children.Select(child => Expand(child, bar))
                .Aggregate(
                    (left, right) => Few([.. from first in left from second in right select Join(first, second)])
                ),
            ChainExpression chain when chain.Rest.All(link => link.Operator == "/") => chain
                .Children.Select(child => Expand(child, bar))
                .Aggregate((outer, inner) => Few([.. outer, .. inner.Select(columns => Join(outer[^1], columns))])),
            _ => throw RefusalException.Invalid(
                "invalid-formula",
                $"In 'formula', {Phrases.Quote($"({bar})")} must name columns after the bar: (1 | day), (1 "
                    + "| site/day) for "
                    + "days within sites, or (1 | site:day) for those days alone. For crossed groupings, "
                    + "write (1 | a) + (1 | b)."
            ),
        };

    private static string[] Join(string[] first, string[] second) => [.. first.Concat(second).DistinctBy(Spelling.Key)];

    private static List<T> Few<T>(List<T> groupings)
    {
        Limits.Require(groupings.Count, EffectTerms.MostTerms, "groupings with effects", "Use fewer terms with '|'.");
        return groupings;
    }
}

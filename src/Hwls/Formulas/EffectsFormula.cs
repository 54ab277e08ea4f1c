namespace Hwls.Formulas;

/// <summary>One term such as (x | day): what varies, and whether its effects may be correlated.</summary>
internal sealed record EffectsTerm(Expression Varying, bool IsCorrelated);

/// <summary>A right side, split into the common terms and the effects of its one grouping column.</summary>
internal sealed record EffectsFormula(Expression Common, IReadOnlyList<EffectsTerm> Terms, string? Group)
{
    public static EffectsFormula Split(Expression rightSide)
    {
        var summands = Summands(rightSide);
        var bars = summands.Select(AsEffects).OfType<ChainExpression>().ToArray();
        if (bars.Length == 0)
        {
            return new(rightSide, [], null);
        }

        string[] groups = [.. bars.Select(GroupOf).DistinctBy(Spelling.Key)];
        if (groups.Length > 1)
        {
            throw Crossed(groups[0], groups[1]);
        }

        var common = summands.FindAll(summand => AsEffects(summand) is null);
        return new(
            Sum(common),
            Array.ConvertAll(bars, bar => new EffectsTerm(bar.First, bar.Rest[0].Operator == "|")),
            groups[0]
        );
    }

    /// <summary>In a curve '|' means 'or', so whatever reads as an effect is refused.</summary>
    public static void RequireNone(Expression curve, IReadOnlyList<string> parameters)
    {
        bool VariesAParameter(ChainExpression bar) =>
            bar.First is NumberExpression || bar.First.Names().Any(parameters.Contains);

        var inside = curve.SelfAndDescendants().Select(AsBar).OfType<ChainExpression>().Where(VariesAParameter);
        if (Summands(curve).Select(AsEffects).Concat(inside).FirstOrDefault(bar => bar is not null) is { } found)
        {
            throw RefusalException.Invalid(
                "unsupported-formula",
                $"In 'formula', {Phrases.Quote($"({found})")} is a group effect, and a curve cannot have one. "
                    + $"Remove it, set 'group' to {Phrases.Quote(found.Rest[0].Operand.ToString())}, and use method "
                    + "'gls' with covariance 'cluster'. For 'or', write I(a | b)."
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

    private static string GroupOf(ChainExpression bar) =>
        bar.Rest[0].Operand switch
        {
            NameExpression column => column.Name,
            CallExpression { Function: "factor" or "as.factor", Operand: NameExpression column } => column.Name,
            ChainExpression { First: NameExpression outer, Rest: [("/" or ":", _), ..] } => throw Nested(bar, outer),
            _ => throw RefusalException.Invalid(
                "invalid-formula",
                $"In 'formula', {Phrases.Quote($"({bar})")} must name one column after the bar, as in (1 | day)."
            ),
        };

    private static RefusalException Nested(ChainExpression bar, NameExpression outer) =>
        RefusalException.Invalid(
            "unsupported-formula",
            $"In 'formula', {Phrases.Quote($"({bar})")} has nested groups, and only one grouping column is supported. "
                + $"Write ({bar.First} | {outer}): its default errors allow for all that happens within a group. "
                + "For the inner groups alone, make one column that labels them."
        );

    private static RefusalException Crossed(string first, string second) =>
        RefusalException.Invalid(
            "unsupported-formula",
            $"'formula' has crossed or nested effects, for both {Phrases.Quote(first)} "
                + $"and {Phrases.Quote(second)}, and "
                + $"only one grouping column is supported. Keep one, such as (1 | {new NameExpression(first)}); if the "
                + $"other is crossed with it, make that an ordinary term, factor({new NameExpression(second)})."
        );
}

using Hwls.Core.Inference;

namespace Hwls.Formulas;

/// <summary>Targets and test constraints: expressions of a model's coefficients.</summary>
internal sealed class CoefficientExpressions(IReadOnlyList<string> names, Limits limits)
{
    // A name that has backticks of its own is written with one outer pair.
    private readonly Dictionary<string, int> indexOf = names
        .Index()
        .DistinctBy(pair => Bare(pair.Item))
        .ToDictionary(pair => Bare(pair.Item), pair => pair.Index);

    public Target Target(string name, string text)
    {
        string field = $"target {Phrases.Quote(name)}";
        return Compile(name, Parser.ParseExpression(text, field, limits), field);
    }

    /// <summary>
    /// "left = right" as a function that is zero under the hypothesis. Without a right side, it is 0.
    /// </summary>
    public Target Constraint(string test, string text)
    {
        string field = $"test {Phrases.Quote(test)}";
        var (left, right) = Parser.ParseEquation(text, field, limits);
        return Compile(text, left is null ? right : new ChainExpression(left, [("-", right)]), field);
    }

    private static string Bare(string name) => name.Replace("`", "", StringComparison.Ordinal);

    private Target Compile(string name, Expression expression, string field)
    {
        var tape = new Tape(expression, field, part => Resolve(part, field));
        return new(name, (coefficients, gradient) => tape.Evaluate(coefficients, [], 0, gradient));
    }

    // (Intercept), I(x^2) and x:kindb need no backticks, unless they could also be arithmetic on other coefficients.
    private Slot? Resolve(Expression part, string field)
    {
        bool mayBeName =
            part
            is NameExpression
                or CallExpression
                or ParenthesisedExpression { Inner: NameExpression }
                or ChainExpression { Rest: [(":", _), ..] };
        if (mayBeName && indexOf.TryGetValue(Bare(part.ToString()), out int index))
        {
            return part is CallExpression { Function: not "I" } && part.Names().All(indexOf.ContainsKey)
                ? throw RefusalException.Invalid(
                    "invalid-formula",
                    $"In {field}, {Phrases.Quote(part.ToString())} is both a coefficient and a function of "
                        + "others. Put backticks round it for the coefficient, "
                        + "or double its parentheses for the function."
                )
                : new Slot(IsCoefficient: true, index);
        }

        return part is NameExpression { Name: not "pi" and var unknown }
            ? throw RefusalException.Invalid(
                "unknown-coefficient",
                $"In {field}, {Phrases.Quote(unknown)} is not a "
                    + $"coefficient.{Spelling.Suggest(unknown, names)} The model has "
                    + $"{Phrases.List("coefficient", names)}; put backticks round a name with signs in it."
            )
            : null;
    }
}

using Hwls.Core.Inference;

namespace Hwls.Formulas;

/// <summary>Targets and test constraints: expressions of a model's coefficients.</summary>
/// <param name="quantities">What they may name: the coefficients, and whatever else the model defines.</param>
internal sealed class CoefficientExpressions(IReadOnlyList<Target> quantities, Limits limits)
{
    // A name that has backticks of its own is written with one outer pair.
    private readonly Dictionary<string, Target> byName = quantities
        .DistinctBy(quantity => Bare(quantity.Name))
        .ToDictionary(quantity => Bare(quantity.Name));

    public (Target Target, Expression Expression) Target(string name, string text)
    {
        string field = $"target {Phrases.Quote(name)}";
        return RefusalException.Blaming("targets", Read, name);

        (Target, Expression) Read()
        {
            var expression = Parser.ParseExpression(text, field, limits);
            return (Compile(name, expression, field), expression);
        }
    }

    /// <summary>
    /// "left = right" as a function that is zero under the hypothesis. Without a right side, it is 0.
    /// </summary>
    public Target Constraint(string test, string text)
    {
        string field = $"test {Phrases.Quote(test)}";
        return RefusalException.Blaming("tests", Read, test);

        Target Read()
        {
            var (left, right) = Parser.ParseEquation(text, field, limits);
            return Compile(text, left is null ? right : new ChainExpression(left, [("-", right)]), field);
        }
    }

    /// <summary>The quantity that a part names, if any. (Intercept), I(x^2) and x:kindb need no backticks.</summary>
    public Target? Find(Expression part) =>
        part
            is NameExpression
                or CallExpression
                or ParenthesisedExpression { Inner: NameExpression }
                or ChainExpression { Rest: [(":", _), ..] }
            ? byName.GetValueOrDefault(Bare(part.ToString()))
            : null;

    private static string Bare(string name) => name.Replace("`", "", StringComparison.Ordinal);

    private Target Compile(string name, Expression expression, string field)
    {
        List<Target> used = [];
        Slot? SlotOf(Expression part)
        {
            if (Resolve(part, field) is not { } quantity)
            {
                return null;
            }

            used.Add(quantity);
            return new Slot(IsCoefficient: true, used.Count - 1);
        }

        var tape = new Tape(expression, field, SlotOf);
        return Core.Inference.Target.Of(name, (values, gradient) => tape.Evaluate(values, [], 0, gradient), used);
    }

    private Target? Resolve(Expression part, string field)
    {
        if (Find(part) is { } quantity)
        {
            return part is CallExpression { Function: not "I" } && part.Names().All(byName.ContainsKey)
                ? throw RefusalException.Invalid(
                    "invalid-formula",
                    $"In {field}, {Phrases.Quote(part.ToString())} is both a coefficient and a function of "
                        + "others. Put backticks round it for the coefficient, "
                        + "or double its parentheses for the function."
                )
                : quantity;
        }

        var names = quantities.Select(known => known.Name);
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

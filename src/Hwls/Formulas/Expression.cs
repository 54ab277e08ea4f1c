using System.Globalization;

namespace Hwls.Formulas;

/// <summary>
/// A parsed expression. <see cref="ToString"/> spells it as R would, which is how coefficients get R's names.
/// </summary>
internal abstract class Expression
{
    public abstract IEnumerable<Expression> Children { get; }

    public IEnumerable<Expression> SelfAndDescendants() =>
        Children.SelectMany(child => child.SelfAndDescendants()).Prepend(this);

    public IEnumerable<string> Names() =>
        this is NameExpression only
            ? [only.Name]
            : SelfAndDescendants().OfType<NameExpression>().Select(name => name.Name).Distinct();

    /// <summary>
    /// Whether its value is true or false, which arithmetic takes as 1 or 0, and a formula as a factor.
    /// </summary>
    public bool IsLogical =>
        this switch
        {
            ChainExpression chain => chain.Rest[0].Operator
                is "=="
                    or "!="
                    or "<"
                    or "<="
                    or ">"
                    or ">="
                    or "&"
                    or "|"
                    or "||"
                    or "%in%",
            SignedExpression signed => signed.Sign == "!",
            ParenthesisedExpression parenthesised => parenthesised.Inner.IsLogical,
            CallExpression { Function: "I", Operand: { } operand } => operand.IsLogical,
            CallExpression { Function: "is.na" or "startsWith" or "contains" } => true,
            _ => false,
        };

    /// <summary>The calls of these functions on a bare column, as in days(date).</summary>
    public IEnumerable<(string Function, string Column)> CallsOnColumns(params IEnumerable<string> functions) =>
        from call in SelfAndDescendants().OfType<CallExpression>()
        where call.Operand is NameExpression && functions.Contains(call.Function)
        select (call.Function, call.Names().Single());

    public abstract override string ToString();
}

internal sealed class NumberExpression(double value) : Expression
{
    public double Value => value;

    public override IEnumerable<Expression> Children => [];

    // R writes 15 digits, in whichever notation is shorter.
    public override string ToString()
    {
        string scientific = value.ToString("0.##############e+00", CultureInfo.InvariantCulture);
        string plain = value is > 1e-20 and < 1e20 or 0
            ? value.ToString("0.###################################", CultureInfo.InvariantCulture)
            : scientific;
        return plain.Length <= scientific.Length ? plain : scientific;
    }
}

internal sealed class TextExpression(string text) : Expression
{
    public string Text => text;

    public override IEnumerable<Expression> Children => [];

    public override string ToString() => $"\"{text}\"";
}

internal sealed class NameExpression(string name) : Expression
{
    public string Name => name;

    public override IEnumerable<Expression> Children => [];

    public override string ToString() =>
        Tokenizer.IsPlainName(name) ? name : $"`{name.Replace("`", "\\`", StringComparison.Ordinal)}`";
}

internal sealed class ParenthesisedExpression(Expression inner) : Expression
{
    public Expression Inner => inner;

    public override IEnumerable<Expression> Children => [inner];

    public override string ToString() => $"({inner})";
}

internal sealed class SignedExpression(string sign, Expression operand) : Expression
{
    public string Sign => sign;

    public Expression Operand => operand;

    public override IEnumerable<Expression> Children => [operand];

    public override string ToString() => $"{sign}{operand}";
}

/// <summary>
/// Operands joined left to right at one precedence. Being flat, a long sum is no deeper than a short one.
/// </summary>
internal sealed class ChainExpression(Expression first, IReadOnlyList<(string Operator, Expression Operand)> rest)
    : Expression
{
    public Expression First => first;

    public IReadOnlyList<(string Operator, Expression Operand)> Rest => rest;

    public override IEnumerable<Expression> Children => rest.Select(link => link.Operand).Prepend(first);

    public override string ToString() =>
        first
        + string.Concat(
            rest.Select(link =>
                link.Operator is "/" or "^" or ":"
                    ? $"{link.Operator}{link.Operand}"
                    : $" {link.Operator} {link.Operand}"
            )
        );
}

internal sealed class CallExpression(string function, IReadOnlyList<(string? Name, Expression Value)> arguments)
    : Expression
{
    public string Function => function;

    public IReadOnlyList<(string? Name, Expression Value)> Arguments => arguments;

    /// <summary>The only argument, if there is just one and it has no name.</summary>
    public Expression? Operand => arguments is [(null, var operand)] ? operand : null;

    public bool HasNamedArgument => arguments.Any(argument => argument.Name is not null);

    // poly's other arguments are settings, not data.
    public override IEnumerable<Expression> Children =>
        arguments.Take(function == "poly" ? 1 : arguments.Count).Select(argument => argument.Value);

    public override string ToString()
    {
        var written = arguments.Select(argument =>
            argument.Name is null ? $"{argument.Value}" : $"{argument.Name} = {argument.Value}"
        );
        return $"{function}({string.Join(", ", written)})";
    }
}

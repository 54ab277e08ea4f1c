namespace Hwls.Formulas;

/// <summary>The one parser, for formulas, nonlinear means, targets and tests. Precedence is R's.</summary>
internal sealed class Parser
{
    private const int ComparisonLevel = 2;
    private const int SumLevel = 3;

    // From the loosest. '!' comes just before the comparisons, and signs and '^' after all of these.
    private static readonly string[][] Levels =
    [
        ["|", "||"],
        ["&"],
        ["==", "!=", "<", "<=", ">", ">="],
        ["+", "-"],
        ["*", "/"],
        ["%in%"],
        [":"],
    ];

    private readonly string field;
    private readonly int mostNesting;
    private readonly List<Token> tokens;
    private int next;
    private int nesting;

    private Parser(string text, string field, Limits limits)
    {
        Limits.Require(
            text.Length,
            limits.FormulaLength,
            $"characters in {field}",
            "Compute long expressions as columns of the data."
        );
        this.field = field;
        mostNesting = limits.Nesting;
        tokens = Tokenizer.Split(text);
    }

    private Token Current => tokens[next];

    public static Expression ParseExpression(string text, string field, Limits limits)
    {
        var parser = new Parser(text, field, limits);
        return parser.Finish(parser.Chain(0));
    }

    /// <summary>The left side is null where it, or it and the tilde, are left out.</summary>
    public static (Expression? Left, Expression Right) ParseFormula(string text, string field, Limits limits)
    {
        var parser = new Parser(text, field, limits);
        return parser.Take("~") is null ? parser.Sides(0, "~") : (null, parser.Finish(parser.Chain(0)));
    }

    /// <summary>The left side is null where there is no equals sign.</summary>
    public static (Expression? Left, Expression Right) ParseEquation(string text, string field, Limits limits) =>
        new Parser(text, field, limits).Sides(SumLevel, "=", "==");

    private (Expression? Left, Expression Right) Sides(int level, params ReadOnlySpan<string> symbols)
    {
        var first = Chain(level);
        return Take(symbols) is null ? (null, Finish(first)) : (first, Finish(Chain(level)));
    }

    private Expression Finish(Expression parsed) =>
        Current.Kind == TokenKind.End ? parsed : throw Unexpected("an operator");

    private string? Take(params ReadOnlySpan<string> symbols) =>
        Current.Kind == TokenKind.Symbol && symbols.Contains(Current.Text) ? tokens[next++].Text : null;

    private Expression Chain(int level)
    {
        if (level == Levels.Length)
        {
            return Signed();
        }

        if (level == ComparisonLevel && Take("!") is { } not)
        {
            Descend();
            var negated = new SignedExpression(not, Chain(level));
            nesting--;
            return negated;
        }

        var first = Chain(level + 1);
        List<(string, Expression)> rest = [];
        while (Take(Levels[level]) is { } symbol)
        {
            rest.Add((symbol, Chain(level + 1)));
            if (level == ComparisonLevel)
            {
                break;
            }
        }

        return rest.Count == 0 ? first : new ChainExpression(first, rest);
    }

    private void Descend() =>
        Limits.Require(
            nesting++,
            mostNesting,
            $"nesting in {field}",
            "Compute the inner parts as columns of the data."
        );

    private Expression Signed()
    {
        Descend();
        Expression parsed;
        if (Take("+", "-") is { } sign)
        {
            parsed = new SignedExpression(sign, Signed());
        }
        else
        {
            parsed = Primary();
            if (Take("^") is not null)
            {
                parsed = new ChainExpression(parsed, [("^", Signed())]);
            }
        }

        nesting--;
        return parsed;
    }

    private Expression Primary()
    {
        var token = Current;
        if (token.Kind == TokenKind.Number && double.IsFinite(token.Value))
        {
            next++;
            return new NumberExpression(token.Value);
        }

        if (token.Kind == TokenKind.Text)
        {
            next++;
            return new TextExpression(token.Text);
        }

        if (token.Kind == TokenKind.Name)
        {
            next++;
            return Take("(") is null ? new NameExpression(token.Text) : new CallExpression(token.Text, Arguments());
        }

        var inner = Take("(") is null ? throw Unexpected("a name, a number or '('") : Chain(0);
        return Take(")") is null ? throw Unexpected("')'") : new ParenthesisedExpression(inner);
    }

    private List<(string?, Expression)> Arguments()
    {
        List<(string?, Expression)> arguments = [];
        do
        {
            string? name =
                Current.Kind == TokenKind.Name && tokens[next + 1] is { Kind: TokenKind.Symbol, Text: "=" }
                    ? Current.Text
                    : null;
            next += name is null ? 0 : 2;
            arguments.Add((name, Chain(0)));
        } while (Take(",") is not null);

        return Take(")") is null ? throw Unexpected("')'") : arguments;
    }

    private RefusalException Unexpected(string wanted)
    {
        string found = Current.Kind == TokenKind.End ? "ends" : $"has {Phrases.Quote(Current.Text)}";
        string remedy = Current.Text switch
        {
            "|" or "||" => "A random effect has something before the bar, as in (1 | day).",
            "<" or "<=" or ">" or ">=" or "==" or "!=" =>
                "A test takes only '=', and two comparisons are joined with '&', as in 1 < x & x < 5.",
            "=" => "Compare with '=='.",
            "and" or "AND" or "or" or "OR" => "Write & for 'and', and | for 'or'.",
            "`" => "Close the backtick.",
            "" => "Complete it.",
            _ => "Put backticks round a name with spaces or signs, as in `peak area`, and write products with '*'.",
        };
        return RefusalException.Invalid(
            "invalid-formula",
            $"At character {Current.Position}, {field} {found} where {wanted} belongs. {remedy}"
        );
    }
}

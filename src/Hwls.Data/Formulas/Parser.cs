namespace Hwls.Data.Formulas;

/// <summary>The one parser, for formulas, nonlinear means, targets and tests. Precedence is R's: ^, sign, :, * and /, + and -.</summary>
internal sealed class Parser
{
    private static readonly string[] Levels = ["+-", "*/", ":"];

    private readonly string field;
    private readonly int mostNesting;
    private readonly List<Token> tokens;
    private int next;
    private int nesting;

    private Parser(string text, string field, DataLimits limits)
    {
        DataLimits.Require(text.Length, limits.FormulaLength, $"characters in {field}", "Compute long expressions as columns of the data.");
        (this.field, mostNesting, tokens) = (field, limits.Nesting, Tokenizer.Split(text));
    }

    private Token Current => tokens[next];

    public static Expression ParseExpression(string text, string field, DataLimits limits)
    {
        var parser = new Parser(text, field, limits);
        return parser.Finish(parser.Chain(0));
    }

    /// <summary>Two sides round a symbol. The left is null where it, or it and the symbol, are left out.</summary>
    public static (Expression? Left, Expression Right) ParseSides(string text, char symbol, string field, DataLimits limits)
    {
        var parser = new Parser(text, field, limits);
        if (symbol == '~' && parser.Take("~") is not null)
        {
            return (null, parser.Finish(parser.Chain(0)));
        }

        var first = parser.Chain(0);
        return parser.Take(symbol.ToString()) is null ? (null, parser.Finish(first)) : (first, parser.Finish(parser.Chain(0)));
    }

    private Expression Finish(Expression parsed) => Current.Kind == TokenKind.End ? parsed : throw Unexpected("an operator");

    private char? Take(string symbols) => Current is { Kind: TokenKind.Symbol, Text: [var symbol] } && symbols.Contains(symbol) ? tokens[next++].Text[0] : null;

    private Expression Chain(int level)
    {
        if (level == Levels.Length)
        {
            return Signed();
        }

        var first = Chain(level + 1);
        List<(char, Expression)> rest = [];
        while (Take(Levels[level]) is { } symbol)
        {
            rest.Add((symbol, Chain(level + 1)));
        }

        return rest.Count == 0 ? first : new ChainExpression(first, rest);
    }

    private Expression Signed()
    {
        DataLimits.Require(nesting++, mostNesting, $"nesting in {field}", "Compute the inner parts as columns of the data.");
        Expression parsed;
        if (Take("+-") is { } sign)
        {
            parsed = new SignedExpression(sign, Signed());
        }
        else
        {
            parsed = Primary();
            parsed = Take("^") is null ? parsed : new ChainExpression(parsed, [('^', Signed())]);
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
            string? name = Current.Kind == TokenKind.Name && tokens[next + 1] is { Kind: TokenKind.Symbol, Text: "=" } ? Current.Text : null;
            next += name is null ? 0 : 2;
            arguments.Add((name, Chain(0)));
        }
        while (Take(",") is not null);

        return Take(")") is null ? throw Unexpected("')'") : arguments;
    }

    private RefusalException Unexpected(string wanted)
    {
        string found = Current.Kind == TokenKind.End ? "ends" : $"has {Phrases.Quote(Current.Text)}";
        string remedy = Current.Text switch
        {
            "|" => "Random effects are not supported; name the grouping column in 'group'.",
            "%in%" => "Nesting is not supported; write a + a:b.",
            "`" => "Close the backtick.",
            "" => "Complete it.",
            _ => "Put backticks round a name with spaces or signs, as in `peak area`, and write products with '*'.",
        };
        return RefusalException.Invalid("invalid-formula", $"At character {Current.Position}, {field} {found} where {wanted} belongs. {remedy}");
    }
}

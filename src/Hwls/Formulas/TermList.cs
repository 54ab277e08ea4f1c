using System.Numerics;

namespace Hwls.Formulas;

/// <summary>
/// The right side of a linear formula, expanded by R's rules into terms. A term is a set of variables, one to a bit.
/// </summary>
internal sealed class TermList
{
    // Crossing lists that mostly overlap can cost much while yielding few terms.
    private const int MostProducts = 200_000;

    private readonly OrderedDictionary<string, Expression> variables = [];
    private readonly string field;
    private readonly Limits limits;
    private int products;

    public TermList(Expression rightSide, string field, Limits limits)
    {
        this.field = field;
        this.limits = limits;
        Terms = [.. Expand(rightSide, adding: true).OrderBy(term => BigInteger.PopCount(term))];
    }

    public bool HasIntercept { get; private set; } = true;

    /// <summary>Main effects first, then interactions by their order.</summary>
    public IReadOnlyList<BigInteger> Terms { get; }

    /// <summary>The variables that some term keeps.</summary>
    public IEnumerable<int> UsedVariables => Members(Terms.Aggregate(BigInteger.Zero, (all, term) => all | term));

    public Expression Variable(int index) => variables.GetAt(index).Value;

    /// <summary>A term's variables, in order of first appearance in the formula.</summary>
    public IEnumerable<int> Members(BigInteger term) =>
        Enumerable.Range(0, variables.Count).Where(index => !(term >> index).IsEven);

    /// <summary>
    /// Whether a factor in a term loses its first level, because an earlier term already holds the rest of this one.
    /// </summary>
    public bool UsesContrasts(int termIndex, int variable)
    {
        var rest = Terms[termIndex] ^ (BigInteger.One << variable);
        return rest.IsZero || Terms.Take(termIndex).Any(earlier => (earlier & rest) == rest);
    }

    private List<BigInteger> Expand(Expression expression, bool adding)
    {
        switch (expression)
        {
            case NumberExpression { Value: 0 or 1 } number:
                HasIntercept = number.Value == 1 == adding;
                return [];
            case ParenthesisedExpression parenthesised:
                return Expand(parenthesised.Inner, adding);
            case SignedExpression { Sign: "+" } plus:
                return Expand(plus.Operand, adding);
            case ChainExpression { Rest: [("|" or "||", _), ..] }:
                throw RefusalException.Invalid(
                    "invalid-formula",
                    $"In {field}, {Phrases.Quote(expression.ToString())} has a '|'. "
                        + "A random effect is added to 'formula' in parentheses of its own, as in y ~ x + (1 | day). "
                        + "For 'or', use I(a | b)."
                );
            case ChainExpression { Rest: [("%in%", not CallExpression { Function: "c" }), ..] }:
                throw RefusalException.Invalid(
                    "invalid-formula",
                    $"In {field}, nesting by '%in%' is not supported; write a + a:b."
                );
            case { IsLogical: true }:
                return [Register(expression)];
            case SignedExpression minus:
                Expand(minus.Operand, !adding);
                return [];
            case NameExpression { Name: "." }:
                throw Unsupported(expression, "Name the columns in place of the dot.");
            case NameExpression or CallExpression:
                return [Register(expression)];
            case ChainExpression { First: NameExpression or CallExpression, Rest: [("^", var power)] }
                when !power.Names().Any():
                return [Register(new CallExpression("I", [(null, expression)]))];
            case ChainExpression
            {
                First: ParenthesisedExpression crossed,
                Rest: [("^", NumberExpression { Value: >= 1 } order)]
            } when double.IsInteger(order.Value):
                return CrossWithItself(crossed, order.Value, adding, expression);
            case ChainExpression { Rest: [("^", _)] }:
                throw Unsupported(expression, "Put arithmetic inside I(), or give 'start' for a nonlinear model.");
            case ChainExpression chain:
                return chain.Rest.Aggregate(Expand(chain.First, adding), (left, link) =>
                    Join(left, link.Operator, link.Operand, adding, chain)
                );
            default:
                throw Unsupported(
                    expression,
                    "Only 0 and 1 may stand alone. Put arithmetic inside I(), or give 'start' for a nonlinear model."
                );
        }
    }

    // (a + b + c)^2. As x^2 is a square here, whatever looks like arithmetic, such as (x - 1)^2, is refused.
    private List<BigInteger> CrossWithItself(
        ParenthesisedExpression crossed,
        double order,
        bool adding,
        Expression whole
    )
    {
        var terms = HasBareNumber(crossed) ? [] : Expand(crossed, adding);
        if (terms.Count < 2)
        {
            throw Unsupported(
                whole,
                "Only a sum of terms can be crossed, as in (a + b)^2. "
                    + "Put arithmetic inside I(), or give 'start' for a nonlinear model."
            );
        }

        var all = terms;
        for (int reached = 1; reached < Math.Min(order, terms.Count); reached++)
        {
            all = Limited(terms.SelectMany(term => Cross([term], all, whole)).Distinct());
        }

        return all;

        static bool HasBareNumber(Expression part) =>
            part switch
            {
                NumberExpression => true,
                CallExpression or ChainExpression { Rest: [("^", _)] } or ChainExpression { IsLogical: true } => false,
                _ => part.Children.Any(HasBareNumber),
            };
    }

    private List<BigInteger> Join(
        List<BigInteger> left,
        string symbol,
        Expression operand,
        bool adding,
        Expression whole
    )
    {
        if (symbol == "/")
        {
            throw Unsupported(
                whole,
                "Write nesting as a + a:b and a ratio as I(a/b), or give 'start' for a nonlinear model."
            );
        }

        var right = Expand(operand, symbol == "-" ? !adding : adding);
        return Limited(
            symbol switch
            {
                "+" => left.Union(right),
                "-" => left.Except(right),
                ":" => Cross(left, right, whole).Distinct(),
                _ => left.Union(right).Union(Cross(left, right, whole)),
            }
        );
    }

    private IEnumerable<BigInteger> Cross(List<BigInteger> left, List<BigInteger> right, Expression whole)
    {
        products += left.Count * right.Count;
        Limits.Require(
            products,
            MostProducts,
            $"products of terms in {field}",
            "List only the interactions that matter."
        );
        return left.Count > 0 && right.Count > 0
            ? left.SelectMany(a => right.Select(b => a | b))
            : throw Unsupported(
                whole,
                "Only terms can be crossed. Put arithmetic inside I(), or give 'start' for a nonlinear model."
            );
    }

    private List<BigInteger> Limited(IEnumerable<BigInteger> terms)
    {
        List<BigInteger> list = [.. terms];
        Limits.Require(
            list.Count,
            limits.Coefficients,
            "coefficients",
            $"{char.ToUpperInvariant(field[0])}{field[1..]} expands to that many terms; "
                + "list only the interactions that matter."
        );
        return list;
    }

    private BigInteger Register(Expression variable)
    {
        variables.TryAdd(variable.ToString(), variable, out int index);
        return BigInteger.One << index;
    }

    private RefusalException Unsupported(Expression part, string remedy) =>
        RefusalException.Invalid(
            "unsupported-formula",
            $"In {field}, {Phrases.Quote(part.ToString())} is not supported. {remedy}"
        );
}

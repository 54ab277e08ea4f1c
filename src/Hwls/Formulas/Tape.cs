namespace Hwls.Formulas;

/// <summary>Where a name's value comes from: a coefficient, or a column of the data.</summary>
internal readonly record struct Slot(bool IsCoefficient, int Index);

/// <summary>
/// An expression flattened for evaluation, with exact derivatives in the coefficients by one sweep backwards.
/// </summary>
internal sealed class Tape
{
    private static readonly OrderedDictionary<string, Operation> Functions = new()
    {
        ["log"] = Operation.Log,
        ["log10"] = Operation.Log10,
        ["log2"] = Operation.Log2,
        ["exp"] = Operation.Exp,
        ["sqrt"] = Operation.Sqrt,
        ["abs"] = Operation.Abs,
        ["sin"] = Operation.Sin,
        ["cos"] = Operation.Cos,
        ["tan"] = Operation.Tan,
        ["atan"] = Operation.Atan,
        ["tanh"] = Operation.Tanh,
    };

    private static readonly Dictionary<string, Operation> Operators = new()
    {
        ["+"] = Operation.Add,
        ["-"] = Operation.Subtract,
        ["*"] = Operation.Multiply,
        ["/"] = Operation.Divide,
        ["^"] = Operation.Power,
        ["=="] = Operation.Equal,
        ["!="] = Operation.Unequal,
        ["<"] = Operation.Less,
        ["<="] = Operation.AtMost,
        [">"] = Operation.Greater,
        [">="] = Operation.AtLeast,
        ["&"] = Operation.And,
        ["|"] = Operation.Or,
        ["||"] = Operation.Or,
    };

    private readonly List<Step> building = [];
    private readonly Step[] steps;
    private readonly string field;
    private readonly Func<Expression, Slot?> resolve;

    /// <param name="resolve">
    /// Gives the slot of a part that stands for a value. It refuses unknown names, except constants.
    /// </param>
    public Tape(Expression expression, string field, Func<Expression, Slot?> resolve)
    {
        this.field = field;
        this.resolve = resolve;
        Emit(expression);
        steps = [.. building];
    }

    public static IReadOnlyDictionary<string, double> Constants { get; } =
        new Dictionary<string, double>
        {
            ["pi"] = Math.PI,
            ["TRUE"] = 1,
            ["FALSE"] = 0,
        };

    public int Length => steps.Length;

    /// <summary>The value at one row. The gradient is filled unless it is empty.</summary>
    public double Evaluate(ReadOnlySpan<double> coefficients, double[][] columns, int row, Span<double> gradient)
    {
        Span<double> values = stackalloc double[steps.Length];
        for (int i = 0; i < steps.Length; i++)
        {
            var step = steps[i];
            values[i] = step.Operation switch
            {
                Operation.Constant => step.Constant,
                Operation.Coefficient => coefficients[step.Left],
                Operation.Column => columns[step.Left][row],
                _ => step.Operation.Apply(values[step.Left], values[step.Right]),
            };
        }

        if (!gradient.IsEmpty)
        {
            Differentiate(values, gradient);
        }

        return values[^1];
    }

    private void Differentiate(ReadOnlySpan<double> values, Span<double> gradient)
    {
        Span<double> slopes = stackalloc double[steps.Length];
        slopes[^1] = 1;
        gradient.Clear();
        for (int i = steps.Length - 1; i >= 0; i--)
        {
            var step = steps[i];
            if (step.Operation == Operation.Coefficient)
            {
                gradient[step.Left] += slopes[i];
            }
            else if (step.Varies)
            {
                double a = values[step.Left];
                double b = values[step.Right];
                slopes[step.Left] += steps[step.Left].Varies
                    ? Operations.Times(slopes[i], step.Operation.LeftSlope(a, b, values[i]))
                    : 0;
                slopes[step.Right] +=
                    step.Right != step.Left && steps[step.Right].Varies
                        ? Operations.Times(slopes[i], step.Operation.RightSlope(a, b, values[i]))
                        : 0;
            }
        }
    }

    private int Emit(Expression expression)
    {
        if (resolve(expression) is { } slot)
        {
            return Push(
                new(
                    slot.IsCoefficient ? Operation.Coefficient : Operation.Column,
                    slot.Index,
                    Varies: slot.IsCoefficient
                )
            );
        }

        switch (expression)
        {
            case NumberExpression number:
                return Push(new(Operation.Constant, Constant: number.Value));
            case NameExpression name when Constants.TryGetValue(name.Name, out double constant):
                return Push(new(Operation.Constant, Constant: constant));
            case ParenthesisedExpression parenthesised:
                return Emit(parenthesised.Inner);
            case SignedExpression { Sign: "+" } plus:
                return Emit(plus.Operand);
            case SignedExpression signed:
                return Combine(signed.Sign == "-" ? Operation.Negate : Operation.Not, Emit(signed.Operand));
            case CallExpression { Function: "I", Operand: { } operand }:
                return Emit(operand);
            case CallExpression { Operand: { } operand } call
                when Functions.TryGetValue(call.Function, out var function):
                return Combine(function, Emit(operand));
            case CallExpression { Function: "ifelse", Arguments: [(null, var test), (null, var yes), (null, var no)] }:
                return EmitChoice(Emit(test), Emit(yes), Emit(no));
            case CallExpression { Function: "pmin" or "pmax", Arguments.Count: > 1, HasNamedArgument: false } call:
                return call
                    .Children.Select(Emit)
                    .Aggregate(
                        (left, right) => Combine(call.Function == "pmin" ? Operation.Min : Operation.Max, left, right)
                    );
            case ChainExpression
            {
                Rest: [("%in%", CallExpression { Function: "c", HasNamedArgument: false } set)]
            } chain:
                int member = Emit(chain.First);
                return set
                    .Children.Select(each => Combine(Operation.Equal, member, Emit(each)))
                    .Aggregate((left, right) => Combine(Operation.Or, left, right));
            case ChainExpression chain when Operators.ContainsKey(chain.Rest[0].Operator):
                return chain.Rest.Aggregate(Emit(chain.First), (left, link) =>
                    Combine(Operators[link.Operator], left, Emit(link.Operand))
                );
            default:
                throw Unsupported(expression);
        }
    }

    // The branch that is not taken counts as 0, even where it is not finite.
    private int EmitChoice(int test, int yes, int no) =>
        Combine(
            Operation.Add,
            Combine(Operation.When, test, yes),
            Combine(Operation.When, Combine(Operation.Not, test), no)
        );

    private RefusalException Unsupported(Expression part) =>
        RefusalException.Invalid(
            "unsupported-formula",
            $"In {field}, {Phrases.Quote(part.ToString())} is not supported. "
                + (
                    part is TextExpression
                        ? "Quoted text can only be compared with a column, by ==, !=, %in% c(), "
                            + "startsWith() or contains(). "
                            + "Put backticks round a column's name."
                        : "Arithmetic may use + - * / ^, comparisons, pi, ifelse(test, yes, no), pmin, pmax, "
                            + $"{string.Join(", ", Functions.Keys)} with one argument, and number, days and "
                            + "is.na of a column, and startsWith or contains of a column and quoted text. "
                            + "The named curves are logistic4, logistic5, saturation and decay. "
                            + "Put backticks round a name with brackets, or compute the value as a column."
                )
        );

    private int Combine(Operation operation, int left, int? right = null) =>
        Push(new(operation, left, right ?? left, Varies: building[left].Varies || building[right ?? left].Varies));

    private int Push(Step step)
    {
        building.Add(step);
        return building.Count - 1;
    }

    /// <param name="Varies">Whether it depends on a coefficient.</param>
    private readonly record struct Step(
        Operation Operation,
        int Left = 0,
        int Right = 0,
        double Constant = 0,
        bool Varies = false
    );
}

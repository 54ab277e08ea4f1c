namespace Hwls.Data.Formulas;

/// <summary>Where a name's value comes from: a coefficient, or a column of the data.</summary>
internal readonly record struct Slot(bool IsCoefficient, int Index);

/// <summary>An expression flattened for evaluation, with exact derivatives in the coefficients by one sweep backwards.</summary>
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
    };

    private readonly List<Step> building = [];
    private readonly Step[] steps;
    private readonly string field;
    private readonly Func<Expression, Slot?> resolve;

    /// <param name="resolve">Gives the slot of a part that stands for a value. It refuses unknown names, except pi.</param>
    public Tape(Expression expression, string field, Func<Expression, Slot?> resolve)
    {
        (this.field, this.resolve) = (field, resolve);
        Emit(expression);
        steps = [.. building];
    }

    private enum Operation
    {
        Constant, Coefficient, Column, Add, Subtract, Multiply, Divide, Power, Negate, Log, Log10, Log2, Exp, Sqrt, Abs, Sin, Cos, Tan, Atan,
    }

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
                _ => Apply(step.Operation, values[step.Left], values[step.Right]),
            };
        }

        if (!gradient.IsEmpty)
        {
            Differentiate(values, gradient);
        }

        return values[^1];
    }

    private static double Apply(Operation operation, double a, double b) => operation switch
    {
        Operation.Add => a + b,
        Operation.Subtract => a - b,
        Operation.Multiply => a * b,
        Operation.Divide => a / b,
        Operation.Power => b == 2 ? a * a : Math.Pow(a, b),
        Operation.Negate => -a,
        Operation.Log => Math.Log(a),
        Operation.Log10 => Math.Log10(a),
        Operation.Log2 => Math.Log2(a),
        Operation.Exp => Math.Exp(a),
        Operation.Sqrt => Math.Sqrt(a),
        Operation.Abs => Math.Abs(a),
        Operation.Sin => Math.Sin(a),
        Operation.Cos => Math.Cos(a),
        Operation.Tan => Math.Tan(a),
        _ => Math.Atan(a),
    };

    private static double LeftSlope(Operation operation, double a, double b, double value) => operation switch
    {
        Operation.Add or Operation.Subtract => 1,
        Operation.Multiply => b,
        Operation.Divide => 1 / b,
        Operation.Power => value != 0 && a != 0 && double.IsFinite(a) ? b * value / a : Times(b, Math.Pow(a, b - 1)),
        Operation.Negate => -1,
        Operation.Log => 1 / a,
        Operation.Log10 => 1 / (a * Math.Log(10)),
        Operation.Log2 => 1 / (a * Math.Log(2)),
        Operation.Exp => value,
        Operation.Sqrt => 0.5 / value,
        Operation.Abs => a > 0 ? 1 : a < 0 ? -1 : 0,
        Operation.Sin => Math.Cos(a),
        Operation.Cos => -Math.Sin(a),
        Operation.Tan => 1 + (value * value),
        _ => 1 / (1 + (a * a)),
    };

    private static double RightSlope(Operation operation, double a, double b, double value) => operation switch
    {
        Operation.Add => 1,
        Operation.Subtract => -1,
        Operation.Multiply => a,
        Operation.Divide => -value / b,
        _ => Times(value, Math.Log(a)),
    };

    // 0 × ∞ is taken as 0: the limit at a zero dose, where (x/c)^b no longer depends on b or c.
    private static double Times(double a, double b) => a == 0 || b == 0 ? 0 : a * b;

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
                double a = values[step.Left], b = values[step.Right];
                slopes[step.Left] += steps[step.Left].Varies ? Times(slopes[i], LeftSlope(step.Operation, a, b, values[i])) : 0;
                slopes[step.Right] += step.Right != step.Left && steps[step.Right].Varies ? Times(slopes[i], RightSlope(step.Operation, a, b, values[i])) : 0;
            }
        }
    }

    private int Emit(Expression expression)
    {
        if (resolve(expression) is { } slot)
        {
            return Push(new(slot.IsCoefficient ? Operation.Coefficient : Operation.Column, slot.Index, Varies: slot.IsCoefficient));
        }

        switch (expression)
        {
            case NumberExpression number:
                return Push(new(Operation.Constant, Constant: number.Value));
            case NameExpression { Name: "pi" }:
                return Push(new(Operation.Constant, Constant: Math.PI));
            case ParenthesisedExpression parenthesised:
                return Emit(parenthesised.Inner);
            case SignedExpression signed:
                return signed.Sign == '-' ? Combine(Operation.Negate, Emit(signed.Operand)) : Emit(signed.Operand);
            case CallExpression { Function: "I", Operand: { } operand }:
                return Emit(operand);
            case CallExpression { Operand: { } operand } call when Functions.TryGetValue(call.Function, out var function):
                return Combine(function, Emit(operand));
            case ChainExpression chain when chain.Rest[0].Operator != ':':
                return chain.Rest.Aggregate(Emit(chain.First), (left, link) => Combine(Operator(link.Operator), left, Emit(link.Operand)));
            default:
                throw RefusalException.Invalid(
                    "unsupported-formula",
                    $"In {field}, {Phrases.Quote(expression.ToString())} is not supported. Arithmetic may use + - * / ^, pi, and {string.Join(", ", Functions.Keys)} with one argument. "
                    + "Put backticks round a name with brackets, or compute the value as a column.");
        }

        static Operation Operator(char symbol) => symbol switch { '+' => Operation.Add, '-' => Operation.Subtract, '*' => Operation.Multiply, '/' => Operation.Divide, _ => Operation.Power };
    }

    private int Combine(Operation operation, int left, int? right = null) =>
        Push(new(operation, left, right ?? left, Varies: building[left].Varies || building[right ?? left].Varies));

    private int Push(Step step)
    {
        building.Add(step);
        return building.Count - 1;
    }

    /// <param name="Varies">Whether it depends on a coefficient.</param>
    private readonly record struct Step(Operation Operation, int Left = 0, int Right = 0, double Constant = 0, bool Varies = false);
}

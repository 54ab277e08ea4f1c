namespace Hwls.Formulas;

/// <summary>One step of a <see cref="Tape"/>. True is 1, and false is 0.</summary>
internal enum Operation
{
    Constant,
    Coefficient,
    Column,
    Add,
    Subtract,
    Multiply,
    Divide,
    Power,
    Min,
    Max,

    /// <summary>The right operand where the left is true, and 0 elsewhere.</summary>
    When,
    Negate,
    Log,
    Log10,
    Log2,
    Exp,
    Sqrt,
    Abs,
    Sin,
    Cos,
    Tan,
    Atan,
    Tanh,
    Equal,
    Unequal,
    Less,
    AtMost,
    Greater,
    AtLeast,
    And,
    Or,
    Not,
}

/// <summary>Each operation's value and derivatives. One with a single operand is given it twice.</summary>
internal static class Operations
{
    public static double Apply(this Operation operation, double a, double b) =>
        operation switch
        {
            Operation.Add => a + b,
            Operation.Subtract => a - b,
            Operation.Multiply => a * b,
            Operation.Divide => a / b,
            Operation.Power => b == 2 ? a * a : Math.Pow(a, b),
            Operation.Min => Math.Min(a, b),
            Operation.Max => Math.Max(a, b),
            Operation.When => a switch
            {
                double.NaN => a,
                0 => 0,
                _ => b,
            },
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
            Operation.Atan => Math.Atan(a),
            Operation.Tanh => Math.Tanh(a),
            _ => Decide(operation, a, b),
        };

    public static double LeftSlope(this Operation operation, double a, double b, double value) =>
        operation switch
        {
            Operation.Add or Operation.Subtract => 1,
            Operation.Multiply => b,
            Operation.Divide => 1 / b,
            Operation.Power => value != 0 && a != 0 && double.IsFinite(a)
                ? b * value / a
                : Times(b, Math.Pow(a, b - 1)),
            Operation.Min or Operation.Max => value == a ? 1 : 0,
            Operation.Negate => -1,
            Operation.Log => 1 / a,
            Operation.Log10 => 1 / (a * Math.Log(10)),
            Operation.Log2 => 1 / (a * Math.Log(2)),
            Operation.Exp => value,
            Operation.Sqrt => 0.5 / value,
            Operation.Abs => a switch
            {
                > 0 => 1,
                < 0 => -1,
                _ => 0,
            },
            Operation.Sin => Math.Cos(a),
            Operation.Cos => -Math.Sin(a),
            Operation.Tan => 1 + (value * value),
            Operation.Atan => 1 / (1 + (a * a)),
            Operation.Tanh => 1 - (value * value),
            _ => 0,
        };

    public static double RightSlope(this Operation operation, double a, double b, double value) =>
        operation switch
        {
            Operation.Add => 1,
            Operation.Subtract => -1,
            Operation.Multiply => a,
            Operation.Divide => -value / b,
            Operation.Power => Times(value, Math.Log(a)),
            Operation.Min or Operation.Max => value == a ? 0 : 1,
            Operation.When => a != 0 ? 1 : 0,
            _ => 0,
        };

    /// <summary>0 × ∞ is taken as 0: the limit at a zero dose, where (x/c)^b no longer depends on b or c.</summary>
    public static double Times(double a, double b) => a == 0 || b == 0 ? 0 : a * b;

    // As in R, what is undefined stays so, unless the other side of an 'and' or an 'or' settles it.
    private static double Decide(Operation operation, double a, double b)
    {
        bool? left = double.IsNaN(a) ? null : a != 0;
        bool? right = double.IsNaN(b) ? null : b != 0;
        bool? holds = operation switch
        {
            Operation.And => left & right,
            Operation.Or => left | right,
            _ when left is null || right is null => null,
            Operation.Equal => a == b,
            Operation.Unequal => a != b,
            Operation.Less => a < b,
            Operation.AtMost => a <= b,
            Operation.Greater => a > b,
            Operation.AtLeast => a >= b,
            _ => !left,
        };
        return holds switch
        {
            true => 1,
            false => 0,
            null => double.NaN,
        };
    }
}

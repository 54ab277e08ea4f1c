using Hwls.Core.Execution;
using Hwls.Data.Formulas;
using Hwls.Data.Tables;

namespace Hwls.Data.Models;

/// <summary>Arithmetic on a table's columns, and perhaps on named parameters.</summary>
internal sealed class ColumnExpression
{
    private readonly Expression expression;
    private readonly List<string> inputs = [];

    public ColumnExpression(Expression expression, string field, Table table, IReadOnlyList<string>? parameters = null)
    {
        this.expression = expression;
        var parameterIndex = (parameters ?? []).Index().ToDictionary(pair => pair.Item, pair => pair.Index);
        Tape = new Tape(expression, field, part =>
        {
            if (part is not NameExpression { Name: var name })
            {
                return null;
            }

            if (parameterIndex.TryGetValue(name, out int index))
            {
                return new Slot(IsCoefficient: true, index);
            }

            if (!IsColumn(name, table))
            {
                return null;
            }

            if (!inputs.Contains(name))
            {
                inputs.Add(name);
            }

            return new Slot(IsCoefficient: false, inputs.IndexOf(name));
        });
    }

    public Tape Tape { get; }

    public IReadOnlyList<string> Inputs => inputs;

    /// <summary>As in R, pi is the constant unless a column has exactly that name.</summary>
    public static bool IsColumn(string name, Table table) => name != "pi" || table.Names.Contains("pi");

    public double[][] Read(Frame frame) => [.. inputs.Select(frame.Numbers)];

    public double[] Evaluate(Frame frame)
    {
        double[][] columns = Read(frame);
        if (expression is NameExpression && columns.Length == 1)
        {
            return columns[0];
        }

        double[] values = new double[frame.RowCount];
        for (int row = 0; row < values.Length; row++)
        {
            Cancellation.Check();
            values[row] = Tape.Evaluate([], columns, row, []);
        }

        return values;
    }

    public override string ToString() => expression.ToString();
}

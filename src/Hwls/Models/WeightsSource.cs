using Hwls.Core;
using Hwls.Formulas;
using Hwls.Tables;

namespace Hwls.Models;

/// <summary>A request's 'weights': the column of that name, or else an expression such as 1/x^2.</summary>
internal sealed class WeightsSource
{
    private const string Field = "'weights'";

    private readonly Expression? arithmetic;

    public WeightsSource(string text, Limits limits)
    {
        Text = text;
        try
        {
            var parsed = Parser.ParseExpression(text, Field, limits);
            arithmetic = parsed is not NameExpression && parsed.Names().Any() ? parsed : null;
        }
        catch (RefusalException)
        {
            // A heading need not be an expression.
        }
    }

    public string Text { get; }

    /// <summary>Only the table can tell which of the two it is, so no header must have either's columns.</summary>
    public IEnumerable<(string Name, ColumnUse Use)> Wanted =>
        arithmetic is null
            ? [(Text, ColumnUse.Values | ColumnUse.Required)]
            : ExpressionColumns
                .Uses(arithmetic)
                .Select(column => column with { Use = column.Use & ~ColumnUse.Required })
                .Append((Text, ColumnUse.Values));

    /// <summary>Whether it is worked out, and is no column of the fitted data.</summary>
    public bool IsArithmetic(Schema schema) => In(schema) is not NameExpression;

    /// <summary>The columns that it reads of this table.</summary>
    public IEnumerable<(string Name, ColumnUse Use)> Uses(Schema schema) => ExpressionColumns.Uses(In(schema));

    public Expression In(Schema schema) =>
        arithmetic is not null && (schema.Fitted ?? schema).Find(Text) is null ? arithmetic : new NameExpression(Text);

    /// <summary>Of rows that have all its columns.</summary>
    public double[] Evaluate(Frame frame) =>
        new ColumnExpression(In(frame.Table.Schema), Field, frame.Table).Evaluate(frame);

    /// <summary>Refuses a name that is neither a column nor an expression in columns.</summary>
    public void RequireColumns(Schema schema)
    {
        if (Uses(schema).Any(column => schema.IsColumnName(column.Name) && schema.Find(column.Name) is null))
        {
            throw schema.Unknown(Text, arithmetic is null ? "" : " Nor is it an expression in them, such as 1/x^2.");
        }
    }
}

using Hwls.Formulas;
using Hwls.Tables;

namespace Hwls.Models;

/// <summary>One variable of a linear formula, which gives a term one or more columns.</summary>
internal abstract class Variable(string name)
{
    public string Name => name;

    /// <summary>What a request calls it: for a factor, its column.</summary>
    public virtual string Source => name;

    /// <summary>The data's columns that it reads.</summary>
    public abstract IReadOnlyList<Input> Inputs { get; }

    public static Variable Create(
        Expression expression,
        string field,
        Frame frame,
        FactorReferences references,
        Limits limits
    )
    {
        string name = expression.ToString();
        return expression switch
        {
            NameExpression { Name: var column }
                when frame.Table.Schema.IsColumnName(column) && frame.HoldsText(column) => Factor.OfColumn(
                name,
                column,
                frame,
                references,
                limits
            ),
            CallExpression { Function: "factor" or "as.factor", Operand: NameExpression column } => Factor.OfColumn(
                name,
                column.Name,
                frame,
                references,
                limits
            ),
            CallExpression { Function: "factor" or "as.factor", Operand: { } operand } => Computed(operand),
            { IsLogical: true } => Computed(expression),
            CallExpression { Function: "factor" or "as.factor" } => throw Unsupported(
                "factor() takes one column or expression, and no options; choose the first level with 'references'."
            ),
            CallExpression { Function: "poly" } poly => Polynomial(poly),
            CallExpression { Function: "offset" } => throw Unsupported(
                "Subtract it from the response, as in I(y - z) ~ x."
            ),
            _ => new Powers(name, new ColumnExpression(expression, field, frame.Table), 1),
        };

        Factor Computed(Expression values) =>
            Factor.OfValues(
                name,
                new ColumnExpression(values, field, frame.Table),
                values.IsLogical,
                frame,
                references,
                limits
            );

        Powers Polynomial(CallExpression poly)
        {
            var settings = poly.Arguments.Skip(1).OrderBy(argument => argument.Name == "raw").ToArray();
            if (
                poly.Arguments[0].Name is not (null or "x")
                || settings
                    is not [

                        (null or "degree", NumberExpression { Value: >= 1 } degree),

                        ("raw", NameExpression { Name: "TRUE" or "T" }),
                    ]
                || !double.IsInteger(degree.Value)
            )
            {
                throw Unsupported("Orthogonal polynomials are not offered; write poly(x, 3, raw=TRUE).");
            }

            Limits.Require(
                degree.Value,
                limits.Coefficients,
                "coefficients",
                $"Lower the degree of {Phrases.Quote(name)}."
            );
            return new Powers(
                name,
                new ColumnExpression(poly.Arguments[0].Value, field, frame.Table),
                (int)degree.Value
            );
        }

        RefusalException Unsupported(string remedy) =>
            RefusalException.Invalid(
                "unsupported-formula",
                $"In {field}, {Phrases.Quote(name)} is not supported. {remedy}"
            );
    }

    /// <param name="contrasts">Whether a factor leaves out its first level.</param>
    public abstract IReadOnlyList<string> ColumnNames(bool contrasts);

    public abstract double[][] Encode(Frame frame, bool contrasts);

    /// <summary>Its columns without contrasts: over a factor's levels alike, or at these values of the data's.</summary>
    public abstract double[] Typical(Frame frame, IReadOnlyDictionary<string, double> values);

    private sealed class Powers(string name, ColumnExpression expression, int degree) : Variable(name)
    {
        public override IReadOnlyList<Input> Inputs => expression.Inputs;

        public override IReadOnlyList<string> ColumnNames(bool contrasts) =>
            degree == 1 ? [Name] : [.. Enumerable.Range(1, degree).Select(power => $"{Name}{power}")];

        // A test of labels has no value between its cases, and is averaged over the rows.
        public override double[] Typical(Frame frame, IReadOnlyDictionary<string, double> values)
        {
            double value = Inputs.Any(input => input.IsFactor)
                ? expression.Evaluate(frame).Average()
                : expression.Tape.Evaluate([], [.. Inputs.Select(input => new[] { values[input.Name] })], 0, []);
            return [.. Enumerable.Range(1, degree).Select(power => Math.Pow(value, power))];
        }

        public override double[][] Encode(Frame frame, bool contrasts)
        {
            double[] values = expression.Evaluate(frame);
            return
            [
                values,
                .. Enumerable
                    .Range(2, degree - 1)
                    .Select(power => Array.ConvertAll(values, value => Math.Pow(value, power))),
            ];
        }
    }
}

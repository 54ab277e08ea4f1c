using Hwls.Core.Models;
using Hwls.Core.Numerics;
using Hwls.Formulas;

namespace Hwls.Models;

/// <summary>The right side of a formula, bound to the fitted data so that it can also be applied to new rows.</summary>
internal abstract class MeanModel
{
    public abstract IReadOnlyList<string> CoefficientNames { get; }

    /// <summary>The data's columns that it reads, and whether as a factor.</summary>
    public abstract IReadOnlyList<Input> Inputs { get; }

    /// <summary>Whether it has levels, between which it is not defined.</summary>
    public virtual bool HasFactors => false;

    public abstract RowMean Bind(Frame frame);

    /// <summary>As <see cref="Bind"/>, but refuses a term that is not finite.</summary>
    public virtual RowMean BindFinite(Frame frame) => Bind(frame);

    public abstract Observations Observe(Frame frame, double[] response);

    public static double[] RequireFinite(double[] values, string term, Frame frame)
    {
        if (Array.TrueForAll(values, double.IsFinite))
        {
            return values;
        }

        throw NotFinite(term, frame, Enumerable.Range(0, values.Length).Where(row => !double.IsFinite(values[row])));
    }

    protected static RefusalException NotFinite(string term, Frame frame, IEnumerable<int> rows) =>
        RefusalException.NotEstimable(
            "non-finite-term",
            $"{Phrases.Quote(term)} is not finite at {frame.NameRows(rows)}, "
                + "as with the log of 0 or the root of a negative. "
                + "Remove those rows, or shift the value, as in log(x + 1)."
        );
}

/// <summary>A linear formula's design, with R's coding, names and order of columns.</summary>
internal sealed class LinearMean : MeanModel
{
    private readonly List<(Variable Variable, bool Contrasts)[]> terms = [];
    private readonly bool hasIntercept;

    public LinearMean(TermList list, string field, Frame frame, FactorReferences references, Limits limits)
    {
        hasIntercept = list.HasIntercept;
        var variables = list.UsedVariables.ToDictionary(
            index => index,
            index => Variable.Create(list.Variable(index), field, frame, references, limits)
        );
        List<string> names = hasIntercept ? ["(Intercept)"] : [];

        // Without an intercept, the first factor keeps all its levels.
        bool constantSpanned = hasIntercept;
        foreach (var (position, term) in list.Terms.Index())
        {
            var parts = list.Members(term)
                .Select(index =>
                {
                    bool contrasts = list.UsesContrasts(position, index) && constantSpanned;
                    constantSpanned |= variables[index] is Factor;
                    return (Variable: variables[index], Contrasts: contrasts);
                })
                .ToArray();
            var partNames = Array.ConvertAll(parts, part => part.Variable.ColumnNames(part.Contrasts));
            double width = partNames.Aggregate(1.0, (product, part) => Math.Min(product * part.Count, 1e15));
            Limits.Require(
                names.Count + width,
                limits.Coefficients,
                "coefficients",
                $"Term {Phrases.Quote(string.Join(':', parts.Select(part => part.Variable.Name)))} alone has "
                    + $"{Phrases.Count(width)}; remove terms or merge levels."
            );
            names.AddRange(partNames.Aggregate((left, right) => Cross(left, right, (a, b) => $"{a}:{b}")));
            terms.Add(parts);
        }

        CoefficientNames = names;
        Inputs = [.. variables.Values.SelectMany(variable => variable.Inputs).Distinct()];
    }

    public override IReadOnlyList<string> CoefficientNames { get; }

    public override IReadOnlyList<Input> Inputs { get; }

    public override bool HasFactors => terms.Exists(parts => Array.Exists(parts, part => part.Variable is Factor));

    public double[][] Encode(Frame frame)
    {
        List<double[]> columns = hasIntercept
            ?
            [
                [.. Enumerable.Repeat(1.0, frame.RowCount)],
            ]
            : [];
        foreach (var parts in terms)
        {
            columns.AddRange(
                parts
                    .Select(part => part.Variable.Encode(frame, part.Contrasts))
                    .Aggregate((left, right) => Cross(left, right, Product))
            );
        }

        return [.. columns];
    }

    public double[][] EncodeFinite(Frame frame) =>
        [.. Encode(frame).Select((column, j) => RequireFinite(column, CoefficientNames[j], frame))];

    public override Observations Observe(Frame frame, double[] response) =>
        new(response, CoefficientNames, EncodeFinite(frame));

    public override RowMean Bind(Frame frame) => LinearIn(Encode(frame));

    public override RowMean BindFinite(Frame frame) => LinearIn(EncodeFinite(frame));

    private static RowMean LinearIn(double[][] columns)
    {
        return (row, coefficients, gradient) =>
        {
            double mean = 0;
            for (int j = 0; j < columns.Length; j++)
            {
                mean += columns[j][row] * coefficients[j];
                if (!gradient.IsEmpty)
                {
                    gradient[j] = columns[j][row];
                }
            }

            return mean;
        };
    }

    // The earlier variable's columns vary fastest.
    private static T[] Cross<T>(IReadOnlyList<T> left, IReadOnlyList<T> right, Func<T, T, T> join) =>
        [.. right.SelectMany(b => left.Select(a => join(a, b)))];

    private static double[] Product(double[] a, double[] b)
    {
        Core.Execution.Cancellation.Check();
        double[] product = new double[a.Length];
        Kernels.Multiply(product, a, b);
        return product;
    }
}

/// <summary>A right side that is an expression in the parameters of 'start'.</summary>
internal sealed class CurveMean(ColumnExpression expression, IReadOnlyList<KeyValuePair<string, double>> start)
    : MeanModel
{
    public override IReadOnlyList<string> CoefficientNames { get; } = [.. start.Select(pair => pair.Key)];

    public override IReadOnlyList<Input> Inputs { get; } = expression.Inputs;

    public override RowMean Bind(Frame frame)
    {
        double[][] columns = expression.Read(frame);
        return (row, coefficients, gradient) => expression.Tape.Evaluate(coefficients, columns, row, gradient);
    }

    public override Observations Observe(Frame frame, double[] response)
    {
        var mean = Bind(frame);
        double[] values = [.. start.Select(pair => pair.Value)];
        RequireDefinable(mean, frame, values);
        return new(response, CoefficientNames, []) { Nonlinear = new(mean, values, expression.Tape.Length) };
    }

    // Rows at which the curve stays undefined, while other values define it elsewhere, are at fault and the start is
    // not.
    private void RequireDefinable(RowMean mean, Frame frame, double[] values)
    {
        double[] factors = [1, 0.013, 71, -1, -0.013, -71];
        double[][] trials =
        [
            values,
            .. factors.Select(factor => Array.ConvertAll(values, value => factor * (value == 0 ? 1 : value))),
        ];
        int[] hopeless = [.. Enumerable.Range(0, frame.RowCount).Where(IsHopeless)];
        if (hopeless.Length > 0 && hopeless.Length < frame.RowCount)
        {
            throw NotFinite(expression.NonFinitePart(frame, hopeless[0], values), frame, hopeless);
        }

        bool IsHopeless(int row)
        {
            Core.Execution.Cancellation.Check();
            return Array.TrueForAll(trials, trial => !double.IsFinite(mean(row, trial, [])));
        }
    }
}

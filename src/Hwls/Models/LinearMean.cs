using Hwls.Core.Models;
using Hwls.Core.Numerics;
using Hwls.Formulas;

namespace Hwls.Models;

/// <summary>A linear formula's design, with R's coding, names and order of columns.</summary>
internal sealed class LinearMean : MeanModel
{
    private readonly List<(Variable Variable, bool Contrasts)[]> terms = [];
    private readonly List<(Expression Variable, Range Columns)> mainEffects = [];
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
            if (list.Members(term).ToArray() is [var only])
            {
                mainEffects.Add((list.Variable(only), names.Count..(names.Count + (int)width)));
            }

            names.AddRange(partNames.Aggregate((left, right) => Cross(left, right, (a, b) => $"{a}:{b}")));
            terms.Add(parts);
        }

        CoefficientNames = names;
        Inputs = [.. variables.Values.SelectMany(variable => variable.Inputs).Distinct()];
    }

    public override IReadOnlyList<string> CoefficientNames { get; }

    public override IReadOnlyList<Input> Inputs { get; }

    public override bool HasFactors => terms.Exists(parts => Array.Exists(parts, part => part.Variable is Factor));

    /// <summary>The factor, if that is its one term.</summary>
    public Factor? OnlyFactor => terms is [[{ Variable: Factor factor }]] ? factor : null;

    /// <summary>The terms of one variable, with their places among the coefficients.</summary>
    public IReadOnlyList<(Expression Variable, Range Columns)> MainEffects => mainEffects;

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

    public override Observations Observe(Frame frame, double[] response, double[]? weights) =>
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

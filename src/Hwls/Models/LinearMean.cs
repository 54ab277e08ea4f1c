using Hwls.Core.Models;
using Hwls.Core.Numerics;
using Hwls.Formulas;

namespace Hwls.Models;

/// <summary>A linear formula's design, with R's coding, names and order of columns.</summary>
internal sealed class LinearMean : MeanModel
{
    private readonly List<ModelTerm> terms = [];
    private readonly List<(Expression Variable, Range Columns)> mainEffects = [];

    /// <param name="allowsEmptyCells">Whether the columns that they leave dependent go, and are not refused.</param>
    public LinearMean(
        TermList list,
        string field,
        Frame frame,
        FactorReferences references,
        Limits limits,
        bool allowsEmptyCells = false
    )
    {
        HasIntercept = list.HasIntercept;
        var variables = list.UsedVariables.ToDictionary(
            index => index,
            index => Variable.Create(list.Variable(index), field, frame, references, limits)
        );
        List<string> names = HasIntercept ? ["(Intercept)"] : [];

        // Without an intercept, the first factor keeps all its levels.
        bool constantSpanned = HasIntercept;
        foreach (var (position, term) in list.Terms.Index())
        {
            var parts = list.Members(term)
                .Select(index =>
                {
                    bool contrasts = list.UsesContrasts(position, index) && constantSpanned;
                    constantSpanned |= variables[index] is Factor;
                    return new TermPart(variables[index], contrasts);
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
            terms.Add(new(parts, names.Count..(names.Count + (int)width)));
            if (list.Members(term).ToArray() is [var only])
            {
                mainEffects.Add((list.Variable(only), terms[^1].Columns));
            }

            names.AddRange(partNames.Aggregate((left, right) => Cross(left, right, (a, b) => $"{a}:{b}")));
        }

        Variables = [.. variables.Values];
        EmptyCells = allowsEmptyCells
            ? EmptyCells.Find(terms, frame, names.Count, rows =>
                [.. EncodeAll(rows).Select((column, j) => RequireFinite(column, names[j], rows))]
            )
            : null;
        CoefficientNames = Fitted(names.ToArray());
        Inputs = [.. variables.Values.SelectMany(variable => variable.Inputs).Distinct()];
    }

    public override IReadOnlyList<string> CoefficientNames { get; }

    public override IReadOnlyList<Input> Inputs { get; }

    public override bool HasFactors => Variables.Any(variable => variable is Factor);

    public bool HasIntercept { get; }

    public IReadOnlyList<Variable> Variables { get; }

    public IReadOnlyList<ModelTerm> Terms => terms;

    /// <summary>Null unless they are allowed, and there are some.</summary>
    public EmptyCells? EmptyCells { get; }

    /// <summary>The terms of one variable, with their places among the coefficients.</summary>
    public IReadOnlyList<(Expression Variable, Range Columns)> MainEffects => mainEffects;

    /// <summary>Of one item for each column of the terms, those whose columns are fitted.</summary>
    public T[] Fitted<T>(T[] all) => EmptyCells is null ? all : [.. EmptyCells.Kept.Select(column => all[column])];

    public double[][] Encode(Frame frame)
    {
        EmptyCells?.RequireFilled(frame);
        return Fitted(EncodeAll(frame));
    }

    private double[][] EncodeAll(Frame frame)
    {
        List<double[]> columns = HasIntercept
            ?
            [
                [.. Enumerable.Repeat(1.0, frame.RowCount)],
            ]
            : [];
        foreach (var (parts, _) in terms)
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

    /// <summary>The earlier variable's columns vary fastest.</summary>
    public static T[] Cross<T>(IReadOnlyList<T> left, IReadOnlyList<T> right, Func<T, T, T> join) =>
        [.. right.SelectMany(b => left.Select(a => join(a, b)))];

    private static double[] Product(double[] a, double[] b)
    {
        Core.Execution.Cancellation.Check();
        double[] product = new double[a.Length];
        Kernels.Multiply(product, a, b);
        return product;
    }
}

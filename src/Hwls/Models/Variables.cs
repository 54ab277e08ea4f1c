using Hwls.Formulas;
using Hwls.Tables;

namespace Hwls.Models;

/// <summary>One variable of a linear formula, which gives a term one or more columns.</summary>
internal abstract class Variable(string name)
{
    public string Name => name;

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

    private sealed class Powers(string name, ColumnExpression expression, int degree) : Variable(name)
    {
        public override IReadOnlyList<Input> Inputs => expression.Inputs;

        public override IReadOnlyList<string> ColumnNames(bool contrasts) =>
            degree == 1 ? [Name] : [.. Enumerable.Range(1, degree).Select(power => $"{Name}{power}")];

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

/// <summary>A categorical variable, with the levels of the data that the model was fitted to.</summary>
internal sealed class Factor : Variable
{
    private readonly string source;
    private readonly Func<Frame, Labels> read;
    private readonly LabelIndex levels;

    /// <param name="source">The column or expression that gives the labels.</param>
    private Factor(
        string name,
        string source,
        IReadOnlyList<Input> inputs,
        Func<Frame, Labels> read,
        Frame frame,
        string? reference,
        Limits limits
    )
        : base(name)
    {
        this.source = source;
        this.read = read;
        Inputs = inputs;
        var labels = read(frame);
        Limits.Require(
            labels.Names.Count - 1,
            limits.Coefficients,
            "coefficients",
            $"Column {Phrases.Quote(source)} has {Phrases.Count(labels.Names.Count)} different values, "
                + "each a level of a factor. If it is an id, leave it out of the formula or use it as 'group'."
        );
        if (labels.Names.Count < 2)
        {
            throw RefusalException.NotEstimable(
                "single-level",
                $"Factor {Phrases.Quote(name)} has only the level {Phrases.Quote(labels.Names[0])} in the "
                    + "rows in use. Remove it from the formula."
            );
        }

        var order = Enumerable
            .Range(0, labels.Names.Count)
            .OrderBy(level => labels.Names[level], StringComparer.Ordinal);
        order = labels.Values.All(double.IsFinite) ? order.OrderBy(level => labels.Values[level]) : order;
        if (reference is not null)
        {
            int first = new LabelIndex(labels.Names).Find(reference)
                ?? throw RefusalException.Invalid(
                    "unknown-level",
                    $"'references' gives {Phrases.Quote(reference)} for {Phrases.Quote(source)}, "
                        + $"which is not among its {Phrases.List("level", labels.Names)}."
                );
            order = order.OrderBy(level => level != first);
        }

        levels = new LabelIndex([.. order.Select(level => labels.Names[level])]);
    }

    public override IReadOnlyList<Input> Inputs { get; }

    public static Factor OfColumn(string name, string column, Frame frame, FactorReferences references, Limits limits)
    {
        var found = frame.Table.Schema.Require(column);
        string? reference = references.Take(key => frame.Table.Schema.Find(key) == found);
        return new(name, column, [new(column, IsFactor: true)], rows => rows.Labels(column), frame, reference, limits);
    }

    /// <summary>
    /// A level for each value of an expression. Its reference is chosen under the expression's own text.
    /// </summary>
    public static Factor OfValues(
        string name,
        ColumnExpression values,
        bool logical,
        Frame frame,
        FactorReferences references,
        Limits limits
    )
    {
        string source = values.ToString();
        string? reference = references.Take(key =>
            Unspaced(key) == Unspaced(source) || Unspaced(key) == Unspaced(name)
        );
        return new(name, source, values.Inputs, Read, frame, reference, limits);

        static string Unspaced(string text) => text.Replace(" ", "", StringComparison.Ordinal);

        // As in R, values that agree to 15 digits are one level.
        string Spell(double value) =>
            (logical, value) switch
            {
                (true, 0) => "FALSE",
                (true, _) => "TRUE",
                _ => (value + 0).ToString("G15", System.Globalization.CultureInfo.InvariantCulture),
            };

        Labels Read(Frame rows) => Labels.Of(MeanModel.RequireFinite(values.Evaluate(rows), source, rows), Spell);
    }

    public override IReadOnlyList<string> ColumnNames(bool contrasts) =>
        [.. levels.Names.Skip(contrasts ? 1 : 0).Select(level => Name + level)];

    public override double[][] Encode(Frame frame, bool contrasts)
    {
        var labels = read(frame);
        if (Array.IndexOf(labels.Codes, -1) is >= 0 and var missing)
        {
            throw RefusalException.Invalid(
                "missing-value",
                $"Column {Phrases.Quote(source)} of {frame.Table.Schema.Title} is missing at "
                    + $"{frame.NameRows([missing])}. Give it a level."
            );
        }

        int[] levelOf =
        [
            .. labels.Names.Select(label =>
                levels.Find(label)
                ?? throw RefusalException.NotEstimable(
                    "unknown-level",
                    $"In {frame.Table.Schema.Title}, {Phrases.Quote(source)} has the level "
                        + $"{Phrases.Quote(label)}, which the fitted data do not. "
                        + $"Use one of their {Phrases.List("level", levels.Names)}."
                )
            ),
        ];
        return
        [
            .. Enumerable
                .Range(0, levels.Names.Count)
                .Skip(contrasts ? 1 : 0)
                .Select(level => Array.ConvertAll(labels.Codes, code => levelOf[code] == level ? 1.0 : 0)),
        ];
    }
}

/// <summary>Finds a label by its spelling, or else as the same number.</summary>
internal sealed class LabelIndex(IReadOnlyList<string> names)
{
    private readonly Lazy<Dictionary<string, int>> indexOf = new(() =>
        names.Index().DistinctBy(pair => pair.Item).ToDictionary(pair => pair.Item, pair => pair.Index)
    );

    public IReadOnlyList<string> Names => names;

    public int? Find(string label) =>
        indexOf.Value.TryGetValue(label.Trim(), out int index)
        || (
            NumberText.TryParse(label, DecimalMark.Point, out double number)
            && indexOf.Value.TryGetValue(NumberText.Format(number), out index)
        )
            ? index
            : null;
}

/// <summary>The user's choices of reference level, each of which must find its factor.</summary>
internal sealed class FactorReferences(IReadOnlyDictionary<string, string> choices)
{
    private readonly HashSet<string> unused = [.. choices.Keys];

    public string? Take(Func<string, bool> namesFactor)
    {
        string? key = choices.Keys.FirstOrDefault(namesFactor);
        unused.RemoveWhere(name => name == key);
        return key is null ? null : choices[key];
    }

    public void RequireAllUsed()
    {
        if (unused.FirstOrDefault() is { } name)
        {
            throw RefusalException.Invalid(
                "invalid-option",
                $"'references' names {Phrases.Quote(name)}, which is not a factor of the formula. "
                    + $"Remove it, or write a numeric column as factor({new NameExpression(name)})."
            );
        }
    }
}

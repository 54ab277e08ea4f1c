using Hwls.Formulas;
using Hwls.Tables;

namespace Hwls.Models;

/// <summary>A categorical variable, with the levels of the data that the model was fitted to.</summary>
internal sealed class Factor : Variable
{
    private const string Formula = "the formula";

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
        Limits limits,
        string place = Formula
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
                + $"each a level of a factor. If it is an id, leave it out of {place} or use it as 'group'."
        );
        if (labels.Names.Count < 2)
        {
            throw RefusalException.NotEstimable(
                "single-level",
                $"Factor {Phrases.Quote(name)} has only the level {Phrases.Quote(labels.Names[0])} in the "
                    + $"rows in use. Remove it from {place}."
            );
        }

        var order = Enumerable
            .Range(0, labels.Names.Count)
            .OrderBy(level => labels.Names[level], StringComparer.Ordinal);
        if (labels.Values.All(double.IsFinite))
        {
            order = order.OrderBy(level => labels.Values[level]);
        }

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

    public override string Source => source;

    /// <summary>The reference comes first.</summary>
    public IReadOnlyList<string> Levels => levels.Names;

    /// <param name="place">Where the request names it.</param>
    /// <param name="indifferent">Labels that are no levels, since any level would do for their rows.</param>
    public static Factor OfColumn(
        string name,
        string column,
        Frame frame,
        FactorReferences references,
        Limits limits,
        string place = Formula,
        string[]? indifferent = null
    )
    {
        var found = frame.Table.Schema.Require(column);
        string? reference = references.Take(key => frame.Table.Schema.Find(key) == found);
        Func<Frame, Labels> read = rows => rows.Labels(column);
        if (indifferent is [_, ..])
        {
            string standIn = read(frame).Names.Except(indifferent).Order(StringComparer.Ordinal).First();
            read = rows => rows.Labels(column).Replace(new(indifferent), standIn);
        }

        return new(name, column, [new(column, IsFactor: true)], read, frame, reference, limits, place);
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
        int[] levelOfRow = LevelsOf(frame);
        return
        [
            .. Enumerable
                .Range(0, levels.Names.Count)
                .Skip(contrasts ? 1 : 0)
                .Select(level => Array.ConvertAll(levelOfRow, own => own == level ? 1.0 : 0)),
        ];
    }

    public override double[] Typical(Frame frame, IReadOnlyDictionary<string, double> values) =>
        [.. Levels.Select(_ => 1.0 / Levels.Count)];

    /// <summary>Each row's place in <see cref="Levels"/>.</summary>
    public int[] LevelsOf(Frame frame)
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
        return Array.ConvertAll(labels.Codes, code => levelOf[code]);
    }
}

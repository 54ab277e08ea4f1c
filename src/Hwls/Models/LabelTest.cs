using Hwls.Formulas;
using Hwls.Tables;

namespace Hwls.Models;

/// <summary>A comparison of a column with quoted text: kind == 'a', kind != 'a' or kind %in% c('a', 'b'), and
/// startsWith(kind, 'a') or contains(kind, 'a').</summary>
internal sealed record LabelTest(string Column, string[] Labels, bool Negated)
{
    /// <summary>The function that matches a part of a label; null for the whole.</summary>
    private string? Part { get; init; }

    public static LabelTest? Of(Expression expression) =>
        expression switch
        {
            CallExpression
            {
                Function: "startsWith" or "contains",
                Arguments: [(null, NameExpression column), (null, TextExpression text)]
            } call => new(column.Name, [text.Text], Negated: false) { Part = call.Function },
            ChainExpression { First: NameExpression column, Rest: [("==" or "!=", TextExpression text) link] } => new(
                column.Name,
                [text.Text],
                link.Operator == "!="
            ),
            ChainExpression { First: TextExpression text, Rest: [("==" or "!=", NameExpression column) link] } => new(
                column.Name,
                [text.Text],
                link.Operator == "!="
            ),
            ChainExpression { First: NameExpression column, Rest: [("%in%", CallExpression { Function: "c" } set)] }
                when set.Children.All(member => member is TextExpression) => new(
                column.Name,
                [.. set.Children.OfType<TextExpression>().Select(text => text.Text)],
                Negated: false
            ),
            _ => null,
        };

    /// <summary>1 or 0 for each row.</summary>
    /// <param name="missingIsEmpty">Whether a missing label is the empty text, and not undefined.</param>
    public double[] Evaluate(Frame frame, bool missingIsEmpty)
    {
        var labels = frame.Labels(Column);
        var chosen = Codes(labels.Names);
        double Outcome(int code) => chosen.Contains(code) != Negated ? 1 : 0;
        return Array.ConvertAll(labels.Codes, code => code < 0 && !missingIsEmpty ? double.NaN : Outcome(code));
    }

    /// <summary>The labels that would match if case did not count.</summary>
    public IEnumerable<string> MissedByCase(IEnumerable<string> names) =>
        names.Where(name =>
            Matches(name, StringComparison.OrdinalIgnoreCase) && !Matches(name, StringComparison.Ordinal)
        );

    private HashSet<int?> Codes(IReadOnlyList<string> names)
    {
        if (Part is not null)
        {
            return [.. Enumerable.Range(0, names.Count).Where(code => Matches(names[code], StringComparison.Ordinal))];
        }

        var index = new LabelIndex(names);
        return [.. Labels.Select(label => NumberText.IsMissing(label.Trim()) ? -1 : index.Find(label))];
    }

    private bool Matches(string name, StringComparison comparison) => Array.Exists(Labels, label => Part switch
            {
                null => Spelling.Unspaced(name).Equals(Spelling.Unspaced(label), comparison),
                "contains" => name.Contains(label, comparison),
                _ => name.StartsWith(label, comparison),
            });
}

using Hwls.Formulas;

namespace Hwls.Models;

/// <summary>A comparison of a column with quoted text: kind == 'a', kind != 'a' or kind %in% c('a', 'b').</summary>
internal sealed record LabelTest(string Column, string[] Labels, bool Negated)
{
    public static LabelTest? Of(Expression expression) =>
        expression switch
        {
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

    /// <summary>1 or 0 for each row, and NaN where its label is missing.</summary>
    public double[] Evaluate(Frame frame)
    {
        var labels = frame.Labels(Column);
        var index = new LabelIndex(labels.Names);
        var chosen = Labels.Select(index.Find).ToHashSet();
        double Outcome(int code) => chosen.Contains(code) != Negated ? 1 : 0;
        return Array.ConvertAll(labels.Codes, code => code < 0 ? double.NaN : Outcome(code));
    }
}

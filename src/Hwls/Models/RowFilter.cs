using Hwls.Formulas;
using Hwls.Tables;

namespace Hwls.Models;

/// <summary>
/// A condition on a table's rows, such as a request's 'where'. It runs before the model's columns are checked.
/// </summary>
internal sealed class RowFilter
{
    private readonly Expression condition;

    public RowFilter(string text, Limits limits, string option = "where")
    {
        Field = $"'{option}'";
        condition = RefusalException.Blaming(option, () => Parser.ParseExpression(text, Field, limits));
        RefusalException.RequireOption(
            IsCondition(condition),
            option,
            $"a condition, such as conc > 0 or Task == 'STANDARD', and {Phrases.Quote($"{condition}")} is none"
        );
    }

    public IEnumerable<(string Name, ColumnUse Use)> Columns => ExpressionColumns.Uses(condition);

    private string Field { get; }

    /// <summary>Keeps the rows where it holds, and returns how many it left out.</summary>
    public int Apply(Table table)
    {
        int before = table.Rows.Length;
        table.Keep(Choose(table, dropsRest: true));
        return before - table.Rows.Length;
    }

    /// <summary>The rows where it holds.</summary>
    public int[] Choose(Table table, bool dropsRest = false)
    {
        // Its own days() count from the earliest of all rows, and the model's from the earliest that it keeps.
        var whole = table.Part(table.Rows);
        var columns = condition
            .Names()
            .Where(whole.Schema.IsColumnName)
            .Select(name => (Name: name, Column: Require(whole, name)))
            .ToArray();
        Array.ForEach(columns, each => StrayCells.RequireCalculated(whole, each.Column, whole.Rows));
        ExpressionColumns.Convert([condition], whole, Field);
        var expression = new ColumnExpression(condition, Field, whole, isLenient: true);
        var frame = Frame.Whole(whole);
        double[] holds = expression.Evaluate(frame);
        int[] kept = [.. whole.Rows.Where((_, row) => holds[row] == 1)];
        Array.ForEach(columns, each => whole.Schema.ConversionOf(each.Name)?.RequireAlike(whole, each.Column, kept));
        table.Warnings.AddRange(dropsRest ? Undecided(expression, frame, holds) : []);
        table.Warnings.AddRange(NearMisses(frame));
        return kept;
    }

    /// <summary>For a table that had rows, and has none that meet it.</summary>
    public RefusalException NoneLeft(Table table, string advice = "Text is compared with its case, and needs quotes.")
    {
        string Holds(Column column) =>
            $" Column {Phrases.Quote(column.Name)} has "
            + (
                Enumerable.Range(0, table.RowCount).Select(column.Spelling).OfType<string>().Distinct().ToArray()
                    is [_, ..] values
                    ? $"the {Phrases.List("value", values)}."
                    : "no values."
            );

        var columns = condition.Names().Select(table.Schema.Find).OfType<Column>().Take(3);
        return RefusalException.NotEstimable(
            "too-few-rows",
            $"{Field} leaves no row: {Phrases.Quote($"{condition}")} holds for none of {table.Schema.Title}."
                + $"{string.Concat(columns.Select(Holds))} {advice}"
        );
    }

    private static bool IsCondition(Expression expression) =>
        expression.IsLogical
        || (
            expression is CallExpression { Function: "ifelse", Arguments: [_, var yes, var no] }
            && IsCondition(yes.Value)
            && IsCondition(no.Value)
        )
        || expression is NameExpression { Name: "TRUE" or "FALSE" };

    private Column Require(Table table, string name) =>
        table.Schema.Find(name)
        ?? throw table.Schema.Unknown(name, $" It stands in {Field}, where text needs quotes, as in kind == 'a'.");

    // As in R, a missing value leaves its row out. Text in place of a number may be a slip, and so gets a word.
    private IEnumerable<FitWarning> Undecided(ColumnExpression expression, Frame frame, double[] holds)
    {
        int[] undecided = [.. Enumerable.Range(0, holds.Length).Where(row => double.IsNaN(holds[row]))];
        foreach (var (name, _) in expression.Inputs.Where(input => !input.IsFactor && undecided.Length > 0))
        {
            var column = frame.Table.Schema.Require(name);
            double[] values = frame.NumbersWithGaps(name, allowText: true);
            if (
                Array.FindAll(undecided, row => double.IsNaN(values[row]) && !column.IsMissing(frame.TableRow(row)))
                is [var first, ..] rows
            )
            {
                yield return new(
                    "rows-dropped",
                    $"Dropped {frame.NameRows(rows)}, since {Field} needs a number in column "
                        + $"{Phrases.Quote(column.Name)}, and it has text such as "
                        + $"{Phrases.Quote(column.Spelling(frame.TableRow(first)) ?? "")}. Correct it, or "
                        + "list it in 'table.missingValues'."
                );
            }
        }
    }

    private IEnumerable<FitWarning> NearMisses(Frame frame) =>
        from test in condition.SelfAndDescendants().Select(LabelTest.Of).OfType<LabelTest>()
        let named = test.Labels.Select(Spelling.Unspaced).ToHashSet()
        let alike = named.ToHashSet(StringComparer.OrdinalIgnoreCase)
        let missed = frame
            .Labels(test.Column)
            .Names.Where(label => Spelling.Unspaced(label) is var key && alike.Contains(key) && !named.Contains(key))
            .ToArray()
        where missed.Length > 0
        select new FitWarning(
            "label-unmatched",
            $"Column {Phrases.Quote(test.Column)} has the {Phrases.List("label", missed)}, which {Field} "
                + "does not match, "
                + "since case counts. To match it too, list it in %in% c()."
        );
}

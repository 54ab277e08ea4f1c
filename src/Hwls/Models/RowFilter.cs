using Hwls.Formulas;
using Hwls.Tables;

namespace Hwls.Models;

/// <summary>One of the conditions that &amp; joins, with the rows that do not meet it.</summary>
/// <param name="IsDenial">Whether it says what to leave out, and not what to keep.</param>
internal sealed record Clause(Column[] Columns, bool IsDenial, int[] Failing);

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
    /// <param name="samples">Finds the rows that stay where it is undecided, since a sample has no amount.</param>
    public int Apply(Table table, Func<Table, int[]>? samples)
    {
        var (frame, expression, holds) = Evaluate(table);
        var spared = samples is not null && holds.Contains(double.NaN) ? samples(table).ToHashSet() : [];
        for (int row = 0; row < holds.Length; row++)
        {
            holds[row] = double.IsNaN(holds[row]) && spared.Contains(table.Rows[row]) ? 1 : holds[row];
        }

        table.Warnings.AddRange(Undecided(expression, frame, holds));
        table.LeftOut = [.. table.Rows.Where((_, row) => holds[row] != 1)];
        table.Censored.UnionWith(LeftOutAsLimits(frame, table.LeftOut));
        table.Keep(Chosen(frame, holds));
        return table.LeftOut.Length;
    }

    /// <summary>The rows where it holds.</summary>
    public int[] Choose(Table table)
    {
        var (frame, _, holds) = Evaluate(table);
        return Chosen(frame, holds);
    }

    /// <summary>The same, with no warnings.</summary>
    public int[] Matches(Table table)
    {
        double[] holds = Evaluate(table).Holds;
        return [.. table.Rows.Where((_, row) => holds[row] == 1)];
    }

    public IEnumerable<Clause> Clauses(Table table) => Clauses(Evaluate(table).Frame);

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

    private static IEnumerable<Expression> ClausesOf(Expression expression) =>
        expression switch
        {
            ParenthesisedExpression parenthesised => ClausesOf(parenthesised.Inner),
            ChainExpression { Rest: [("&", _), ..] } chain => chain.Children.SelectMany(ClausesOf),
            _ => [expression],
        };

    private (Frame Frame, ColumnExpression Expression, double[] Holds) Evaluate(Table table)
    {
        // Its own days() count from the earliest of all rows, and the model's from the earliest that it keeps.
        var whole = table.Part(table.Rows);
        foreach (string name in ColumnNames(whole))
        {
            StrayCells.RequireCalculated(whole, Require(whole, name), whole.Rows);
        }

        ExpressionColumns.Convert([condition], whole, Field);
        var expression = new ColumnExpression(condition, Field, whole, isLenient: true);
        var frame = Frame.Whole(whole);
        return (frame, expression, expression.Evaluate(frame));
    }

    private IEnumerable<Clause> Clauses(Frame frame) =>
        from clause in ClausesOf(condition)
        let holds = new ColumnExpression(clause, Field, frame.Table, isLenient: true).Evaluate(frame)
        select new Clause(
            [.. clause.Names().Select(frame.Table.Schema.Find).OfType<Column>()],
            clause
                .SelfAndDescendants()
                .Any(part => part is ChainExpression { Rest: [("!=", _)] } or SignedExpression { Sign: "!" }),
            [.. frame.Table.Rows.Where((_, row) => holds[row] != 1)]
        );

    private int[] Chosen(Frame frame, double[] holds)
    {
        var table = frame.Table;
        int[] kept = [.. table.Rows.Where((_, row) => holds[row] == 1)];
        foreach (string name in ColumnNames(table))
        {
            table.Schema.ConversionOf(name)?.RequireAlike(table, Require(table, name), kept);
        }

        table.Warnings.AddRange(NearMisses(frame));
        return kept;
    }

    private IEnumerable<string> ColumnNames(Table table) => condition.Names().Where(table.Schema.IsColumnName);

    // Another analyte's rows bias nothing. So a row counts only if every clause that it fails is about such readings:
    // one that names the response, or that no other row fails.
    private HashSet<int> LeftOutAsLimits(Frame frame, int[] leftOut)
    {
        var table = frame.Table;
        Column[] responses = [.. table.Columns.Where(column => column.Use.HasFlag(ColumnUse.Response))];
        Column[] flags = [.. ColumnNames(table).Select(name => Require(table, name)).Where(column => column.HasWords)];
        var limits = leftOut
            .Where(row =>
                Array.Exists(responses, column => column.IsLimit(row))
                || Array.Exists(flags, column => IsFlag(column, row))
            )
            .ToHashSet();
        foreach (var clause in limits.Count > 0 ? Clauses(frame) : [])
        {
            if (!clause.Columns.Intersect(responses).Any() && !clause.Failing.All(limits.Contains))
            {
                limits.ExceptWith(clause.Failing);
            }
        }

        return limits;

        // As < or <LOQ beside a figure. A label such as <18 is none.
        static bool IsFlag(Column column, int row) =>
            column.IsLimit(row) && column.Text(row)?.Any(char.IsAsciiDigit) == false;
    }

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
        let missed = test.MissedByCase(frame.Labels(test.Column).Names).ToArray()
        where missed.Length > 0
        select new FitWarning(
            "label-unmatched",
            $"Column {Phrases.Quote(test.Column)} has the {Phrases.List("label", missed)}, which {Field} "
                + "does not match, "
                + "since case counts. To match it too, name it as well."
        );
}

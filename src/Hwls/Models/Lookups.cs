using Hwls.Core;
using Hwls.Tables;

namespace Hwls.Models;

/// <summary>Makes the columns of 'table.lookup'.</summary>
internal static class Lookups
{
    public static void Add(Table table, string name, LookupRequest lookup, Resources resources)
    {
        RefusalException.RequireOption(
            table.Schema.Find(name) is null,
            "table.lookup",
            $"the names of new columns, and {table.Schema.Title} has {Phrases.Quote(name)} already"
        );
        var source = table.Schema.Find(lookup.From)
            ?? throw table.Schema.Unknown(lookup.From, " It stands in 'table.lookup'.");
        StrayCells.RequireCalculated(table, source, table.Rows);
        var labels = new LabelReader(source).Read([.. Enumerable.Range(0, table.RowCount)], []);
        double[] values = ValuesOf(labels.Names, lookup);
        var column = new Column(name, ColumnUse.Values, table.Mark, resources, table.RowCount);
        foreach (int code in labels.Codes)
        {
            if (code < 0 || double.IsNaN(values[code]))
            {
                column.AddMissing();
            }
            else
            {
                column.AddNumber(values[code]);
            }
        }

        table.Schema.Add(name, column);
        var listed = new LabelTest(source.Name, [.. lookup.Values.Keys], Negated: false);
        if (listed.MissedByCase(labels.Names).ToArray() is [_, ..] missed)
        {
            table.Warnings.Add(
                new(
                    "label-unmatched",
                    $"Column {Phrases.Quote(source.Name)} has the {Phrases.List("label", missed)}, which "
                        + "'table.lookup' does not match, since case counts. To match it too, list it as well."
                )
            );
        }
    }

    private static double[] ValuesOf(IReadOnlyList<string> labels, LookupRequest lookup)
    {
        double[] values = [.. labels.Select(_ => double.NaN)];
        var index = new LabelIndex(labels);
        foreach (var (label, value) in lookup.Values)
        {
            if (index.Find(label) is { } code)
            {
                RefusalException.RequireOption(
                    double.IsNaN(values[code]) || values[code] == value,
                    "table.lookup",
                    $"one number for each label, and {Phrases.Quote(labels[code])} is listed twice"
                );
                values[code] = value;
            }
        }

        return values;
    }
}

using Hwls.Core.Execution;

namespace Hwls.Tables;

/// <summary>Brings a table that was laid out for the eye to one reading in each row.</summary>
internal static class Reshaping
{
    /// <summary>The column that names the source of each stacked row.</summary>
    public const string ReplicateColumn = "replicate";

    /// <summary>Gives each empty cell what stands above it. A mark such as NA is carried down too.</summary>
    public static void FillDown(Table table, Column column)
    {
        int? above = null;
        for (int row = 0; row < table.RowCount; row++)
        {
            if (!column.IsEmpty(row))
            {
                above = row;
            }
            else if (above is { } source)
            {
                column.CopyCell(source, row);
            }
        }
    }

    /// <summary>Each row becomes one for each source. The lists of sources are equally long.</summary>
    public static Table Stack(Table wide, OrderedDictionary<string, string[]> stacks, Resources resources)
    {
        var sources = stacks
            .Select(stack => (Name: stack.Key, Columns: Array.ConvertAll(stack.Value, wide.Schema.Require)))
            .ToArray();
        RefusalException.RequireOption(
            sources.All(stack => stack.Columns.Distinct().Count() == stack.Columns.Length),
            "table.stack",
            "lists of different columns, since one that stood twice would count its readings twice"
        );
        string[] replicates = ReplicateNames(sources[0].Columns);
        int width = replicates.Length;
        var tall = new Table(new(), wide.Mark, resources)
        {
            Schema = { Title = wide.Schema.Title, Advice = wide.Schema.Advice },
            RowNumber = row => wide.RowNumber(row / width),
            RowContext = row => $"{wide.RowContext(row / width)} ({replicates[row % width]})",
            RowPart = row => replicates[row % width],
            Omitted =
            [
                .. wide.Omitted.SelectMany(each =>
                    Enumerable.Range(each.Row * width, width).Select(row => each with { Row = row })
                ),
            ],
            Warnings = wide.Warnings,
            Notices =
            [
                .. wide.Notices.Select(notice => notice with { Concerns = row => notice.Concerns(row / width) }),
            ],
        };
        tall.ExtendTo((long)wide.RowCount * width);
        var made = stacks.Keys.Select(Spelling.Key).ToHashSet();
        var kept = wide.Columns.Where(column => !made.Contains(Spelling.Key(column.Name))).ToArray();
        Limits.Require(
            (double)tall.RowCount * (kept.Length + sources.Length + 1),
            resources.Limits.Cells,
            "rows times columns in use",
            "Stack fewer rows or fewer columns."
        );
        foreach (var column in kept)
        {
            tall.Schema.Add(
                column.Name,
                Interleave(column.Name, [.. Enumerable.Repeat(column, width)], column.Position, resources)
            );
        }

        foreach (string name in wide.Schema.Names.Except(wide.Columns.Select(column => column.Name)))
        {
            tall.Schema.Add(name, null);
        }

        foreach (var (name, columns) in sources)
        {
            tall.Schema.Add(name, Interleave(name, columns, position: null, resources));
        }

        tall.Schema.Add(ReplicateColumn, NameSources(replicates, tall, resources));
        tall.Keep([.. wide.Rows.SelectMany(row => Enumerable.Range(row * width, width))]);
        return tall;
    }

    private static string[] ReplicateNames(Column[] columns)
    {
        bool areDistinct = columns.DistinctBy(column => column.Name).Count() == columns.Length;
        return Array.ConvertAll(columns, column =>
            !areDistinct && column.Position is { } position ? ColumnLetters.Name(position) : column.Name
        );
    }

    private static Column Interleave(string name, Column[] sources, int? position, Resources resources)
    {
        var use = sources.Aggregate(ColumnUse.None, (all, source) => all | source.Use);
        int rows = sources[0].Count;
        var joined = new Column(name, use, sources[0].Mark, resources, rows * sources.Length)
        {
            Position = position,
            LabelsAreLiteral = Array.Exists(sources, source => source.LabelsAreLiteral),
        };
        for (int row = 0; row < rows; row++)
        {
            Cancellation.Check();
            foreach (var source in sources)
            {
                joined.AddCell(source, row);
            }
        }

        foreach (var (place, source) in sources.Index())
        {
            joined.Evidence.Take(source.Evidence, row => (row * sources.Length) + place);
        }

        return joined;
    }

    private static Column NameSources(string[] names, Table tall, Resources resources)
    {
        var column = new Column(ReplicateColumn, ColumnUse.Labels, tall.Mark, resources, tall.RowCount)
        {
            LabelsAreLiteral = true,
        };
        for (int row = 0; row < tall.RowCount; row++)
        {
            column.AddText(names[row % names.Length]);
        }

        return column;
    }
}

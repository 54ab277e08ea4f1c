using Hwls.Tables;

namespace Hwls.Models;

/// <summary>A table's rows, split by the labels of some columns, in order of first appearance.</summary>
internal sealed class TableParts
{
    public const int MostColumns = 16;

    private const int NoPart = -1;

    private readonly Table whole;
    private readonly ILookup<int, int> leftOut;
    private readonly ILookup<int, Omission> omitted;

    public TableParts(Table table, string[] by, bool refuseMissing, Limits limits)
    {
        var columns = Array.ConvertAll(by, name =>
            table.Schema.Find(name) ?? throw table.Schema.Unknown(name, " It stands in 'by'.")
        );
        RefusalException.RequireOption(
            columns.Distinct().Count() == columns.Length,
            "by",
            "a list of different columns"
        );
        Array.ForEach(columns, column => StrayCells.RequireCalculated(table, column, table.Rows));
        Array.ForEach(columns, column => RequireFewSpellings(table, column, limits));
        var isKeyed = table.Rows.ToLookup(row => !Array.Exists(columns, column => column.IsMissing(row)));
        if (isKeyed[false].Any())
        {
            var lacking = columns.Where(column => isKeyed[false].Any(column.IsMissing));
            Warnings.Add(
                RowSelection.Drop(table, isKeyed[false], lacking.Select(column => column.Name), refuseMissing)
            );
        }

        var frame = new Frame(table, [.. isKeyed[true]]) { Warnings = Warnings };
        if (frame.RowCount == 0)
        {
            throw RefusalException.NotEstimable(
                "too-few-rows",
                $"No row of {table.Schema.Title} has a value for 'by'. Fill them in, or set 'table.fillDown'."
            );
        }

        var grouping = new Grouping(frame, [], Array.ConvertAll(by, name => new Input(name, IsFactor: true)));
        RefusalException.Blaming("by", () => limits.RequireFits(grouping.Ids.Count));
        var parts = Enumerable.Range(0, frame.RowCount).GroupBy(row => grouping.GroupOfRow[row]).ToArray();
        Rows = Array.ConvertAll(parts, part => part.Select(frame.TableRow).ToArray());
        Keys = Array.ConvertAll(parts, part => new OrderedDictionary<string, string>(
            by.Select(name => KeyValuePair.Create(name, frame.Labels(name).At(part.First()) ?? ""))
        ));
        int[] absent = [.. table.LeftOut, .. table.Omitted.Select(each => each.Row)];
        var others = Array.ConvertAll(columns, column => new LabelReader(column).Read(absent, []));
        var places = Keys.Index()
            .DistinctBy(key => KeyOf(key.Item.Values))
            .ToDictionary(key => KeyOf(key.Item.Values), key => key.Index);
        int PlaceOf(int index) => places.GetValueOrDefault(KeyOf(others.Select(labels => labels.At(index))), NoPart);

        whole = table;
        leftOut = table.LeftOut.Index().ToLookup(row => PlaceOf(row.Index), row => row.Item);
        omitted = table.Omitted.Index().ToLookup(row => PlaceOf(table.LeftOut.Length + row.Index), row => row.Item);
    }

    /// <summary>Each part's rows of the table.</summary>
    public IReadOnlyList<int[]> Rows { get; }

    /// <summary>No rows, but those that were left out and have the labels of no part.</summary>
    public Table Rest => Part(NoPart);

    /// <summary>Each part's label in each column.</summary>
    public IReadOnlyList<IReadOnlyDictionary<string, string>> Keys { get; }

    public List<FitWarning> Warnings { get; } = [];

    /// <summary>One part, which knows the rows with its labels that were left out.</summary>
    public Table Part(int index)
    {
        var part = whole.Part(index == NoPart ? [] : Rows[index]);
        part.LeftOut = [.. leftOut[index]];
        part.Omitted = [.. omitted[index]];
        return part;
    }

    private static string KeyOf(IEnumerable<string?> labels) =>
        string.Join('\0', labels.Select(label => Spelling.Unspaced(label ?? "")));

    // Before any label is made, which for a column of ids would take the whole heap.
    private static void RequireFewSpellings(Table table, Column column, Limits limits)
    {
        HashSet<(double, string?)> seen = [];
        foreach (int row in table.Rows)
        {
            seen.Add((column.Number(row), column.Text(row)));
            limits.RequireKeySpellings(seen.Count);
        }
    }
}

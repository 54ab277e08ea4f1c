using Hwls.Files;
using Hwls.Models;
using Hwls.Tables;

namespace Hwls.Analyses;

/// <summary>A request's options for reading its data, checked.</summary>
internal sealed class TableOptions
{
    private const int MostListed = 1000;

    private readonly TableRequest table;

    public TableOptions(SourceRequest request, Submission submission)
    {
        table = request.Table ?? new();
        RequireOneSource(request, submission);
        RefusalException.RequireOption(
            table.HeaderRows is null or (>= 0 and <= Header.MostLines),
            "table.headerRows",
            $"from 0 to {Header.MostLines}"
        );
        Limits.Require(
            new[]
            {
                table.MissingValues?.Length,
                table.FillDown?.Length,
                table.Grids?.Count,
                table.Lookup?.Count,
                table.Lookup?.Values.Sum(lookup => lookup.Values.Count),
                table.Stack?.Values.Sum(sources => sources.Length),
            }.Max()
                ?? 0,
            MostListed,
            "items in a list of 'table'",
            "Use fewer."
        );
        RefusalException.RequireOption(
            table.Stack is null || table.Stack.Values.Select(sources => sources.Length).Distinct().ToArray() is [> 0],
            "table.stack",
            """one or more lists of columns, all equally long, such as {"signal": ["rep1", "rep2"]}"""
        );
        Choices = new(request.Sheet, request.Delimiter, ParseMark(request.Decimal), request.Encoding)
        {
            Range = table.Range is { } range ? CellRange.Parse(range, "table.range") : CellRange.Whole,
            HeaderRows = table.HeaderRows,
            SkipsHidden = table.Hidden == HiddenRows.Skip,
            Grids = ParseGrids(),
        };
        RefusalException.RequireOption(Choices.Range.Step == 1, "table.range", "without a step, which only a grid has");
        RefusalException.RequireOption(
            request.Sheet is null || Choices.Range.Sheet is null,
            "sheet",
            "left out where 'table.range' names one"
        );
    }

    public FileChoices Choices { get; }

    /// <summary>The columns to read for these, which may be ones that the options make.</summary>
    public WantedColumns Wanted(IEnumerable<(string Name, ColumnUse Use)> columns, ColumnUse everyOther)
    {
        var wanted = new WantedColumns(everyOther)
        {
            MissingMarks = table.MissingValues is { } marks ? new(marks) : null,
        };
        foreach (var (name, sources) in table.Stack ?? [])
        {
            wanted.Make(name, sources);
        }

        if (table.Stack is not null)
        {
            wanted.Make(Reshaping.ReplicateColumn, []);
        }

        foreach (var (name, lookup) in table.Lookup ?? [])
        {
            wanted.Add(lookup.From, ColumnUse.Labels | ColumnUse.Required);
            wanted.Make(name, []);
        }

        // Being filled down says nothing of whether a column holds numbers.
        return wanted.Add(columns).Add((table.FillDown ?? []).Select(name => (name, ColumnUse.Required)));
    }

    public Table Reshape(Table read, Resources resources)
    {
        foreach (string name in table.FillDown ?? [])
        {
            Reshaping.FillDown(
                read,
                read.Schema.Find(name)
                    ?? throw read.Schema.Unknown(
                        name,
                        " It stands in 'table.fillDown', which runs before 'table.stack'."
                    )
            );
        }

        var reshaped = table.Stack is { } stacks ? Reshaping.Stack(read, stacks, resources) : read;
        foreach (var (name, lookup) in table.Lookup ?? [])
        {
            Lookups.Add(reshaped, name, lookup, resources);
        }

        reshaped.DateOrder = table.DateOrder;
        return reshaped;
    }

    private static void RequireOneSource(SourceRequest request, Submission submission)
    {
        int sources =
            (request.Data is null ? 0 : 1) + (request.Groups is null ? 0 : 1) + (submission.File.Count == 0 ? 0 : 1);
        const string Remedy = "Give exactly one of 'data', 'groups' and a file.";
        if (sources == 0)
        {
            throw RefusalException.Invalid("no-data", $"The request has no data. {Remedy}");
        }

        if (sources > 1)
        {
            throw RefusalException.Invalid("invalid-data", $"The request has its data twice. {Remedy}");
        }

        string? fileOption = request switch
        {
            { Sheet: not null } => "sheet",
            { Delimiter: not null } => "delimiter",
            { Encoding: not null } => "encoding",
            { Table.Range: not null } => "table.range",
            { Table.HeaderRows: not null } => "table.headerRows",
            { Table.Grids: not null } => "table.grids",
            _ => null,
        };
        RefusalException.RequireOption(
            fileOption is null || submission.File.Count > 0,
            fileOption ?? "",
            "left out unless the data is a file"
        );
    }

    private static DecimalMark? ParseMark(string? name) =>
        name switch
        {
            null => null,
            "point" or "dot" or "." => DecimalMark.Point,
            "comma" or "," => DecimalMark.Comma,
            _ => throw RefusalException.InvalidOption(
                "decimal",
                $"'decimal' must be 'point' or 'comma', not {Phrases.Quote(name)}."
            ),
        };

    private (string, CellRange)[] ParseGrids()
    {
        if (table.Grids is null)
        {
            return [];
        }

        RefusalException.RequireOption(
            table is { Grids.Count: > 0, Range: null, HeaderRows: null, FillDown: null },
            "table.grids",
            "one or more ranges, without 'range', 'headerRows' or 'fillDown' beside them, since each gives "
                + "all its cells itself"
        );
        (string Name, CellRange Range)[] grids =
        [
            .. table.Grids.Select(grid => (grid.Key, CellRange.Parse(grid.Value, $"table.grids.{grid.Key}"))),
        ];
        foreach (var (name, range) in grids)
        {
            RefusalException.RequireOption(
                range.Shape is not null,
                $"table.grids.{name}",
                "a range with both corners, such as B2:M9"
            );
            RefusalException.RequireOption(
                range.Shape == grids[0].Range.Shape,
                "table.grids",
                $"ranges of one shape, but {Describe(grids[0].Name, grids[0].Range)} and {Describe(name, range)}"
            );
        }

        return grids;

        static string Describe(string name, CellRange range) =>
            $"{Phrases.Quote(name)} is {range.Shape?.Rows} by {range.Shape?.Columns}";
    }
}

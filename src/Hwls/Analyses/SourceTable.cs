using Hwls.Assays;
using Hwls.Files;
using Hwls.Models;
using Hwls.Tables;

namespace Hwls.Analyses;

/// <summary>A request's data, in whichever form it came, as one table with its rows chosen.</summary>
internal sealed class SourceTable
{
    private const int MostBytesReadAgain = 1 << 20;
    private const int MostRowsReadAgain = 10_000;

    private readonly Lazy<Column[]> unusedText;

    /// <param name="columns">Those that the route needs.</param>
    /// <param name="everyOther">How the rest are read, if at all.</param>
    /// <param name="opened">The request's file, if it is open already.</param>
    public SourceTable(
        SourceRequest request,
        IEnumerable<(string Name, ColumnUse Use)> columns,
        RequestContext context,
        ColumnUse everyOther = ColumnUse.None,
        DataFile? opened = null
    )
    {
        var (submission, resources) = context;
        var options = new TableOptions(request, submission);
        var filter = request.Where is { } condition ? new RowFilter(condition, resources.Limits) : null;
        Filter = filter;
        Roles = RowRoles.Of(request, resources.Limits);
        (string Name, ColumnUse Use)[] used = [.. columns, .. filter?.Columns ?? [], .. Roles?.Columns ?? []];
        var wanted = options.Wanted(used, everyOther);
        unusedText = new(() => ReadUnusedText(request, used, context));
        if (request.Data is { } data)
        {
            Table = JsonTable.ReadData(
                data.In(submission),
                "data",
                wanted,
                options.Choices.Decimal,
                resources,
                Arrange
            );
        }
        else if (request.Groups is { } groups)
        {
            Table = JsonTable.ReadGroups(groups.In(submission), wanted, options.Choices.Decimal, resources, Arrange);
        }
        else
        {
            var file = opened ?? DataFile.Open(submission.File, options.Choices, resources);
            using var own = opened is null ? file : null;
            var reading = file.Read(wanted, options.Choices, Arrange);
            Table = reading.Table;
            File = Describe(
                file,
                submission.FileName,
                reading,
                Table.Rows.Length
                    + Table.LeftOut.Length
                    + Table.Omitted.Count(each => each.Cause == ExclusionCause.Exclude)
            );
        }

        if (filter is not null && Table.Rows.Length == 0 && RowsLeftOut > 0)
        {
            throw filter.NoneLeft(Table).At("where");
        }

        Roles?.Find(Table, isFiltered: RowsLeftOut > 0);

        Table Arrange(Table read)
        {
            var table = options.Reshape(read, resources);
            if (request.Exclude is [_, ..] excluded)
            {
                Exclusions.Apply(table, excluded);
            }

            RowsLeftOut = RefusalException.Blaming("where", () =>
                filter?.Apply(table, Roles is null ? null : Roles.SamplesAmong)
            );
            return table;
        }
    }

    public Table Table { get; }

    /// <summary>Null unless some of the rows are samples, controls or anchors.</summary>
    public RowRoles? Roles { get; }

    /// <summary>The request's 'where', if it has one.</summary>
    public RowFilter? Filter { get; }

    public FileResponse? File { get; }

    /// <summary>By 'where', if there is one.</summary>
    public int? RowsLeftOut { get; private set; }

    /// <summary>The columns of text that the request does not name, by the same rows. Large data give none.</summary>
    public IReadOnlyList<Column> UnusedText => unusedText.Value;

    // They are read apart, so that nothing in them can change the fit or refuse it.
    private Column[] ReadUnusedText(SourceRequest request, (string Name, ColumnUse Use)[] used, RequestContext context)
    {
        var submission = context.Submission;
        if (
            Table.Schema.Names.Count == Table.Columns.Count
            || submission.Request.Count + submission.File.Count > MostBytesReadAgain
            || Table.RowCount > MostRowsReadAgain
        )
        {
            return [];
        }

        try
        {
            var unclaimed = context with
            {
                Resources = new() { Limits = context.Limits, Threads = 1 },
            };
            var whole = new SourceTable(request, used, unclaimed, ColumnUse.Labels).Table;
            var named = Table.Columns.Select(column => column.Name).ToHashSet();
            return whole.RowCount == Table.RowCount
                ? [.. whole.Columns.Where(column => !column.IsMostlyNumbers && !named.Contains(column.Name))]
                : [];
        }
        catch (RefusalException)
        {
            return [];
        }
    }

    private static FileResponse Describe(DataFile file, string? name, FileReading reading, int rows) =>
        new()
        {
            Name = name,
            Encoding = file.EncodingName,
            Delimiter = reading.Sheet.Delimiter is { } delimiter ? Delimiters.NameOf(delimiter) : null,
            Decimal = Phrases.Kebab(reading.Table.Mark),
            HeaderLine = reading.HeaderLine,
            Sheet = reading.Sheet.Name,
            Rows = rows,
            Range = reading.Range,
            UnitsLine = reading.UnitsLine,
            RepeatedHeaders =
                reading.RepeatedHeaders.Count > 0 ? [.. reading.RepeatedHeaders.Take(FileResponse.MostListed)] : null,
        };
}

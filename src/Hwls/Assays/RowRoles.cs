using Hwls.Core;
using Hwls.Models;
using Hwls.Tables;

namespace Hwls.Assays;

internal enum Role : byte
{
    Standard,
    Anchor,
    Control,
    Sample,
}

/// <param name="Standards">What is fitted, anchors included.</param>
/// <param name="Samples">Rows of that table's cells, as the controls are.</param>
internal sealed record RunRows(Table Standards, int[] Samples, int[] Controls);

/// <summary>Tells a table's samples, controls and anchors from its standards, by the request's conditions.</summary>
internal sealed class RowRoles
{
    private readonly CalibrateRequest? calibrate;
    private readonly (Role Role, string Field, RowFilter Filter)[] conditions;
    private Role[] roles = [];

    private RowRoles(AnalysisRequest request, Limits limits)
    {
        calibrate = request.Calibrate;
        (Role Role, string Field, string? Text)[] all =
        [
            (Role.Sample, "calibrate.where", calibrate?.Where),
            (Role.Control, "controls.where", request.Controls?.Where),
            (Role.Anchor, "acceptance.anchors", request.Acceptance?.Anchors),
        ];
        conditions =
        [
            .. all.Where(each => each.Text is not null)
                .Select(each => (each.Role, each.Field, new RowFilter(each.Text ?? "", limits, each.Field))),
        ];
    }

    public IEnumerable<(string Name, ColumnUse Use)> Columns =>
        [
            .. conditions.SelectMany(each => each.Filter.Columns),
            .. Optional(calibrate?.Id, ColumnUse.Labels | ColumnUse.Required),
            .. Optional(calibrate?.Dilution, ColumnUse.Values | ColumnUse.Required),
        ];

    /// <summary>Of a row that takes part.</summary>
    public Role this[int row] => roles[row];

    /// <summary>Null if the request's data are all standards.</summary>
    public static RowRoles? Of(SourceRequest source, Limits limits)
    {
        var request = source as AnalysisRequest;
        RefusalException.RequireOption(
            request?.Calibrate is null or { Where: not null } or { Id: null, Dilution: null },
            "calibrate.where",
            "given with 'id' and 'dilution', to say which rows are samples, as in role == 'sample'"
        );
        return request is not null && new RowRoles(request, limits) is { conditions: [_, ..] } found ? found : null;
    }

    /// <summary>The samples among a table's rows. It warns of nothing.</summary>
    public int[] SamplesAmong(Table table) =>
        [.. Among(table, conditions.Where(each => each.Role == Role.Sample)).Keys];

    /// <summary>The same of all that are no plain standards.</summary>
    public Dictionary<int, Role> Among(Table table) => Among(table, conditions);

    /// <param name="isFiltered">Whether the request's own 'where' has left rows out.</param>
    public void Find(Table table, bool isFiltered)
    {
        RefusalException.Blaming("calibrate.where", () =>
        {
            RequireColumn(table, calibrate?.Id, "id");
            RequireColumn(table, calibrate?.Dilution, "dilution");
        });
        roles = new Role[table.RowCount];
        foreach (var (role, field, filter) in conditions)
        {
            RefusalException.Blaming(field, () => Assign(table, Choose(table, filter, isFiltered), role, field));
        }
    }

    /// <param name="table">The one that they were found in, or a part of it.</param>
    public RunRows Split(Table table)
    {
        var rows = table.Rows.ToLookup(row => roles[row] == Role.Anchor ? Role.Standard : roles[row]);
        string fields = string.Join(
            " or ",
            conditions.Where(each => rows.Contains(each.Role)).Select(each => $"'{each.Field}'")
        );
        return rows.Contains(Role.Standard) || rows.Count == 0
            ? new(table.Part([.. rows[Role.Standard]]), [.. rows[Role.Sample]], [.. rows[Role.Control]])
            : throw RefusalException.NotEstimable(
                "too-few-rows",
                $"{fields} holds for every row, which leaves no standards. Let it choose the samples alone, "
                    + "and let any 'where' keep the standards."
            );
    }

    private static Dictionary<int, Role> Among(
        Table table,
        IEnumerable<(Role Role, string Field, RowFilter Filter)> conditions
    ) =>
        conditions
            .SelectMany(
                each => RefusalException.Blaming(each.Field, () => each.Filter.Matches(table)),
                (each, row) => (row, each.Role)
            )
            .DistinctBy(each => each.row)
            .ToDictionary();

    // A run may have lost its only sample or control, and must then still be judged.
    private static int[] Choose(Table table, RowFilter filter, bool isFiltered)
    {
        int[] chosen = filter.Choose(table);
        if (
            chosen is not []
            || table.Rows is []
            || filter.Matches(table.Part([.. table.Omitted.Select(each => each.Row)])) is not []
        )
        {
            return chosen;
        }

        throw isFiltered
            ? filter.NoneLeft(
                table,
                "It sees only the rows that 'where' keeps, so let that keep them too, as in "
                    + "role %in% c('standard', 'sample')."
            )
            : filter.NoneLeft(table);
    }

    private static (string, ColumnUse)[] Optional(string? name, ColumnUse use) => name is null ? [] : [(name, use)];

    private static void RequireColumn(Table table, string? name, string field)
    {
        if (name is not null && table.Schema.Find(name) is null)
        {
            throw table.Schema.Unknown(name, $" It stands in 'calibrate.{field}'.");
        }
    }

    private void Assign(Table table, int[] rows, Role role, string field)
    {
        if (Array.FindAll(rows, row => roles[row] != Role.Standard) is [var first, ..] twice)
        {
            string other = Array.Find(conditions, each => each.Role == roles[first]).Field;
            throw RefusalException.InvalidOption(
                field,
                $"Both '{field}' and '{other}' hold for {table.NameRows(twice)}. Let each row meet only one."
            );
        }

        Array.ForEach(rows, row => roles[row] = role);
    }
}

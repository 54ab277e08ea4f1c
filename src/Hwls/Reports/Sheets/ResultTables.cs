using System.Text;
using System.Text.Json;
using Hwls.Core.Precision;

namespace Hwls.Reports.Sheets;

/// <summary>
/// A fit's JSON, or that of several, as tables with the JSON's own names. Working from the JSON lets a stored result
/// be had as a spreadsheet too.
/// </summary>
internal static class ResultTables
{
    private const string Name = "name";

    private static readonly string[] OwnTables = ["acceptance", "detection", "precision", "heterogeneity"];

    private static readonly string[] Resampled = ["coefficients", "targets", "means", "contrasts"];

    // The answers come first, and then the evidence.
    private static readonly (string Name, Func<JsonElement, IEnumerable<IEnumerable<ResultCell>>> RowsOf)[] Parts =
    [
        ("precision", Headline),
        ("sums", fit => Items(Field(fit, "precision"), "sums")),
        ("components", fit => Items(Field(fit, "precision"), "components")),
        ("potencies", fit => Items(fit, "potencies", skipped: "byGroup")),
        ("potencies by group", fit => List(fit, "potencies").SelectMany(GroupsOf)),
        ("calibrations", fit => Items(fit, "calibrations", skipped: "roots")),
        ("combined", fit => Items(fit, "combined")),
        ("acceptance", fit => Facts(Field(fit, "acceptance"))),
        ("detection", fit => Facts(Field(fit, "detection"))),
        ("controls", fit => Items(fit, "controls")),
        ("standards", fit => Items(fit, "standards")),
        ("excluded", fit => Items(fit, "excluded")),
        ("predictions", fit => Items(fit, "predictions").Select((row, index) => row.Prepend(new(Name, index + 1)))),
        ("terms", fit => Items(fit, "terms")),
        ("contrasts", fit => Items(fit, "contrasts")),
        ("means", fit => Items(fit, "means")),
        ("coefficients", fit => Items(fit, "coefficients")),
        ("targets", fit => Items(fit, "targets")),
        ("tests", fit => Items(fit, "tests")),
        ("heterogeneity", fit => Facts(Field(fit, "heterogeneity"))),
        ("groupings", fit => List(fit, "groupings").SelectMany(TermsOf)),
        ("bootstrap", fit => Resampled.SelectMany(list => Items(Field(fit, "bootstrap"), list))),
        ("warnings", fit => Items(fit, "warnings", skipped: "fix")),
        ("summary", fit => Facts(fit, OwnTables)),
        ("groups", fit => Items(fit, "groups")),
        ("effects", fit => List(fit, "groupings").SelectMany(EffectsOf)),
        ("rows", fit => Items(fit, "rows")),
    ];

    /// <summary>Those that have any rows.</summary>
    public static ResultTable[] Of(JsonElement result)
    {
        bool isOne = Field(result, "coefficients").ValueKind == JsonValueKind.Array;
        var keyed = List(result, "fits").Where(fit => Field(fit, "key").ValueKind == JsonValueKind.Object);
        if (!isOne && !keyed.Any())
        {
            throw RefusalException.Invalid(
                "invalid-option",
                "Only the result of a fit, or of fits by a column, can be had as CSV or xlsx. Ask for JSON."
            );
        }

        (ResultCell[] Key, JsonElement Result)[] fits = isOne
            ? [([], result)]
            : [.. keyed.Select(fit => (KeyOf(fit), Field(fit, "result"))), ([], result)];
        var failures = keyed.Where(fit => Field(fit, "error").ValueKind == JsonValueKind.Object).Select(Failure);
        ResultTable[] tables =
        [
            .. Parts.Select(part => new ResultTable(
                part.Name,
                fits.SelectMany(fit => part.RowsOf(fit.Result).Select(fit.Key.Concat))
            )),
            new("errors", failures),
        ];
        return Array.FindAll(tables, table => table.Rows.Any());
    }

    /// <summary>Of the labels of 'by', which the JSON has once for each fit, and the tables in every row.</summary>
    public static long RepeatedBytes(JsonElement result) =>
        List(result, "fits")
            .Where(fit => Field(fit, "key").ValueKind == JsonValueKind.Object)
            .Sum(fit =>
                KeyOf(fit).Sum(cell => 1L + Encoding.UTF8.GetByteCount(cell.Text ?? ""))
                * Parts.Sum(part => part.RowsOf(Field(fit, "result")).Count())
            );

    private static ResultCell[] KeyOf(JsonElement fit) =>
        [
            .. Field(fit, "key")
                .EnumerateObject()
                .Select(pair => new ResultCell(ResultTable.KeyPrefix + pair.Name, Text: pair.Value.GetString())),
        ];

    private static IEnumerable<ResultCell> Failure(JsonElement fit) =>
        [
            .. KeyOf(fit),
            .. ResultCell.Of(Name, Field(Field(fit, "error"), "code")),
            .. ResultCell.Of("message", Field(Field(fit, "error"), "detail")),
        ];

    // One row for each fit, so that the levels of a study stand in one table.
    private static IEnumerable<IEnumerable<ResultCell>> Headline(JsonElement fit)
    {
        var precision = Field(fit, "precision");
        var figures =
            from sum in List(precision, "sums")
            let name = Field(sum, Name).GetString()
            where name is PrecisionPlan.Repeatability or PrecisionPlan.Total
            from field in (string[])["standardDeviation", "lower", "upper", "cv", "limit"]
            select ($"{name}.{field}", Field(sum, field));
        return figures.Any()
            ? [Cells([("mean", Field(precision, "mean")), .. figures, ("interval", Field(precision, "interval"))])]
            : [];
    }

    private static IEnumerable<IEnumerable<ResultCell>> GroupsOf(JsonElement potency) =>
        Items(potency, "byGroup").Select(Cells(("level", Field(potency, "level"))).Concat);

    private static IEnumerable<IEnumerable<ResultCell>> TermsOf(JsonElement grouping) =>
        List(grouping, "terms")
            .Zip(List(grouping, "standardDeviations"), (term, deviation) =>
                Cells(
                    (Name, Field(grouping, "group")),
                    ("term", term),
                    ("count", Field(grouping, "count")),
                    ("standardDeviation", deviation)
                )
            );

    private static IEnumerable<IEnumerable<ResultCell>> EffectsOf(JsonElement grouping) =>
        List(grouping, "levels")
            .SelectMany(level =>
                List(grouping, "terms")
                    .Zip(List(level, "effects"), (term, effect) =>
                        Cells(
                            (Name, Field(level, "id")),
                            ("group", Field(grouping, "group")),
                            ("term", term),
                            ("estimate", effect)
                        )
                    )
            );

    private static IEnumerable<ResultCell> Cells(params (string Column, JsonElement Value)[] values) =>
        values.SelectMany(each => ResultCell.Of(each.Column, each.Value));

    private static JsonElement Field(JsonElement holder, string name) =>
        holder.ValueKind == JsonValueKind.Object && holder.TryGetProperty(name, out var value) ? value : default;

    private static IEnumerable<JsonElement> List(JsonElement holder, string name) =>
        Field(holder, name) is { ValueKind: JsonValueKind.Array } list
            ? list.EnumerateArray()
            : Enumerable.Empty<JsonElement>();

    // Whatever names an item is its 'name', so that one column serves for all of them in a CSV file.
    private static IEnumerable<IEnumerable<ResultCell>> Items(
        JsonElement holder,
        string name,
        string? skipped = null
    ) =>
        List(holder, name)
            .Select(item =>
                item.EnumerateObject()
                    .Where(field => field.Name != skipped)
                    .SelectMany(field => ResultCell.Of(field.Name is "id" or "code" ? Name : field.Name, field.Value))
            );

    // An object's plain values, one to a row.
    private static IEnumerable<IEnumerable<ResultCell>> Facts(JsonElement holder, params string[] skipped) =>
        holder.ValueKind != JsonValueKind.Object
            ? []
            : holder
                .EnumerateObject()
                .Where(field => !skipped.Contains(field.Name))
                .SelectMany(field => ResultCell.Of(field.Name, field.Value))
                .Where(cell => cell.Text != "" && (cell is not { Number: null, Text: null } || skipped is []))
                .Select(
                    IEnumerable<ResultCell> (cell) => [new(Name, Text: cell.Column), cell with { Column = "value" }]
                );
}

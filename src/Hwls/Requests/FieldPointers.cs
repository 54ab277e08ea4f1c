using System.Text.Json;
using Hwls.Formulas;

namespace Hwls;

/// <summary>Finds the field that a refusal blames in the request as it was sent.</summary>
internal sealed class FieldPointers(Submission submission, Type requestType)
{
    private const int MostFieldBytes = 1 << 16;

    private static readonly string[] Expressions = ["formula", "where", "varianceFormula"];

    // Other text, such as a title or a label, may equal a column's name by chance.
    private static readonly string[] NamingColumns =
    [
        "group",
        "weights",
        "standardErrors",
        "summary",
        "by",
        "table",
        "vary",
        "calibrate",
        "potency",
        "estimator",
        "estimators",
    ];

    public static string Of(IEnumerable<string> steps) =>
        string.Concat(
            steps.Select(step =>
                "/" + step.Replace("~", "~0", StringComparison.Ordinal).Replace("/", "~1", StringComparison.Ordinal)
            )
        );

    /// <summary>Gives any refusal of the work its pointer.</summary>
    public T Around<T>(Func<T> work)
    {
        try
        {
            return work();
        }
        catch (RefusalException refusal) when (refusal.JsonPointer is null)
        {
            refusal.JsonPointer = Find(refusal) is { } path ? Of(path) : null;
            throw;
        }
    }

    private static string[] FieldOf(string code) =>
        code switch
        {
            "invalid-formula" or "unsupported-formula" or "no-coefficients" or "collinear-terms" => ["formula"],
            "single-level" or "non-finite-term" or "inseparable-effects" or "too-few-levels" => ["formula"],
            "bad-start" => ["start"],
            "unknown-sheet" => ["sheet"],
            "range-outside" => ["table"],
            "ambiguous-number" => ["decimal"],
            "ambiguous-date" => ["table", "dateOrder"],
            "unknown-level" => ["references"],
            "negative-weight" => ["weights"],
            "invalid-summary" => ["summary"],
            "invalid-standard-error" => ["standardErrors"],
            "invalid-dilution" => ["calibrate", "dilution"],
            "redundant-test" or "undefined-test" => ["tests"],
            "bootstrap-failed" => ["bootstrap"],
            _ => [],
        };

    private static bool Has(Type type, string field) =>
        ContractJson.Options.GetTypeInfo(type).Properties.Any(known => known.Name == field);

    private static IEnumerable<Entry> Walk(string[] path, JsonElement value)
    {
        var inner = value.ValueKind switch
        {
            _ when path[^1] == "data" => [],
            JsonValueKind.Object => value.EnumerateObject().SelectMany(each => Walk([.. path, each.Name], each.Value)),
            JsonValueKind.Array => value
                .EnumerateArray()
                .SelectMany((item, index) => Walk([.. path, $"{index}"], item)),
            _ => [],
        };
        return inner.Prepend(new(path, value.ValueKind == JsonValueKind.String ? value.GetString() : null));
    }

    private static bool Names(Entry entry, string column) =>
        Expressions.Contains(entry.Path[^1])
            ? Tokenizer.Split(entry.Text ?? "").Exists(token => token.Kind == TokenKind.Name && token.Text == column)
        : entry.Path is ["curveEffects", var key] ? key.Split(':').Contains(column)
        : entry.Text == column && NamingColumns.Contains(entry.Path[0]);

    private string[]? Find(RefusalException refusal)
    {
        string[] field = refusal.Field.Count > 0 ? [.. refusal.Field] : FieldOf(refusal.Code);
        return (refusal.Column, field) switch
        {
            ({ } column, _) => Entries().FirstOrDefault(entry => Names(entry, column))?.Path,
            (_, []) => null,
            _ when Has(requestType, field[0]) => field,
            _ => FindInside(field),
        };
    }

    // An option of an estimator or a bootstrap knows only its own name.
    private string[]? FindInside(string[] field) =>
        Entries().Where(entry => entry.Path[^1] == field[0]).ToArray() switch
        {
            [var only] => [.. only.Path, .. field[1..]],
            [var first, ..] => first.Path[..1],
            _ when Has(requestType, "estimator") && Has(typeof(EstimatorRequest), field[0]) => ["estimator", .. field],
            _ => null,
        };

    // The parser has passed these fields, so their text is sound.
    private IEnumerable<Entry> Entries() =>
        from field in RequestFields.Of(submission.Request)
        where field.Name is not ("data" or "groups") && field.Json.Length <= MostFieldBytes
        from entry in Walk([field.Name], JsonSerializer.Deserialize<JsonElement>(field.Json.Span, ContractJson.Options))
        select entry;

    private sealed record Entry(string[] Path, string? Text);
}

using System.Security.Cryptography;
using System.Text;
using System.Text.Json;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;

namespace Hwls;

/// <summary>What a filed report needs, so that its result can be traced and made again.</summary>
/// <param name="Sha256">Of the file, or of the request if that holds the data.</param>
/// <param name="Request">JSON, with a line to a field. Defaults that may differ are written in.</param>
/// <param name="LeftOut">The fields that were too long for it.</param>
internal sealed partial record Provenance(
    DateTimeOffset ComputedAt,
    string? Title,
    bool HasFile,
    string? FileName,
    string Sha256,
    string Request,
    IReadOnlyList<string> LeftOut
)
{
    public const int MostFieldBytes = 20_000;

    public static Provenance Of(Submission submission, Response result)
    {
        var all = RequestFields.Of(submission.Request).ToLookup(field => field.Json.Length <= MostFieldBytes);
        var fields = new OrderedDictionary<string, string>();
        foreach (var (name, json) in all[true].Where(field => !field.Json.Span.SequenceEqual("null"u8)))
        {
            string line = LineBreak().Replace(Encoding.UTF8.GetString(json.Span), " ");
            fields[name] = Escape().Replace(line, Readable);
        }

        PinDefaults(fields, submission.Seed, result);
        var lines =
            from field in fields
            orderby field.Key != "formula", field.Key
            select $"  \"{field.Key}\": {field.Value}";
        bool hasFile = submission.File.Count > 0;
        return new(
            DateTimeOffset.UtcNow,
            fields.TryGetValue("title", out string? title) ? Parse(title)?.ToString() : null,
            hasFile,
            submission.FileName,
            Convert.ToHexStringLower(SHA256.HashData(hasFile ? submission.File : submission.Request)),
            $"{{\n{string.Join(",\n", lines)}\n}}",
            [.. all[false].Select(field => field.Name)]
        );
    }

    // A seed is drawn afresh, and the command line has another default method than the service.
    private static void PinDefaults(OrderedDictionary<string, string> fields, long seed, Response result)
    {
        if (fields.TryGetValue("bootstrap", out string? asked) && Parse(asked) is JsonObject bootstrap)
        {
            bootstrap["seed"] ??= seed;
            fields["bootstrap"] = bootstrap.ToJsonString();
        }

        var fit = (result as FitsResponse)?.Fits.Select(each => each.Result).OfType<FitResponse>().FirstOrDefault();
        if ((fit ?? result) is FitResponse { Method: var method })
        {
            bool hasOwn = Parse(fields.GetValueOrDefault("estimator") ?? "{}") is JsonObject { Count: > 0 };
            fields["estimator"] = hasOwn ? fields["estimator"] : $$"""{"method": "{{method}}"}""";
        }

        if (result is SimulationResponse or VariancesResponse { Seed: not null })
        {
            fields.TryAdd("seed", $"{seed}");
        }
    }

    // Many writers of JSON escape '+' and 'µ'. Ours must go on doing so, since stored jobs hold a request's hash.
    private static string Readable(Match escape)
    {
        if (!escape.Groups["code"].Success)
        {
            return escape.Value;
        }

        char symbol = (char)Convert.ToInt32(escape.Groups["code"].Value, 16);
        bool isVisible =
            char.IsLetter(symbol) || char.IsNumber(symbol) || char.IsPunctuation(symbol) || char.IsSymbol(symbol);
        return isVisible && symbol is not ('"' or '\\') ? $"{symbol}" : escape.Value;
    }

    private static JsonNode? Parse(string json) => JsonSerializer.Deserialize<JsonNode>(json, ContractJson.Options);

    // JSON has none inside a string.
    [GeneratedRegex(@"[\r\n][ \t\r\n]*")]
    private static partial Regex LineBreak();

    // Every escape is matched, so that an escaped backslash starts none.
    [GeneratedRegex(@"\\(?:u(?<code>[0-9a-fA-F]{4})|.)")]
    private static partial Regex Escape();
}

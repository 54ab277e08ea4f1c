using System.Globalization;
using System.Text.Json;
using System.Text.Json.Nodes;
using Hwls.Data;
using Hwls.Data.Formulas;
using Microsoft.AspNetCore.WebUtilities;

namespace Hwls.Service.Requests;

/// <summary>A field of the request that may be given in the query string, when the data is a file.</summary>
/// <param name="Parent">The object that holds the field, unless that is the request itself.</param>
internal sealed record QueryOption(string Name, string? Parent = null, bool IsNumber = false)
{
    private const int MostOptionBytes = 1 << 20;

    public static QueryOption[] OfData { get; } =
        [new("formula"), new("group"), new("weights"), new("missing"), new("level", IsNumber: true), new("sheet"), new("delimiter"), new("decimal"), new("encoding")];

    /// <summary>The request's JSON with the query's options in it.</summary>
    public static ArraySegment<byte> Fold(ArraySegment<byte> json, QueryString query, IReadOnlyList<QueryOption> options, bool hasFile, DataLimits limits)
    {
        if (query.Value is null or "" or "?")
        {
            return json;
        }

        var given = QueryHelpers.ParseQuery(query.Value);
        if (!hasFile || options.Count == 0)
        {
            throw RefusalException.Invalid("unknown-field", "Options in the query string go with a data file as the body. With JSON, put them in the JSON.");
        }

        var request = Parse(json);
        foreach (var (name, values) in given.OrderBy(pair => pair.Key, StringComparer.Ordinal))
        {
            var option = options.FirstOrDefault(known => known.Name == name) ?? throw RefusalException.Invalid(
                "unknown-field",
                $"There is no query option {Phrases.Quote(name)}.{Spelling.Suggest(name, options.Select(known => known.Name))} The options are {string.Join(", ", options.Select(known => known.Name))}; send any other field in the 'request' part of a form.");
            var holder = option.Parent is null ? request : (request[option.Parent] ??= new JsonObject()) as JsonObject;
            if (values is not [{ } value] || holder?.TryAdd(name, option.ToJson(value)) != true)
            {
                throw RefusalException.Invalid("duplicate-field", $"{Phrases.Quote(name)} is given twice, in the query string or the 'request' part. Remove one.");
            }
        }

        if (given.TryGetValue("formula", out var formula) && query.Value.Contains('+'))
        {
            ExplainLostPlus(formula.ToString(), limits);
        }

        return JsonSerializer.SerializeToUtf8Bytes(request);
    }

    private static JsonObject Parse(ArraySegment<byte> json)
    {
        DataLimits.Require(json.Count, MostOptionBytes, "bytes of JSON beside a query string", "Move the query's options into the 'request' part.");
        try
        {
            var request = JsonNode.Parse(json, documentOptions: new() { AllowDuplicateProperties = false })?.AsObject() ?? [];
            _ = request.ToJsonString();
            return request;
        }
        catch (Exception exception) when (exception is JsonException or InvalidOperationException)
        {
            throw RefusalException.Invalid("invalid-json", """The 'request' part is not a well-formed JSON object. Write it as {"formula": "y ~ x"}.""");
        }
    }

    private static void ExplainLostPlus(string formula, DataLimits limits)
    {
        try
        {
            Parser.ParseFormula(formula, "'formula'", limits);
        }
        catch (RefusalException refusal) when (refusal.Kind == RefusalKind.Invalid)
        {
            throw RefusalException.Invalid(refusal.Code, $"{refusal.Message} In a query string + means a space: write a plus sign as %2B.");
        }
    }

    // What is not a number stays text, for the request's own check to refuse by name.
    private JsonValue ToJson(string text) =>
        IsNumber && long.TryParse(text, CultureInfo.InvariantCulture, out long whole) ? JsonValue.Create(whole)
        : IsNumber && double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double number) && double.IsFinite(number) ? JsonValue.Create(number)
        : JsonValue.Create(text);
}

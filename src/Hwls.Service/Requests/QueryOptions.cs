using System.Text.Json;
using System.Text.Json.Nodes;
using Hwls.Service.Hosting;
using Microsoft.AspNetCore.WebUtilities;

namespace Hwls.Service.Requests;

/// <summary>Reads the options of a query string.</summary>
internal static class QueryOptions
{
    private const int MostOptionBytes = 1 << 20;

    /// <summary>The request's JSON with the query's options in it.</summary>
    public static ArraySegment<byte> Fold(
        ArraySegment<byte> json,
        QueryString query,
        IReadOnlyList<QueryOption> options,
        bool hasFile,
        Limits limits
    )
    {
        if (query.Value is null or "" or "?")
        {
            return json;
        }

        var given = QueryHelpers.ParseQuery(query.Value);
        if (!hasFile || options.Count == 0)
        {
            throw ProblemException.BadRequest(
                "unknown-field",
                "Options in the query string go with a data file as the body. With JSON, put them in the JSON."
            );
        }

        var request = Parse(json);
        foreach (var (name, values) in given.OrderBy(pair => pair.Key, StringComparer.Ordinal))
        {
            var option = options.FirstOrDefault(known => known.Name == name)
                ?? throw UnknownOption(name, [.. options.Select(known => known.Name)]);
            if (values is not [{ } value] || !option.TryAddTo(request, value))
            {
                throw new ProblemException(
                    400,
                    "duplicate-field",
                    $"{Phrases.Quote(name)} is given twice, in the query string or the 'request' part. Remove one."
                )
                {
                    JsonPointer = option.Pointer,
                };
            }
        }

        if (given.TryGetValue("formula", out var formula) && query.Value.Contains('+'))
        {
            ExplainLostPlus(formula.ToString(), limits);
        }

        return JsonSerializer.SerializeToUtf8Bytes(request);
    }

    private static ProblemException UnknownOption(string name, string[] known) =>
        ProblemException.BadRequest(
            "unknown-field",
            $"There is no query option {Phrases.Quote(name)}.{RequestReader.SuggestName(name, known)} "
                + $"The options are {string.Join(", ", known)}; send any other field in the 'request' part of "
                + "a form. An & inside a value is written %26."
        );

    private static JsonObject Parse(ArraySegment<byte> json)
    {
        Limits.Require(
            json.Count,
            MostOptionBytes,
            "bytes of JSON beside a query string",
            "Move the query's options into the 'request' part."
        );
        return QueryOption.ParseRequest(json)
            ?? throw ProblemException.BadRequest(
                "invalid-json",
                """The 'request' part is not a well-formed JSON object. Write it as {"formula": "y ~ x"}."""
            );
    }

    private static void ExplainLostPlus(string formula, Limits limits)
    {
        try
        {
            RequestReader.CheckFormula(formula, limits);
        }
        catch (RefusalException refusal) when (refusal.Kind == RefusalKind.Invalid)
        {
            throw new ProblemException(
                400,
                refusal.Code,
                $"{refusal.Message} In a query string + means a space: write a plus sign as %2B."
            )
            {
                JsonPointer = "/formula",
            };
        }
    }
}

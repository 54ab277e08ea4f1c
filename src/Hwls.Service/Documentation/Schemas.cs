using System.Text.Json;
using System.Text.Json.Nodes;
using System.Text.Json.Serialization;
using System.Text.Json.Serialization.Metadata;
using Hwls.Service.Requests;
using Microsoft.AspNetCore.OpenApi;
using Microsoft.OpenApi;

namespace Hwls.Service.Documentation;

/// <summary>Makes the generated schemas say what the service really reads and writes.</summary>
internal static class Schemas
{
    /// <summary>
    /// The contract's names and types without its converters, behind which no schema could be generated.
    /// </summary>
    public static void UseContractNames(JsonSerializerOptions options)
    {
        options.PropertyNamingPolicy = JsonNamingPolicy.CamelCase;
        options.NumberHandling = JsonNumberHandling.Strict;
        options.Converters.Add(new JsonStringEnumConverter(JsonNamingPolicy.KebabCaseLower, allowIntegerValues: false));
    }

    /// <summary>Records are named; enumerations and free-form values stand in place.</summary>
    public static string? ReferenceId(JsonTypeInfo info) =>
        info.Kind == JsonTypeInfoKind.Object && !IsFreeForm(info.Type) ? info.Type.Name : null;

    public static void Describe(OpenApiSchema schema, OpenApiSchemaTransformerContext context)
    {
        var type = Nullable.GetUnderlyingType(context.JsonTypeInfo.Type) ?? context.JsonTypeInfo.Type;
        if (IsFreeForm(type))
        {
            schema.Type = JsonSchemaType.Object;
            schema.Properties = null;
        }
        else if (type.IsEnum)
        {
            schema.Type = JsonSchemaType.String;
            schema.Enum = NamesOf(type);
        }
    }

    /// <summary>
    /// Once named schemas have become references: describes each field, and says which may be null or absent.
    /// </summary>
    public static void Finish(OpenApiDocument document)
    {
        var unions = new UnionSchemas(document);
        Type[] types = [.. typeof(Analysis).Assembly.GetExportedTypes(), .. typeof(Schemas).Assembly.GetTypes()];
        foreach (var (name, named) in document.Components?.Schemas ?? new Dictionary<string, IOpenApiSchema>())
        {
            if (named is OpenApiSchema { Properties: { } properties } schema)
            {
                var type = types.Single(candidate => candidate.Name == name);
                schema.Description = Descriptions.Of(type);
                Finish(
                    schema,
                    properties,
                    unions,
                    ContractJson.Options.GetTypeInfo(type),
                    isRequest: name.EndsWith("Request", StringComparison.Ordinal)
                );
            }
        }

        unions.AddComponents();
        ListCodes(document, nameof(Problem), ErrorCodes.Meanings);
        ListCodes(document, nameof(WarningResponse), WarningCodes.Meanings);
    }

    /// <summary>In 3.0 a reference can carry nothing else, and 'nullable' beside one lets no null past it.</summary>
    public static OpenApiSchema Wrap(IOpenApiSchema reference, bool isNullable)
    {
        const JsonSchemaType ObjectOrNull = JsonSchemaType.Object | JsonSchemaType.Null;
        return isNullable
            ? new()
            {
                Type = ObjectOrNull,
                OneOf = [reference, new OpenApiSchema { Type = ObjectOrNull, Enum = [JsonNullSentinel.JsonNull] }],
            }
            : new() { Type = JsonSchemaType.Object, AllOf = [reference] };
    }

    public static List<JsonNode> NamesOf(Type enumeration) =>
        [.. Enum.GetValues(enumeration).Cast<Enum>().Select(value => (JsonNode)Phrases.Kebab(value))];

    // An 'enum' would make generated clients refuse the codes of later releases.
    private static void ListCodes(OpenApiDocument document, string holder, OrderedDictionary<string, string> meanings)
    {
        if (document.Components?.Schemas?[holder].Properties?["code"] is OpenApiSchema code)
        {
            var entries = meanings.Select(each => new JsonObject
            {
                ["value"] = each.Key,
                ["description"] = each.Value,
            });
            code.AddExtension("x-extensible-enum", new JsonNodeExtension(new JsonArray([.. entries])));
            code.Description += $" Later releases may add to these: {string.Join(", ", meanings.Keys)}.";
        }
    }

    private static bool IsFreeForm(Type type) =>
        type == typeof(DataSource) || type == typeof(JsonObject) || type == typeof(JsonElement);

    private static void Finish(
        OpenApiSchema schema,
        IDictionary<string, IOpenApiSchema> properties,
        UnionSchemas unions,
        JsonTypeInfo info,
        bool isRequest
    )
    {
        schema.AdditionalPropertiesAllowed = !isRequest;
        foreach (var field in info.Properties.Where(field => field.Get is not null))
        {
            var described = unions.For(field) ?? SchemaOf(field, properties[field.Name]);
            described.Description = Descriptions.Of(field);
            if (field.AttributeProvider?.IsDefined(typeof(JsonIgnoreAttribute), inherit: false) == true)
            {
                schema.Required?.Remove(field.Name);
            }

            if (!isRequest)
            {
                AllowUndefined(described);
            }

            properties[field.Name] = described;
        }
    }

    private static OpenApiSchema SchemaOf(JsonPropertyInfo field, IOpenApiSchema generated)
    {
        var reference = generated.OneOf?.OfType<OpenApiSchemaReference>().FirstOrDefault() ?? generated;
        if (reference is not OpenApiSchema plain)
        {
            return Wrap(reference, field.IsGetNullable);
        }

        if (field.PropertyType == typeof(JsonElement?))
        {
            plain.AdditionalProperties = new OpenApiSchema();
        }

        if (field.IsGetNullable)
        {
            plain.Type |= JsonSchemaType.Null;
            plain.Enum = plain.Enum is [_, ..] names ? [.. names, JsonNullSentinel.JsonNull] : null;
        }

        return plain;
    }

    // Any number in a response is null where it is undefined.
    private static void AllowUndefined(IOpenApiSchema? schema)
    {
        if (schema is OpenApiSchema inline)
        {
            inline.Type |= inline.Type?.HasFlag(JsonSchemaType.Number) == true ? JsonSchemaType.Null : 0;
            AllowUndefined(inline.Items);
            AllowUndefined(inline.AdditionalProperties);
        }
    }
}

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
            schema.Type = type == typeof(DataSource) ? null : JsonSchemaType.Object;
            schema.Properties = null;
        }
        else if (type.IsEnum)
        {
            schema.Type = JsonSchemaType.String;
            schema.Enum = [.. Enum.GetValues(type).Cast<Enum>().Select(value => (JsonNode)Phrases.Kebab(value))];
        }
    }

    /// <summary>
    /// Once named schemas have become references: describes each field, and says which may be null or absent.
    /// </summary>
    public static void Finish(OpenApiDocument document)
    {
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
                    ContractJson.Options.GetTypeInfo(type),
                    isRequest: name.EndsWith("Request", StringComparison.Ordinal)
                );
            }
        }
    }

    private static bool IsFreeForm(Type type) =>
        type == typeof(DataSource) || type == typeof(JsonObject) || type == typeof(JsonElement);

    private static void Finish(
        OpenApiSchema schema,
        IDictionary<string, IOpenApiSchema> properties,
        JsonTypeInfo info,
        bool isRequest
    )
    {
        schema.AdditionalPropertiesAllowed = !isRequest;
        foreach (var field in info.Properties.Where(field => field.Get is not null))
        {
            // In 3.0 a reference can carry nothing else, so it is wrapped.
            var generated = properties[field.Name];
            var reference =
                generated as OpenApiSchemaReference
                ?? generated.OneOf?.OfType<OpenApiSchemaReference>().FirstOrDefault();
            var described =
                reference is null && generated is OpenApiSchema plain
                    ? plain
                    : new OpenApiSchema { Type = JsonSchemaType.Object, AllOf = [reference ?? generated] };
            described.Description = Descriptions.Of(field);
            if (field.IsGetNullable)
            {
                described.Type |= JsonSchemaType.Null;
            }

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

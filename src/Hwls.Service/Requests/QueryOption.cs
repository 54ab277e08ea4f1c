using System.Globalization;
using System.Text.Json;
using System.Text.Json.Nodes;
using System.Text.Json.Serialization.Metadata;

namespace Hwls.Service.Requests;

/// <summary>
/// A field of the request that may be given in the query string when the data is a file, or as a flag of a command.
/// </summary>
/// <param name="Parent">The object that holds the field, unless that is the request itself.</param>
internal sealed record QueryOption(string Name, string? Parent = null, bool IsNumber = false)
{
    public static QueryOption[] OfSource { get; } =
    [
        new("formula"),
        new("sheet"),
        new("delimiter"),
        new("decimal"),
        new("encoding"),
        new("where"),
        new("range", "table"),
        new("headerRows", "table", IsNumber: true),
        new("missingValues", "table") { IsList = true },
        new("fillDown", "table") { IsList = true },
        new("hidden", "table"),
        new("dateOrder", "table"),
    ];

    public static QueryOption[] OfData { get; } =
    [
        OfSource[0],
        new("group"),
        new("weights"),
        new("sd", "summary"),
        new("size", "summary"),
        new("standardErrors"),
        new("effectsMethod"),
        new("missing"),
        new("level", IsNumber: true),
        .. OfSource[1..],
    ];

    /// <summary>Whether its value is items with commas between them.</summary>
    public bool IsList { get; init; }

    /// <summary>The field's own name, where the option's differs.</summary>
    public string FieldName
    {
        get => field ?? Name;
        init;
    }

    /// <summary>What it means when it is given without a value, if it may be.</summary>
    public string? WhenBare { get; init; }

    /// <summary>The field's JSON Pointer.</summary>
    public string Pointer => Parent is null ? $"/{FieldName}" : $"/{Parent}/{FieldName}";

    /// <summary>A request that options can be added to; null unless it is a well-formed object.</summary>
    public static JsonObject? ParseRequest(ReadOnlySpan<byte> json)
    {
        try
        {
            var request = JsonNode.Parse(json, documentOptions: new() { AllowDuplicateProperties = false })?.AsObject()
                ?? [];

            // Strings are decoded only when they are used, and that is when an ill-formed one throws.
            _ = request.ToJsonString();
            return request;
        }
        catch (Exception exception) when (exception is JsonException or InvalidOperationException)
        {
            return null;
        }
    }

    /// <summary>False if the request has the field already.</summary>
    public bool TryAddTo(JsonObject request, string value)
    {
        var holder = Parent is null ? request : request[Parent] ??= new JsonObject();
        return holder is JsonObject fields
            && fields.TryAdd(FieldName, ToJson(value is "" or "true" ? WhenBare ?? value : value));
    }

    /// <summary>The field of a request's type that it sets.</summary>
    public JsonPropertyInfo FieldOf(Type request) =>
        Field(Parent is null ? request : Field(request, Parent).PropertyType, FieldName);

    /// <summary>What it means, with any choices.</summary>
    public string Help(Type request)
    {
        var field = FieldOf(request);
        var type = Nullable.GetUnderlyingType(field.PropertyType) ?? field.PropertyType;
        string choices = type.IsEnum
            ? $" One of {string.Join(", ", Enum.GetValues(type).Cast<Enum>().Select(Phrases.Kebab))}."
            : "";
        string purpose =
            WhenBare is null || Parent is null ? "" : $"{Descriptions.Of(Field(request, Parent))?.Split(';')[0]}. ";
        return purpose + Descriptions.Of(field) + choices + (IsList ? " Here, put commas between them." : "");
    }

    private static JsonPropertyInfo Field(Type type, string name) =>
        ContractJson.Options.GetTypeInfo(type).Properties.Single(known => known.Name == name);

    // What is not a number stays text, for the request's own check to refuse by name.
    private JsonNode ToJson(string text)
    {
        if (IsList)
        {
            return new JsonArray([
                .. text.Split(',', StringSplitOptions.TrimEntries).Select(item => JsonValue.Create(item)),
            ]);
        }

        if (IsNumber && long.TryParse(text, CultureInfo.InvariantCulture, out long whole))
        {
            return JsonValue.Create(whole);
        }

        if (
            IsNumber
            && double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double number)
            && double.IsFinite(number)
        )
        {
            return JsonValue.Create(number);
        }

        return JsonValue.Create(text);
    }
}

using System.Text.Encodings.Web;
using System.Text.Json;
using System.Text.Json.Serialization;

namespace Hwls.Hosting;

/// <summary>The JSON of requests and results.</summary>
public static class ContractJson
{
    /// <summary>Writes results as the API does, and describes the fields of every request and result.</summary>
    public static JsonSerializerOptions Options { get; } =
        Create(
            JsonIgnoreCondition.Never,
            new JsonStringEnumConverter(JsonNamingPolicy.KebabCaseLower, allowIntegerValues: false),
            new UndefinedAsNull(),
            new DataInPlace()
        );

    /// <summary>
    /// For requests that users build or keep. A NaN or an unnamed enumeration value is written so that the parser
    /// refuses it by name.
    /// </summary>
    internal static JsonSerializerOptions ForUsers { get; } =
        Create(
            JsonIgnoreCondition.WhenWritingNull,
            new JsonStringEnumConverter(JsonNamingPolicy.KebabCaseLower),
            new UndefinedAsText(),
            new DataCopy()
        );

    /// <summary>
    /// At most how many bytes a text takes: one for plain ASCII, two or three for other letters, and six for what is
    /// escaped.
    /// </summary>
    internal static long EncodedLength(string text)
    {
        long length = 0;
        foreach (char symbol in text)
        {
            length += symbol switch
            {
                '"' or '\\' => 2,
                >= ' ' and <= '~' => 1,
                _ => char.IsLetter(symbol) ? 3 : 6,
            };
        }

        return length;
    }

    /// <summary>R and JavaScript write some whole numbers as 2000.0 or 1e+05.</summary>
    internal static bool TryGetWhole(ref Utf8JsonReader reader, out long value)
    {
        if (reader.TryGetInt64(out value))
        {
            return true;
        }

        bool whole = reader.TryGetDouble(out double number) && double.IsInteger(number) && Math.Abs(number) <= 1L << 53;
        value = (long)number;
        return whole;
    }

    private static JsonSerializerOptions Create(JsonIgnoreCondition nulls, params JsonConverter[] converters)
    {
        var options = new JsonSerializerOptions
        {
            // Responses are never sniffed as HTML, so quotes and accents can stay readable.
            Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping,
            MaxDepth = 1024,
            PropertyNamingPolicy = JsonNamingPolicy.CamelCase,
            DefaultIgnoreCondition = nulls,
            Converters = { new WholeInt32(), new WholeInt64(), new Label() },
        };
        Array.ForEach(converters, options.Converters.Add);
        options.MakeReadOnly(populateMissingResolver: true);
        return options;
    }
}

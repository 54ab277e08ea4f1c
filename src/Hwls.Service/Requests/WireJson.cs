using System.Text;
using System.Text.Encodings.Web;
using System.Text.Json;
using System.Text.Json.Serialization;
using System.Text.Json.Serialization.Metadata;

namespace Hwls.Service.Requests;

/// <summary>Where a value stands in the request's JSON. Tables are read from there once the model says which columns it needs.</summary>
internal sealed class JsonSlice(int start, int length)
{
    public ReadOnlyMemory<byte> In(Submission submission) => submission.Request.AsMemory(start, length);
}

/// <summary>The contract's JSON.</summary>
internal static class WireJson
{
    public const string MediaType = "application/json";

    public static JsonSerializerOptions Options { get; } = Create();

    /// <summary>The names and types alone, which the OpenAPI document is made from.</summary>
    public static void Describe(JsonSerializerOptions options)
    {
        options.PropertyNamingPolicy = JsonNamingPolicy.CamelCase;
        options.NumberHandling = JsonNumberHandling.Strict;
        options.Converters.Add(new JsonStringEnumConverter(JsonNamingPolicy.KebabCaseLower, allowIntegerValues: false));
    }

    public static string? DescriptionOf(JsonPropertyInfo field) =>
        new[] { field.AttributeProvider, field.AssociatedParameter?.AttributeProvider }.SelectMany(source => source?.GetCustomAttributes(inherit: true) ?? []).OfType<DescriptionAttribute>().FirstOrDefault()?.Description;

    /// <summary>At most how many bytes a text takes: one for plain ASCII, two or three for other letters, and six for what is escaped.</summary>
    public static long EncodedLength(string text)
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
    public static bool TryGetWhole(ref Utf8JsonReader reader, out long value)
    {
        if (reader.TryGetInt64(out value))
        {
            return true;
        }

        bool whole = reader.TryGetDouble(out double number) && double.IsInteger(number) && Math.Abs(number) <= 1L << 53;
        value = (long)number;
        return whole;
    }

    private static JsonSerializerOptions Create()
    {
        // Responses are never sniffed as HTML, so quotes and accents can stay readable.
        var options = new JsonSerializerOptions { Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping, MaxDepth = 1024 };
        Describe(options);
        JsonConverter[] converters = [new UndefinedAsNull(), new WholeInt32(), new WholeInt64(), new Label(), new SliceConverter()];
        Array.ForEach(converters, options.Converters.Add);
        options.MakeReadOnly(populateMissingResolver: true);
        return options;
    }

    private sealed class UndefinedAsNull : JsonConverter<double>
    {
        public override double Read(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options) => reader.GetDouble();

        public override void Write(Utf8JsonWriter writer, double value, JsonSerializerOptions options)
        {
            if (double.IsFinite(value))
            {
                writer.WriteNumberValue(value);
            }
            else
            {
                writer.WriteNullValue();
            }
        }
    }

    private sealed class WholeInt32 : JsonConverter<int>
    {
        public override int Read(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options) => (int)reader.GetDouble();

        public override void Write(Utf8JsonWriter writer, int value, JsonSerializerOptions options) => writer.WriteNumberValue(value);
    }

    private sealed class WholeInt64 : JsonConverter<long>
    {
        public override long Read(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options) => TryGetWhole(ref reader, out long value) ? value : throw new JsonException();

        public override void Write(Utf8JsonWriter writer, long value, JsonSerializerOptions options) => writer.WriteNumberValue(value);
    }

    // A group, level or sheet may be named by a number.
    private sealed class Label : JsonConverter<string>
    {
        public override string? Read(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options) =>
            reader.TokenType == JsonTokenType.Number ? Encoding.ASCII.GetString(reader.ValueSpan) : reader.GetString();

        public override void Write(Utf8JsonWriter writer, string value, JsonSerializerOptions options) => writer.WriteStringValue(value);
    }

    private sealed class SliceConverter : JsonConverter<JsonSlice>
    {
        public override JsonSlice Read(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options)
        {
            int start = (int)reader.TokenStartIndex;
            reader.Skip();
            return new(start, (int)reader.BytesConsumed - start);
        }

        public override void Write(Utf8JsonWriter writer, JsonSlice value, JsonSerializerOptions options) => throw new NotSupportedException("Data is never sent back.");
    }
}

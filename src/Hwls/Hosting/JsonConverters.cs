using System.Globalization;
using System.Text;
using System.Text.Json;
using System.Text.Json.Serialization;

namespace Hwls.Hosting;

internal sealed class UndefinedAsNull : JsonConverter<double>
{
    public override double Read(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options) =>
        reader.GetDouble();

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

internal sealed class WholeInt32 : JsonConverter<int>
{
    public override int Read(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options) =>
        (int)reader.GetDouble();

    public override void Write(Utf8JsonWriter writer, int value, JsonSerializerOptions options) =>
        writer.WriteNumberValue(value);
}

internal sealed class WholeInt64 : JsonConverter<long>
{
    public override long Read(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options) =>
        ContractJson.TryGetWhole(ref reader, out long value) ? value : throw new JsonException();

    public override void Write(Utf8JsonWriter writer, long value, JsonSerializerOptions options) =>
        writer.WriteNumberValue(value);
}

// A group, level or sheet may be named by a number.
internal sealed class Label : JsonConverter<string>
{
    public override string? Read(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options) =>
        reader.TokenType == JsonTokenType.Number ? Encoding.ASCII.GetString(reader.ValueSpan) : reader.GetString();

    public override void Write(Utf8JsonWriter writer, string value, JsonSerializerOptions options) =>
        writer.WriteStringValue(value);
}

internal sealed class UndefinedAsText : JsonConverter<double>
{
    public override double Read(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options) =>
        reader.GetDouble();

    public override void Write(Utf8JsonWriter writer, double value, JsonSerializerOptions options)
    {
        if (double.IsFinite(value))
        {
            writer.WriteNumberValue(value);
        }
        else
        {
            writer.WriteStringValue(value.ToString(CultureInfo.InvariantCulture));
        }
    }
}

internal sealed class DataInPlace : JsonConverter<DataSource>
{
    public override DataSource Read(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options)
    {
        int start = (int)reader.TokenStartIndex;
        reader.Skip();
        return new(start..(int)reader.BytesConsumed);
    }

    public override void Write(Utf8JsonWriter writer, DataSource value, JsonSerializerOptions options) =>
        throw new NotSupportedException("Data is never sent back.");
}

internal sealed class DataCopy : JsonConverter<DataSource>
{
    public override DataSource Read(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options) =>
        DataSource.FromJson(JsonElement.ParseValue(ref reader).GetRawText());

    public override void Write(Utf8JsonWriter writer, DataSource value, JsonSerializerOptions options)
    {
        try
        {
            writer.WriteRawValue(value.Json);
        }
        catch (Exception exception) when (exception is JsonException or ArgumentException)
        {
            throw RefusalException.Invalid(
                "invalid-json",
                $"The text given to DataSource.FromJson is ill-formed. {exception.Message}"
            );
        }
    }
}

using System.Text.Json;
using System.Text.Json.Serialization;

namespace Hwls.Service.Jobs;

/// <summary>A result as it was stored. It is sent byte for byte, so it stays whole whatever later releases do to the response's types.</summary>
[JsonConverter(typeof(Converter))]
internal sealed class StoredJson(byte[] utf8)
{
    private byte[] Utf8 => utf8;

    private sealed class Converter : JsonConverter<StoredJson>
    {
        public override StoredJson Read(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options) => throw new NotSupportedException("Results are only sent.");

        public override void Write(Utf8JsonWriter writer, StoredJson value, JsonSerializerOptions options) => writer.WriteRawValue(value.Utf8, skipInputValidation: true);
    }
}

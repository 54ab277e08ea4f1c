using System.Text.Json;

namespace Hwls;

/// <summary>Splits a request into its fields without reading them, since its data may be huge.</summary>
internal static class RequestFields
{
    /// <summary>Each field's name and JSON, as far as the request is well-formed.</summary>
    public static List<(string Name, ReadOnlyMemory<byte> Json)> Of(ReadOnlyMemory<byte> request)
    {
        List<(string, ReadOnlyMemory<byte>)> fields = [];
        var reader = new Utf8JsonReader(request.Span, new() { MaxDepth = ContractJson.Options.MaxDepth });
        try
        {
            reader.Read();
            while (reader.Read() && reader.TokenType == JsonTokenType.PropertyName)
            {
                string name = reader.GetString() ?? "";
                reader.Read();
                int start = (int)reader.TokenStartIndex;
                reader.Skip();
                fields.Add((name, request[start..(int)reader.BytesConsumed]));
            }
        }
        catch (Exception exception) when (exception is JsonException or InvalidOperationException)
        {
            // The parser refuses it, and says where.
        }

        return fields;
    }
}

using System.Reflection;
using System.Runtime.CompilerServices;
using System.Text.Json;
using System.Text.Json.Serialization;
using System.Text.Json.Serialization.Metadata;

namespace Hwls.Hosting;

/// <summary>
/// Copies a result between processes of one build, field by field. The contract's JSON would lose what only reports
/// use, and would not tell NaN from infinity.
/// </summary>
internal static class WholeJson
{
    private const BindingFlags OwnFields =
        BindingFlags.Instance | BindingFlags.Public | BindingFlags.NonPublic | BindingFlags.DeclaredOnly;

    private static readonly JsonSerializerOptions Options = new()
    {
        NumberHandling = JsonNumberHandling.AllowNamedFloatingPointLiterals,
        DefaultIgnoreCondition = JsonIgnoreCondition.WhenWritingNull,
        TypeInfoResolver = new DefaultJsonTypeInfoResolver { Modifiers = { UseFields } },
    };

    public static void Write<T>(BinaryWriter writer, T value)
    {
        byte[] json = JsonSerializer.SerializeToUtf8Bytes(value, Options);
        writer.Write(json.Length);
        writer.Write(json);
    }

    public static T Read<T>(BinaryReader reader) =>
        JsonSerializer.Deserialize<T>(reader.ReadBytes(reader.ReadInt32()), Options)
        ?? throw new InvalidDataException("A stored result is empty.");

    private static void UseFields(JsonTypeInfo info)
    {
        if (info.Kind != JsonTypeInfoKind.Object || Nullable.GetUnderlyingType(info.Type) is not null)
        {
            return;
        }

        info.Properties.Clear();
        if (info.Type.IsAbstract)
        {
            info.PolymorphismOptions = new();
            foreach (var derived in info.Type.Assembly.GetTypes().Where(type => type.IsSubclassOf(info.Type)))
            {
                info.PolymorphismOptions.DerivedTypes.Add(new(derived, derived.Name));
            }

            return;
        }

        info.CreateObject = () => RuntimeHelpers.GetUninitializedObject(info.Type);
        for (var type = info.Type; type is not null; type = type.BaseType)
        {
            foreach (var field in type.GetFields(OwnFields).OrderBy(field => field.MetadataToken))
            {
                var property = info.CreateJsonPropertyInfo(field.FieldType, $"{info.Properties.Count}");
                property.Get = field.GetValue;
                property.Set = field.SetValue;
                info.Properties.Add(property);
            }
        }
    }
}

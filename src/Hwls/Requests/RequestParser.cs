using System.Text.Json;
using System.Text.Json.Serialization.Metadata;

namespace Hwls;

/// <summary>
/// Checks JSON against a request's type before deserialising it, so that every refusal names the field in the
/// contract's own words.
/// </summary>
internal sealed class RequestParser
{
    private const int MostValues = 2_000_000;
    private const int MostTextBytes = 1 << 20;
    private const int BytesPerValue = 100;

    // The names and positions that lead to the value being checked.
    private readonly List<string> trail = [];
    private long values;

    public static T Parse<T>(ReadOnlySpan<byte> json, Resources resources, JsonSerializerOptions options)
    {
        var parser = new RequestParser();
        var reader = new Utf8JsonReader(json, new JsonReaderOptions { MaxDepth = resources.Limits.Nesting });
        try
        {
            reader.Read();
            parser.Check(ref reader, typeof(T), "");
            reader.Read();
        }
        catch (RefusalException refusal) when (parser.trail.Count > 0)
        {
            refusal.JsonPointer = FieldPointers.Of(parser.trail);
            throw;
        }
        catch (JsonException exception)
        {
            int nesting = resources.Limits.Nesting;
            throw reader.CurrentDepth + 1 >= nesting ? TooDeep(nesting) : IllFormed(exception);
        }

        resources.Claim(parser.values * BytesPerValue);
        return JsonSerializer.Deserialize<T>(json, options) ?? throw WrongType("", "an object");
    }

    private static RefusalException TooDeep(int nesting) =>
        RefusalException.Invalid(
            "invalid-json",
            $"The JSON nests deeper than the limit of {nesting}. No field needs more than 6 levels."
        );

    private static RefusalException IllFormed(JsonException exception) =>
        RefusalException.Invalid(
            "invalid-json",
            $"The JSON is ill-formed at line {exception.LineNumber + 1}, byte {exception.BytePositionInLine + 1}. "
                + "Look there for a missing quote, comma or bracket, a trailing comma, or a bare NaN, "
                + "which is written null."
        );

    private static RefusalException WrongType(string path, string expected) =>
        RefusalException.Invalid("invalid-field", $"{Place(path)} must be {expected}.");

    private static string? DescriptionOf(JsonPropertyInfo required) =>
        required
            .AttributeProvider?.GetCustomAttributes(inherit: true)
            .OfType<DescriptionAttribute>()
            .FirstOrDefault()
            ?.Description;

    private static string Place(string path) => path.Length == 0 ? "The request" : Phrases.Quote(path);

    private static string Child(string path, string name) => path.Length == 0 ? name : $"{path}.{name}";

    private void Check(ref Utf8JsonReader reader, Type type, string path)
    {
        values++;
        Limits.Require(values, MostValues, "values outside the data", "Split the request.");
        if (reader.TokenType == JsonTokenType.Null && Nullable.GetUnderlyingType(type) is not null)
        {
            return;
        }

        type = Nullable.GetUnderlyingType(type) ?? type;
        var info = ContractJson.Options.GetTypeInfo(type);
        if (type == typeof(DataSource))
        {
            if (reader.TokenType == JsonTokenType.Null)
            {
                throw WrongType(path, "columns or rows, not null");
            }

            reader.Skip();
        }
        else if (info is { Kind: JsonTypeInfoKind.Enumerable, ElementType: { } element })
        {
            CheckList(ref reader, element, path);
        }
        else if (info.Kind == JsonTypeInfoKind.None)
        {
            CheckValue(ref reader, type, path);
        }
        else
        {
            CheckObject(ref reader, info, path);
        }
    }

    private void CheckList(ref Utf8JsonReader reader, Type element, string path)
    {
        if (reader.TokenType != JsonTokenType.StartArray)
        {
            throw WrongType(path, "a list in square brackets, even of one item");
        }

        for (int index = 0; reader.Read() && reader.TokenType != JsonTokenType.EndArray; index++)
        {
            trail.Add($"{index}");
            Check(ref reader, element, $"{path}[{index}]");
            trail.RemoveAt(trail.Count - 1);
        }
    }

    private void CheckObject(ref Utf8JsonReader reader, JsonTypeInfo info, string path)
    {
        if (reader.TokenType != JsonTokenType.StartObject)
        {
            throw WrongType(
                path,
                info.Kind == JsonTypeInfoKind.Dictionary
                    ? "an object of names and values"
                    : "an object in braces, with some of the "
                        + $"{Phrases.List("field", info.Properties.Select(field => field.Name))}"
            );
        }

        HashSet<string> seen = [];
        while (reader.Read() && reader.TokenType == JsonTokenType.PropertyName)
        {
            string name = Text(ref reader, path);
            trail.Add(name);
            if (!seen.Add(name))
            {
                throw RefusalException.Invalid(
                    "duplicate-field",
                    $"{Place(path)} has {Phrases.Quote(name)} twice. Remove one."
                );
            }

            var field = info.Properties.FirstOrDefault(known => known.Name == name);
            if (field is null && info.Kind != JsonTypeInfoKind.Dictionary)
            {
                throw UnknownField(info, path, name);
            }

            reader.Read();
            if (reader.TokenType != JsonTokenType.Null || field is not { IsSetNullable: true })
            {
                Check(ref reader, field?.PropertyType ?? info.ElementType ?? typeof(string), Child(path, name));
            }

            trail.RemoveAt(trail.Count - 1);
        }

        if (info.Properties.FirstOrDefault(field => field.IsRequired && !seen.Contains(field.Name)) is { } missing)
        {
            trail.Add(missing.Name);
            throw RefusalException.Invalid(
                "missing-field",
                $"{Phrases.Quote(Child(path, missing.Name))} is required. {DescriptionOf(missing)}"
            );
        }
    }

    private static void CheckValue(ref Utf8JsonReader reader, Type type, string path)
    {
        bool isNumber = reader.TokenType == JsonTokenType.Number;
        if (type.IsEnum)
        {
            string[] names = [.. Enum.GetValues(type).Cast<Enum>().Select(Phrases.Kebab)];
            string given = reader.TokenType == JsonTokenType.String ? Text(ref reader, path) : "";
            if (!names.Contains(given))
            {
                string instead = given.Length > 0 ? $", not {Phrases.Quote(given)}" : "";
                throw RefusalException.Invalid(
                    "invalid-field",
                    $"{Place(path)} must be one of the {Phrases.List("name", names)}{instead}."
                        + Spelling.Suggest(given, names)
                );
            }
        }
        else if (type == typeof(bool))
        {
            if (reader.TokenType is not (JsonTokenType.True or JsonTokenType.False))
            {
                throw WrongType(path, "true or false, without quotes");
            }
        }
        else if (type == typeof(string))
        {
            if (reader.TokenType == JsonTokenType.String)
            {
                Text(ref reader, path);
            }
            else if (!isNumber)
            {
                throw WrongType(path, "a string");
            }
        }
        else if (!(isNumber && reader.TryGetDouble(out double number) && double.IsFinite(number)))
        {
            throw WrongType(path, "a finite number, without quotes");
        }
        else if (
            type != typeof(double)
            && !(ContractJson.TryGetWhole(ref reader, out long whole) && (type == typeof(long) || whole == (int)whole))
        )
        {
            throw WrongType(
                path,
                $"a whole number of at most {Phrases.Count(type == typeof(long) ? 9e18 : int.MaxValue)}"
            );
        }
    }

    private static string Text(ref Utf8JsonReader reader, string path)
    {
        Limits.Require(
            reader.ValueSpan.Length,
            MostTextBytes,
            "bytes in one name or value",
            $"Shorten the text in {Place(path)}."
        );
        try
        {
            return reader.GetString() ?? "";
        }
        catch (InvalidOperationException)
        {
            throw RefusalException.Invalid(
                "invalid-json",
                $"{Place(path)} holds a string that is not valid Unicode. Send JSON as UTF-8."
            );
        }
    }

    // A field is often right but misplaced, as with a 'method' beside 'formula'.
    private static RefusalException UnknownField(JsonTypeInfo info, string path, string name)
    {
        var names = info.Properties.Select(field => field.Name);
        var holder = info.Properties.FirstOrDefault(field =>
            ContractJson.Options.GetTypeInfo(field.PropertyType).Properties.Any(inner => inner.Name == name)
        );
        string hint = holder is null
            ? Spelling.Suggest(name, names)
            : $" It belongs inside {Phrases.Quote(Child(path, holder.Name))}.";
        string advice = hint.Length > 0 ? hint : $" The fields are {string.Join(", ", names)}.";
        return RefusalException.Invalid(
            "unknown-field",
            $"There is no field {Phrases.Quote(Child(path, name))}.{advice}"
        );
    }
}

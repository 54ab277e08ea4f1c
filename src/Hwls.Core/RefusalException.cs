namespace Hwls.Core;

/// <summary>Why a request was refused.</summary>
public enum RefusalKind
{
    /// <summary>The input or an option is ill-formed.</summary>
    Invalid,

    /// <summary>The input is well-formed, but the model cannot be estimated from it.</summary>
    NotEstimable,

    /// <summary>The work is beyond a stated limit.</summary>
    TooLarge,
}

/// <summary>A refusal whose message names the place and the remedy.</summary>
public sealed class RefusalException : Exception
{
    private RefusalException(RefusalKind kind, string code, string message)
        : base(message)
    {
        Kind = kind;
        Code = code;
    }

    /// <summary>The broad reason.</summary>
    public RefusalKind Kind { get; }

    /// <summary>A stable kebab-case name for the cause, such as <c>collinear-terms</c>.</summary>
    public string Code { get; }

    /// <summary>The JSON Pointer (RFC 6901) of the request's field at fault, where there is one.</summary>
    public string? JsonPointer { get; internal set; }

    /// <summary>The field at fault, as a path that may leave out its first steps. Empty if it is not known.</summary>
    internal IReadOnlyList<string> Field { get; private set; } = [];

    /// <summary>The column that was not found. Whichever field names it is at fault.</summary>
    internal string? Column { get; set; }

    internal static RefusalException Invalid(string code, string message) => new(RefusalKind.Invalid, code, message);

    internal static RefusalException NotEstimable(string code, string message) =>
        new(RefusalKind.NotEstimable, code, message);

    internal static RefusalException TooLarge(string code, string message) => new(RefusalKind.TooLarge, code, message);

    internal static void RequireOption(bool holds, string option, string rule)
    {
        if (!holds)
        {
            throw InvalidOption(option, $"'{option}' must be {rule}.");
        }
    }

    /// <param name="option">Its path, such as calibrate.samples[0].group.</param>
    internal static RefusalException InvalidOption(string option, string message) =>
        Invalid("invalid-option", message).At(option);

    /// <summary>Lays any refusal of the work that blames no field yet on this one, or on its entry.</summary>
    internal static T Blaming<T>(string field, Func<T> work, string? entry = null)
    {
        try
        {
            return work();
        }
        catch (RefusalException refusal) when (refusal is { Field: [], Column: null })
        {
            refusal.At(field, entry);
            throw;
        }
    }

    internal static void Blaming(string field, Action work) => Blaming(field, () =>
        {
            work();
            return true;
        });

    internal RefusalException At(string field, string? entry = null)
    {
        string[] steps = field.Split(['.', '[', ']', '\''], StringSplitOptions.RemoveEmptyEntries);
        Field = entry is null ? steps : [.. steps, entry];
        return this;
    }
}

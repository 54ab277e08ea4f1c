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

    internal static RefusalException Invalid(string code, string message) => new(RefusalKind.Invalid, code, message);

    internal static RefusalException NotEstimable(string code, string message) =>
        new(RefusalKind.NotEstimable, code, message);

    internal static RefusalException TooLarge(string code, string message) => new(RefusalKind.TooLarge, code, message);

    internal static void RequireOption(bool holds, string option, string rule)
    {
        if (!holds)
        {
            throw Invalid("invalid-option", $"'{option}' must be {rule}.");
        }
    }
}

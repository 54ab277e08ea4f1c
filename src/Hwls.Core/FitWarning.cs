namespace Hwls.Core;

/// <summary>Something that the reader of a result should know.</summary>
/// <param name="Code">A stable kebab-case name, such as <c>not-converged</c>.</param>
/// <param name="Message">What happened and what to do about it.</param>
public sealed record FitWarning(string Code, string Message)
{
    /// <summary>What would take the cause away, if a change of options can.</summary>
    internal Remedy? Remedy { get; init; }

    /// <summary>The message for a user of auto, where the usual one names auto or an option that it lacks.</summary>
    internal string? UnderAuto { get; init; }
}

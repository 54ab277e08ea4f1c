using Hwls.Formulas;
using Hwls.Tables;

namespace Hwls.Models;

/// <summary>The user's choices of reference level, each of which must find its factor.</summary>
internal sealed class FactorReferences(IReadOnlyDictionary<string, string> choices)
{
    private readonly HashSet<string> unused = [.. choices.Keys];

    public string? Take(Func<string, bool> namesFactor)
    {
        string? key = choices.Keys.FirstOrDefault(namesFactor);
        unused.RemoveWhere(name => name == key);
        return key is null ? null : choices[key];
    }

    public void RequireAllUsed()
    {
        if (unused.FirstOrDefault() is { } name)
        {
            throw RefusalException.InvalidOption(
                "references",
                $"'references' names {Phrases.Quote(name)}, which is not a factor of the formula. "
                    + $"Remove it, or write a numeric column as factor({new NameExpression(name)})."
            );
        }
    }
}

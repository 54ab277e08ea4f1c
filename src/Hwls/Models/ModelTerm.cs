namespace Hwls.Models;

/// <summary>A variable within a term, where a factor may leave out its first level.</summary>
internal readonly record struct TermPart(Variable Variable, bool Contrasts);

/// <summary>One term of a linear formula.</summary>
/// <param name="Columns">Its place in the design, before any column is left out for an empty cell.</param>
internal sealed record ModelTerm(TermPart[] Parts, Range Columns)
{
    public string Name => string.Join(':', Variables.Select(variable => variable.Name));

    public IEnumerable<Variable> Variables => Parts.Select(part => part.Variable);

    public Factor[] Factors => [.. Variables.OfType<Factor>()];
}

using Hwls.Core;

namespace Hwls.Formulas;

/// <summary>A grouping's name is its columns joined by colons, as in site:day.</summary>
internal static class GroupingNames
{
    public static string Of(IEnumerable<string> columns) =>
        string.Join(':', columns.Select(column => new NameExpression(column)));

    /// <summary>Finds a name in a request, whatever its case, backticks and order of columns.</summary>
    public static int Require(string name, string[] known, string field)
    {
        int exact = Array.IndexOf(known, name);
        int found = exact >= 0 ? exact : Array.FindIndex(known, each => Parts(each).SetEquals(Parts(name)));
        return found >= 0
            ? found
            : throw RefusalException.InvalidOption(
                field,
                $"'{field}' names {Phrases.Quote(name)}, which the formula does not have. Use "
                    + $"{Phrases.List("name", known)}."
            );
    }

    private static HashSet<string> Parts(string name) =>
        [.. name.Split(':').Select(part => Spelling.Key(part.Trim().Trim('`')))];
}

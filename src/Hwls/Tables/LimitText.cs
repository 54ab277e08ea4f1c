namespace Hwls.Tables;

/// <summary>Readings that say only which side of a limit they lie on.</summary>
internal static class LimitText
{
    private static readonly string[] Words = ["BDL", "BLD", "BLQ", "BQL", "BLOQ", "LOD", "LOQ", "LLOQ", "ULOQ", "ALQ"];

    /// <summary>The sign that it begins with, as &lt; or &gt;; or null.</summary>
    public static char? Side(ReadOnlySpan<char> text) =>
        text switch
        {
            ['<' or '≤', ..] => '<',
            ['>' or '≥', ..] => '>',
            _ => null,
        };

    public static bool IsLimit(ReadOnlySpan<char> text)
    {
        foreach (string word in Words)
        {
            if (text.Equals(word, StringComparison.OrdinalIgnoreCase))
            {
                return true;
            }
        }

        return Side(text) is not null;
    }
}

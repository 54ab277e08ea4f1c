namespace Hwls.Validation;

/// <summary>Prints Markdown.</summary>
internal static class Page
{
    public static void Text(string text) => Console.WriteLine($"\n{text}");

    public static void Table(IEnumerable<string> header, IEnumerable<IEnumerable<string>> rows)
    {
        Console.WriteLine($"\n{Row(header)}\n|{string.Concat(header.Select(_ => "---|"))}");
        foreach (var row in rows)
        {
            Console.WriteLine(Row(row));
        }
    }

    public static string Percent(double share) => $"{100 * share:0.0}";

    /// <summary>The least and the greatest, as percentages.</summary>
    public static string Range(IEnumerable<double> shares) =>
        Percent(shares.Min()) == Percent(shares.Max())
            ? Percent(shares.Min())
            : $"{Percent(shares.Min())}–{Percent(shares.Max())}";

    public static string Ratios(IEnumerable<double> ratios) =>
        string.Join('–', new[] { $"{ratios.Min():0.00}", $"{ratios.Max():0.00}" }.Distinct());

    private static string Row(IEnumerable<string> cells) => $"| {string.Join(" | ", cells)} |";
}

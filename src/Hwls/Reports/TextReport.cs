using System.Text;

namespace Hwls.Reports;

/// <summary>A result for a terminal.</summary>
internal static class TextReport
{
    private const int Width = 100;

    public static string Write(Summary summary)
    {
        List<string> lines =
        [
            .. summary.Answers.SelectMany(Wrap),
            .. summary.Answers.Any() ? [WarningCount(summary.Warnings.Count())] : Array.Empty<string>(),
            $"{summary.TitleLabel, -11}{summary.Title}",
            .. summary.Facts().Select(fact => $"{fact.Label, -11}{fact.Value}"),
        ];
        if (summary.Reasons.Any())
        {
            lines.AddRange([
                "",
                "Why this analysis",
                .. summary.Reasons.SelectMany(reason => Wrap($"- {Printable.Text(reason, 2000)}")),
            ]);
        }

        lines.AddRange(
            summary.Results().Concat(summary.Details().Where(section => !section.IsPageOnly)).SelectMany(Lines)
        );
        lines.AddRange(
            summary.Warnings.SelectMany(warning => Wrap($"Warning ({warning.Code}): {warning.Message}").Prepend(""))
        );
        return string.Join('\n', lines) + "\n";
    }

    // The warnings themselves come last, where a terminal leaves them in sight.
    private static string WarningCount(int count) =>
        count switch
        {
            0 => "",
            1 => "Read the warning at the end first.\n",
            _ => $"Read the {count} warnings at the end first.\n",
        };

    private static IEnumerable<string> Lines(Section section)
    {
        string[][] rows = [section.Header, .. section.Rows];
        int[] widths = [.. section.Header.Select((_, column) => rows.Max(row => row[column].Length))];
        string Align(string cell, int column) =>
            column == 0 || section.IsText ? cell.PadRight(widths[column]) : cell.PadLeft(widths[column]);
        var lines = rows.Select(row => ("  " + string.Join("  ", row.Select(Align))).TrimEnd());
        return ["", section.FullTitle, .. lines, .. section.Note is { } note ? Wrap(note) : []];
    }

    private static IEnumerable<string> Wrap(string text)
    {
        var line = new StringBuilder();
        foreach (string word in text.Split(' '))
        {
            if (line.Length > 0 && line.Length + word.Length >= Width)
            {
                yield return line.ToString();
                line.Clear().Append(' ');
            }

            line.Append(line.Length > 0 ? " " : "").Append(word);
        }

        yield return line.ToString();
    }
}

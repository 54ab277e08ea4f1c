using Hwls.Tables;

namespace Hwls.Models;

/// <summary>Reads a column's cells as labels.</summary>
internal sealed class LabelReader(Column column)
{
    private readonly List<string> names = [];
    private readonly List<double> values = [];
    private readonly Dictionary<string, int> byName = [];
    private readonly Dictionary<string, int> byOtherSpelling = [];
    private readonly Dictionary<double, int> byNumber = [];

    // By label: the text that first gave it, if any did.
    private readonly List<string?> firstSpellings = [];
    private (string First, string Second)? merged;

    public Labels Read(int[] rows, List<FitWarning> warnings)
    {
        int[] codes = new int[rows.Length];
        for (int i = 0; i < rows.Length; i++)
        {
            double number = column.Number(rows[i]);
            codes[i] = column.Text(rows[i]) switch
            {
                null => CodeOfNumber(number),
                var text when i > 0 && ReferenceEquals(text, column.Text(rows[i - 1])) => codes[i - 1],
                var text => CodeOfText(text, number),
            };
        }

        if (merged is var (first, second))
        {
            string how =
                Spelling.Unspaced(first) == Spelling.Unspaced(second)
                    ? "differ only in spacing, and so are"
                    : "are the same number, and so";
            warnings.Add(
                new(
                    "labels-merged",
                    $"In column {Phrases.Quote(column.Name)}, {Phrases.Quote(first)} and "
                        + $"{Phrases.Quote(second)} {how} one label. "
                        + "To keep them apart, add a letter to the labels."
                )
            );
        }

        return new(codes, names, values);
    }

    private int CodeOfNumber(double number)
    {
        if (!byNumber.TryGetValue(number, out int code))
        {
            code = double.IsNaN(number) ? -1 : CodeOf(NumberText.Format(number), number);
            byNumber[number] = code;
        }

        return code;
    }

    private int CodeOfText(string text, double number)
    {
        // Most texts are their label's first spelling, and need no entry of their own.
        if (byName.TryGetValue(text, out int code) && firstSpellings[code] == text)
        {
            return code;
        }

        if (byOtherSpelling.TryGetValue(text, out code))
        {
            return code;
        }

        string label = double.IsNaN(number) || KeepsSpelling(text) ? text : NumberText.Format(number);
        code = CodeOf(label == text ? text : label, number);
        string first = firstSpellings[code] ??= text;
        if (first != text)
        {
            merged ??= (first, text);
        }

        if (first != text || Spelling.Unspaced(label) != text)
        {
            byOtherSpelling[text] = code;
        }

        return code;
    }

    private int CodeOf(string label, double value)
    {
        string key = Spelling.Unspaced(label);
        if (!byName.TryAdd(key, names.Count))
        {
            return byName[key];
        }

        names.Add(label);
        values.Add(value);
        firstSpellings.Add(null);
        return names.Count - 1;
    }

    // In a column of numbers they are one label however they are spelt, as in R. Codes such as 007, and long ids, keep
    // their spelling.
    private bool KeepsSpelling(string text)
    {
        bool isCode = text is ['0', >= '0' and <= '9', ..] || text.AsSpan().ContainsAny('e', 'E');
        bool isLongId = text.Length > 15 && !text.AsSpan().ContainsAnyExceptInRange('0', '9');
        return column.LabelsAreLiteral || column.HasWords || isCode || isLongId;
    }
}

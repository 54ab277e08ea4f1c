namespace Hwls.Tables;

/// <summary>
/// The user's own marks for a missing value. One that is a number counts however a cell spells it, and &lt;* and &gt;*
/// stand for any reading beyond a limit.
/// </summary>
internal sealed class MissingMarks
{
    private readonly HashSet<string> texts = new(StringComparer.OrdinalIgnoreCase);
    private readonly HashSet<double> numbers = [];

    public MissingMarks(IEnumerable<string> marks)
    {
        foreach (string mark in marks.Select(mark => mark.Trim()))
        {
            texts.Add(mark);
            if (NumberText.TryParseEither(mark, DecimalMark.Point, out double number))
            {
                numbers.Add(number);
            }
        }
    }

    public bool Has(ReadOnlySpan<char> text) =>
        texts.GetAlternateLookup<ReadOnlySpan<char>>().Contains(text)
        || (LimitText.Side(text) is { } side && texts.Contains($"{side}*"));

    public bool Has(double number) => numbers.Contains(number);
}

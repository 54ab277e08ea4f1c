using Hwls.Core.Execution;
using Hwls.Core.Numerics;

namespace Hwls.Tables;

/// <summary>
/// One column's cells, added in order. A cell is missing, a number, text, or a number whose spelling is kept too.
/// </summary>
internal sealed class Column(string name, ColumnUse use, DecimalMark mark, Resources resources, int expectedRows)
{
    /// <summary>Stands in a cell whose formula has no stored value.</summary>
    public const string Uncalculated = "=(not calculated)";

    private const int BytesPerText = 96;

    // The code of a cell that says it is missing, where an empty one has 0.
    private const int Marked = -1;

    // The same for a reading beyond a limit, and for a number that a workbook shows as a percentage.
    private const int MarkedLimit = -2;
    private const int Percentage = -3;

    private readonly Dictionary<string, int> codeOfText = [];
    private readonly List<string> texts = [];
    private double[] values = [];
    private int[]? codes;
    private int numberLike;
    private int wordCount;
    private long unclaimedBytes;
    private (double Value, int Code, bool IsWord)? repeatable;

    public string Name => name;

    public ColumnUse Use => use;

    public DecimalMark Mark => mark;

    public int Count { get; private set; }

    /// <summary>Its place in the file or the JSON, from 0; null if it was made from others.</summary>
    public int? Position { get; init; }

    public MissingMarks? MissingMarks { get; init; }

    /// <summary>Is told of each new spelling's count, and throws to refuse so many.</summary>
    public Action<int>? RequireSpellings { get; init; }

    /// <summary>Where each cell stands in the file, if that is not the table's row.</summary>
    public Func<int, int>? RowNumber { get; set; }

    public MarkEvidence Evidence { get; } = new(name, mark);

    /// <summary>
    /// Whether labels came as JSON strings or a sheet's text cells, where "1.10" and "1.1" are meant to differ.
    /// </summary>
    public bool LabelsAreLiteral { get; set; }

    public bool HasWords => wordCount > 0;

    public bool HasNumbers => numberLike > 0;

    /// <summary>False only if every cell is a number, so that none need be looked at.</summary>
    public bool MayHaveGaps { get; private set; }

    /// <summary>Every spelling that was kept.</summary>
    public IReadOnlyList<string> Texts => texts;

    public bool HasUncalculated => codeOfText.ContainsKey(Uncalculated);

    /// <summary>Whether it is text with some labels that look like numbers, whose spelling was not kept.</summary>
    public bool LostSpellings => numberLike > 0 && !IsMostlyNumbers && !use.HasFlag(ColumnUse.Labels);

    public bool IsMostlyNumbers => numberLike >= wordCount;

    /// <summary>NaN if the cell is missing or text.</summary>
    public double Number(int row) => values[row];

    /// <summary>The cell's spelling, if it was kept.</summary>
    public string? Text(int row) => codes is not null && codes[row] > 0 ? texts[codes[row] - 1] : null;

    /// <summary>The cell as text; null if it is missing.</summary>
    public string? Spelling(int row) =>
        Text(row) ?? (double.IsNaN(values[row]) ? null : NumberText.Format(values[row]));

    /// <summary>Whether the cell is text that is no number under either decimal mark.</summary>
    public bool IsWord(int row) =>
        double.IsNaN(values[row])
        && Text(row) is { } text and not Uncalculated
        && !NumberText.TryParse(text, mark.Other(), out _);

    public bool IsMissing(int row) => double.IsNaN(values[row]) && (codes is null || codes[row] <= 0);

    /// <summary>Whether it is a reading such as &lt;0.5, even if that marks it as missing.</summary>
    public bool IsLimit(int row) => codes?[row] == MarkedLimit || (Text(row) is { } text && LimitText.IsLimit(text));

    /// <summary>Whether a workbook shows it as a percentage, so that 0.05 reads 5%.</summary>
    public bool IsPercentage(int row) => codes?[row] == Percentage;

    /// <summary>Whether it is missing, and has no mark to say so.</summary>
    public bool IsEmpty(int row) => double.IsNaN(values[row]) && (codes is null || codes[row] == 0);

    /// <summary>
    /// The numbers of the chosen rows, which may repeat. It shares its storage when they are just all of them.
    /// </summary>
    public double[] Numbers(int[] rows) => IsWhole(rows) ? values : Array.ConvertAll(rows, row => values[row]);

    /// <summary>Whether <see cref="Numbers"/> of these rows needs no copy.</summary>
    public bool IsWhole(int[] rows) => rows.Length == values.Length && Kernels.AreInOrder(rows);

    public void AddNumber(double value, bool isPercentage = false)
    {
        if (MissingMarks?.Has(value) == true)
        {
            Append(double.NaN, Marked);
            return;
        }

        numberLike++;
        Append(value, isPercentage ? Percentage : 0);
    }

    /// <summary>Adds cells for the caller to fill with finite numbers, none of which is a mark for missing.</summary>
    public Span<double> AddNumbers(int count)
    {
        numberLike += count;
        return Extend(count);
    }

    /// <summary>Adds the last cell again so many times.</summary>
    public void RepeatLast(int times)
    {
        int last = Count - 1;
        if (IsWord(last))
        {
            wordCount += times;
        }
        else if (!IsMissing(last) && Text(last) != Uncalculated)
        {
            numberLike += times;
        }

        Extend(times).Fill(values[last]);
        codes?.AsSpan(last + 1, times).Fill(codes[last]);
    }

    /// <summary>Adds a cell of another column. <see cref="Recount"/> must follow.</summary>
    public void AddCell(Column source, int row) =>
        Append(source.values[row], source.Text(row) is { } text ? Intern(text) : source.codes?[row] ?? 0);

    public void CopyCell(int from, int to)
    {
        values[to] = values[from];
        codes?[to] = codes[from];
    }

    /// <summary>Judges the column by these rows alone, which are in order.</summary>
    public void Recount(int[] rows)
    {
        Evidence.LeaveOutAllBut(rows);
        numberLike = 0;
        wordCount = 0;
        foreach (int row in rows)
        {
            if (double.IsNaN(values[row]))
            {
                CountText(row, Text(row));
                continue;
            }

            numberLike++;
            if (Evidence.Needs(mark) is { IsLeftOut: true } && !double.IsInteger(values[row]))
            {
                Evidence.Require(mark, row, NumberText.Format(values[row]).Replace('.', mark.Symbol()));
            }
        }
    }

    public void AddMissing() => Append(double.NaN, 0);

    public void PadTo(int rows)
    {
        while (Count < rows)
        {
            AddMissing();
        }
    }

    /// <summary>
    /// Ends a block of rows: one value repeats down it, and a column that it left out is missing there.
    /// </summary>
    public void CompleteBlock(int start, int end)
    {
        Count = Math.Min(Count, end);
        PadTo(Count > start ? 0 : end);
        while (Count < end)
        {
            Append(values[Count - 1], codes?[Count - 1] ?? 0);
        }
    }

    public void AddText(ReadOnlySpan<char> text)
    {
        text = text.Trim();

        // A group's rows mostly stand together, and its label need be judged only once.
        if (repeatable is { } above && text.SequenceEqual(texts[above.Code - 1]))
        {
            wordCount += above.IsWord ? 1 : 0;
            numberLike += above.IsWord ? 0 : 1;
            Append(above.Value, above.Code);
            return;
        }

        bool isNumber = NumberText.TryParse(text, mark, out double value);
        if (MissingMarks is { } marks && (marks.Has(text) || (isNumber && marks.Has(value))))
        {
            Append(double.NaN, CodeOfMark(text));
        }
        else if (isNumber)
        {
            Evidence.Observe(Count, text);
            numberLike++;
            int code = use.HasFlag(ColumnUse.Labels) ? Intern(text) : 0;
            repeatable = code > 0 ? (value, code, IsWord: false) : null;
            Append(value, code);
        }
        else if (NumberText.IsMissing(text))
        {
            Append(double.NaN, CodeOfMark(text));
        }
        else
        {
            int words = wordCount;
            CountText(Count, text);
            int code = Intern(text);
            repeatable = wordCount > words ? (double.NaN, code, IsWord: true) : null;
            Append(double.NaN, code);
        }
    }

    private static int CodeOfMark(ReadOnlySpan<char> text) =>
        text switch
        {
            [] => 0,
            _ when LimitText.IsLimit(text) => MarkedLimit,
            _ => Marked,
        };

    private void CountText(int row, ReadOnlySpan<char> text)
    {
        if (NumberText.TryParse(text, mark.Other(), out _))
        {
            Evidence.Require(mark.Other(), row, text);
            numberLike++;
        }
        else if (text is not ("" or Uncalculated))
        {
            wordCount++;
        }
    }

    private int Intern(ReadOnlySpan<char> text)
    {
        if (!codeOfText.GetAlternateLookup<ReadOnlySpan<char>>().TryGetValue(text, out int code))
        {
            unclaimedBytes += BytesPerText + (2L * text.Length);
            if (unclaimedBytes > 1 << 20)
            {
                resources.Claim(unclaimedBytes);
                unclaimedBytes = 0;
            }

            texts.Add(text.ToString());
            code = texts.Count;
            RequireSpellings?.Invoke(code);
            codeOfText[texts[^1]] = code;
        }

        return code;
    }

    private void Append(double value, int code)
    {
        if (Count == values.Length)
        {
            Grow(Count + 1L);
        }

        if (code != 0 || codes is not null)
        {
            (codes ??= NewCodes())[Count] = code;
        }

        MayHaveGaps |= double.IsNaN(value);
        values[Count++] = value;
    }

    private int[] NewCodes()
    {
        resources.Claim(sizeof(int) * (long)values.Length);
        return new int[values.Length];
    }

    private Span<double> Extend(int count)
    {
        if (count > values.Length - Count)
        {
            Grow((long)Count + count);
        }

        Count += count;
        return values.AsSpan(Count - count, count);
    }

    private void Grow(long least)
    {
        Cancellation.Check();
        resources.Limits.RequireRows(least);
        int capacity = (int)Math.Min(resources.Limits.Rows, Math.Max(Math.Max(expectedRows, least), 2L * Count));
        resources.Claim((sizeof(double) + (codes is null ? 0 : sizeof(int))) * (long)(capacity - values.Length));
        double[] larger = LargeArrays.Uncleared<double>(capacity);
        values.CopyTo(larger, 0);
        values = larger;
        if (codes is not null)
        {
            Array.Resize(ref codes, capacity);
        }
    }
}

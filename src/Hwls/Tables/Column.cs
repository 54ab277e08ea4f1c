using Hwls.Core.Execution;

namespace Hwls.Tables;

/// <summary>A cell that shows something about how a column writes numbers.</summary>
internal sealed record Witness(string Column, int Row, string Text);

/// <summary>
/// One column's cells, added in order. A cell is missing, a number, text, or a number whose spelling is kept too.
/// </summary>
internal sealed class Column(string name, ColumnUse use, DecimalMark mark, Resources resources, int expectedRows)
{
    private const int BytesPerText = 96;

    private readonly Dictionary<string, int> codeOfText = [];
    private readonly List<string> texts = [];
    private readonly Witness?[] needsMark = new Witness?[2];
    private double[] values = [];
    private int[]? codes;
    private int numberLike;
    private int wordCount;
    private long unclaimedBytes;

    public string Name => name;

    public ColumnUse Use => use;

    public DecimalMark Mark => mark;

    public int Count { get; private set; }

    /// <summary>The first cell that is a different number under each decimal mark, such as 1,234.</summary>
    public Witness? Ambiguous { get; private set; }

    /// <summary>Whether some number was written with no mark at all.</summary>
    public bool HasPlainIntegers { get; private set; }

    /// <summary>
    /// Whether labels came as JSON strings or a sheet's text cells, where "1.10" and "1.1" are meant to differ.
    /// </summary>
    public bool LabelsAreLiteral { get; set; }

    public bool HasWords => wordCount > 0;

    /// <summary>Whether it is text with some labels that look like numbers, whose spelling was not kept.</summary>
    public bool LostSpellings => numberLike > 0 && !IsMostlyNumbers && !use.HasFlag(ColumnUse.Labels);

    public bool IsMostlyNumbers => numberLike >= wordCount;

    /// <summary>The first cell that is a number under this mark only.</summary>
    public Witness? Needs(DecimalMark candidate) => needsMark[(int)candidate];

    /// <summary>NaN if the cell is missing or text.</summary>
    public double Number(int row) => values[row];

    /// <summary>The cell's spelling, if it was kept.</summary>
    public string? Text(int row) => codes is not null && codes[row] > 0 ? texts[codes[row] - 1] : null;

    public bool IsMissing(int row) => double.IsNaN(values[row]) && (codes is null || codes[row] == 0);

    /// <summary>
    /// The numbers of the chosen rows, which may repeat. It shares its storage when they are just all of them.
    /// </summary>
    public double[] Numbers(int[] rows) =>
        rows.Length == values.Length && AreInOrder(rows) ? values : Array.ConvertAll(rows, row => values[row]);

    public void AddNumber(double value)
    {
        numberLike++;
        Append(value, 0);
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
        if (NumberText.TryParse(text, mark, out double value))
        {
            if (needsMark[(int)mark] is null)
            {
                Observe(text);
            }

            numberLike++;
            Append(value, use.HasFlag(ColumnUse.Labels) ? Intern(text) : 0);
        }
        else if (NumberText.IsMissing(text))
        {
            AddMissing();
        }
        else
        {
            if (NumberText.TryParse(text, mark.Other(), out _))
            {
                needsMark[(int)mark.Other()] ??= new(name, Count, text.ToString());
                numberLike++;
            }
            else
            {
                wordCount++;
            }

            Append(double.NaN, Intern(text));
        }
    }

    private static bool AreInOrder(int[] rows)
    {
        int row = 0;
        while (row < rows.Length && rows[row] == row)
        {
            row++;
        }

        return row == rows.Length;
    }

    private void Observe(ReadOnlySpan<char> number)
    {
        if (!number.ContainsAny('.', ','))
        {
            HasPlainIntegers = true;
        }
        else if (NumberText.TryParse(number, mark.Other(), out _))
        {
            Ambiguous ??= new(name, Count, number.ToString());
        }
        else
        {
            needsMark[(int)mark] = new(name, Count, number.ToString());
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
            codeOfText[texts[^1]] = code;
        }

        return code;
    }

    private void Append(double value, int code)
    {
        if (Count == values.Length)
        {
            Grow();
        }

        if (code != 0 || codes is not null)
        {
            (codes ??= new int[values.Length])[Count] = code;
        }

        values[Count++] = value;
    }

    private void Grow()
    {
        Cancellation.Check();
        resources.Limits.RequireRows(Count + 1L);
        int capacity = (int)Math.Min(resources.Limits.Rows, Math.Max(Math.Max(expectedRows, 1), 2L * Count));
        resources.Claim((sizeof(double) + sizeof(int)) * (long)(capacity - Count));
        Array.Resize(ref values, capacity);
        if (codes is not null)
        {
            Array.Resize(ref codes, capacity);
        }
    }
}

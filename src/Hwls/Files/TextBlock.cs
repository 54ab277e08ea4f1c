using System.Buffers;
using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Hwls.Tables;

namespace Hwls.Files;

/// <summary>The cells that are expected to hold numbers, and their decimal mark.</summary>
internal sealed record NumericCells(int[] Cells, DecimalMark Mark);

/// <summary>Whole lines of UTF-8, split into cells, with their plain numbers read. Any thread may fill it.</summary>
internal sealed class TextBlock
{
    private static readonly SearchValues<byte> NeedingCare = SearchValues.Create("\"\r"u8);

    // Where each cell ends, after a -1. A line's last cell ends at its line feed.
    private int[] ends = [];

    // Each line's first cell, and after them the number of cells.
    private int[] firstCells = [];
    private double[] numbers = [];

    public ArraySegment<byte> Text { get; private set; }

    public int LineCount { get; private set; }

    /// <summary>False if a quoted cell holds a delimiter or a line end, or a carriage return stands alone.</summary>
    public bool IsSimple { get; private set; }

    public int CellCount(int line) => firstCells[line + 1] - firstCells[line];

    public ReadOnlySpan<byte> Cell(int line, int cell) => CellAt(firstCells[line] + cell);

    /// <summary>NaN unless the cell was expected to be a number, and is a plain one.</summary>
    public double Number(int line, int cell) => numbers[firstCells[line] + cell];

    /// <summary>It reuses the buffers of an earlier block.</summary>
    public TextBlock Fill(ArraySegment<byte> text, byte delimiter, NumericCells? numeric)
    {
        Text = text;
        int lineFeeds = text.AsSpan().Count((byte)'\n');
        int mostCells = lineFeeds + text.AsSpan().Count(delimiter) + 1;
        Reserve(ref ends, mostCells + 1);
        Reserve(ref numbers, mostCells);
        Reserve(ref firstCells, lineFeeds + 2);
        Split(delimiter);
        IsSimple = !text.AsSpan().ContainsAny(NeedingCare) || SplitsRightly();
        numbers.AsSpan(0, mostCells).Fill(double.NaN);
        if (numeric is not null)
        {
            ReadNumbers(numeric);
        }

        return this;
    }

    private static void Reserve<T>(ref T[] array, int length) =>
        array = array.Length >= length ? array : new T[length + (length / 8)];

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private ReadOnlySpan<byte> CellAt(int index) => Text.AsSpan(ends[index] + 1, ends[index + 1] - ends[index] - 1);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Split(byte delimiter)
    {
        ReadOnlySpan<byte> text = Text;
        Span<byte> tail = stackalloc byte[Vector128<byte>.Count];
        int cells = 0;
        int lines = 0;
        ends[0] = -1;
        for (int start = 0; start < text.Length; start += tail.Length)
        {
            scoped var next = text[start..];
            if (next.Length < tail.Length)
            {
                next.CopyTo(tail);
                next = tail;
            }

            var bytes = Vector128.Create(next);
            uint lineFeeds = Vector128.Equals(bytes, Vector128.Create((byte)'\n')).ExtractMostSignificantBits();
            uint found = lineFeeds | Vector128.Equals(bytes, Vector128.Create(delimiter)).ExtractMostSignificantBits();
            for (; found != 0; found &= found - 1)
            {
                int place = BitOperations.TrailingZeroCount(found);
                ends[++cells] = start + place;
                firstCells[lines + 1] = cells;
                lines += (int)(lineFeeds >> place & 1);
            }
        }

        if (text is not [.., (byte)'\n'])
        {
            ends[++cells] = text.Length;
            firstCells[++lines] = cells;
        }

        LineCount = lines;
    }

    private bool SplitsRightly()
    {
        ReadOnlySpan<byte> text = Text;
        bool paired = text.Count((byte)'\r') == text.Count("\r\n"u8);
        int cells = text.Contains((byte)'"') ? firstCells[LineCount] : 0;
        for (int index = 0; paired && index < cells; index++)
        {
            paired = CellAt(index).Count((byte)'"') % 2 == 0;
        }

        return paired;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void ReadNumbers(NumericCells numeric)
    {
        byte mark = (byte)numeric.Mark.Symbol();
        for (int line = 0; line < LineCount; line++)
        {
            int first = firstCells[line];
            int count = firstCells[line + 1] - first;
            foreach (int cell in numeric.Cells)
            {
                var text = cell < count ? CellAt(first + cell) : [];
                if (NumberText.TryParsePlain(text is [.. var bare, (byte)'\r'] ? bare : text, mark, out double value))
                {
                    numbers[first + cell] = value;
                }
            }
        }
    }
}

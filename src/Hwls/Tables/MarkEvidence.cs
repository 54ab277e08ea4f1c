namespace Hwls.Tables;

/// <summary>A cell that shows something about how a column writes numbers.</summary>
internal sealed record Witness(string Column, int Row, string Text)
{
    /// <summary>Whether its row takes no part, so that it counts only where no other cell speaks against it.</summary>
    public bool IsLeftOut { get; init; }
}

/// <summary>What one column's cells show of the decimal mark.</summary>
/// <param name="mark">The one under which they are being read.</param>
internal sealed class MarkEvidence(string column, DecimalMark mark)
{
    private readonly Witness?[] needsMark = new Witness?[2];

    /// <summary>The first cell that is a different number under each decimal mark, such as 1,234.</summary>
    public Witness? Ambiguous { get; private set; }

    /// <summary>Whether some number was written with no mark at all.</summary>
    public bool HasPlainIntegers { get; private set; }

    /// <summary>Whether some cell needs the mark under which they are read, so that later ones add nothing.</summary>
    public bool IsSettled => needsMark[(int)mark] is not null;

    /// <summary>The first cell that is a number under this mark only.</summary>
    public Witness? Needs(DecimalMark candidate) => needsMark[(int)candidate];

    /// <summary>Takes in a cell that is a number under the mark.</summary>
    public void Observe(int row, ReadOnlySpan<char> number)
    {
        if (IsSettled)
        {
            return;
        }

        if (!number.ContainsAny('.', ','))
        {
            HasPlainIntegers = true;
        }
        else if (NumberText.TryParse(number, mark.Other(), out _))
        {
            Ambiguous ??= new(column, row, number.ToString());
        }
        else
        {
            needsMark[(int)mark] = new(column, row, number.ToString());
        }
    }

    /// <summary>Takes in a cell that is a number under one mark only.</summary>
    public void Require(DecimalMark needed, int row, ReadOnlySpan<char> number)
    {
        if (needsMark[(int)needed] is null or { IsLeftOut: true })
        {
            needsMark[(int)needed] = new(column, row, number.ToString());
        }
    }

    public void LeaveOutAllBut(int[] rows)
    {
        foreach (var (index, witness) in needsMark.Index().ToArray())
        {
            if (witness is not null && Array.BinarySearch(rows, witness.Row) < 0)
            {
                needsMark[index] = witness with { IsLeftOut = true };
            }
        }
    }

    /// <summary>Adds that of a column whose cells have moved here.</summary>
    public void Take(MarkEvidence other, Func<int, int> newRow)
    {
        Witness? Moved(Witness? witness) => witness is null ? null : witness with { Row = newRow(witness.Row) };

        HasPlainIntegers |= other.HasPlainIntegers;
        Ambiguous ??= Moved(other.Ambiguous);
        needsMark[0] ??= Moved(other.needsMark[0]);
        needsMark[1] ??= Moved(other.needsMark[1]);
    }
}

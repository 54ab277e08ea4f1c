namespace Hwls.Core.Models;

/// <summary>Finds the rows that agree in everything that a mean reads.</summary>
internal static class AlikeRows
{
    /// <summary>By row, the first that has the same values; empty if too many differ.</summary>
    public static int[] Find(int rowCount, double[][] columns, int mostDistinct = int.MaxValue)
    {
        var firsts = new Dictionary<int, int>(EqualityComparer<int>.Create(Agree, Hash));
        int[] alike = new int[rowCount];
        for (int row = 0; row < rowCount; row++)
        {
            alike[row] = firsts.TryAdd(row, row) ? row : firsts[row];
            if (firsts.Count > mostDistinct)
            {
                return [];
            }
        }

        return alike;

        // By their bits, since a curve may tell 0 from −0.
        long Bits(double[] column, int row) => BitConverter.DoubleToInt64Bits(column[row]);

        bool Agree(int first, int second)
        {
            foreach (double[] column in columns)
            {
                if (Bits(column, first) != Bits(column, second))
                {
                    return false;
                }
            }

            return true;
        }

        int Hash(int row)
        {
            HashCode hash = default;
            foreach (double[] column in columns)
            {
                hash.Add(Bits(column, row));
            }

            return hash.ToHashCode();
        }
    }
}

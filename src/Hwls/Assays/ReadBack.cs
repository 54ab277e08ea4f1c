namespace Hwls.Assays;

/// <summary>A standard or a control, read off the fit.</summary>
/// <param name="Row">In the table.</param>
/// <param name="Number">What the user calls that row.</param>
/// <param name="Value">NaN if the curve does not reach its response just once, or if it is lost.</param>
internal sealed record ReadBack(int Row, int Number, double Level, double Value)
{
    /// <summary>Whether it was left out, or has no reading. It then counts as a miss.</summary>
    public bool IsLost { get; init; }

    /// <summary>As a share of its level.</summary>
    public double Miss => double.IsNaN(Value) ? double.PositiveInfinity : Math.Abs((Value / Level) - 1);

    /// <summary>By rising level.</summary>
    /// <param name="passed">Gives a level's verdict, if it has one.</param>
    public static StandardResponse[] ByLevel(
        IEnumerable<ReadBack> rows,
        Func<IEnumerable<ReadBack>, bool>? passed = null
    ) =>
        [
            .. from row in rows
            group row by row.Level into level
            orderby level.Key
            let read = level.Where(row => !row.IsLost).ToArray()
            let values = Array.ConvertAll(read, row => row.Value)
            let mean = values.Sum() / values.Length
            select new StandardResponse
            {
                Level = level.Key,
                Size = values.Length,
                BackCalculated = mean,
                Recovery = level.Key == 0 ? double.NaN : mean / level.Key,
                Cv = level.Key == 0 ? double.NaN : Standards.Cv(values),
                Values = values,
                Rows = [.. read.Select(row => row.Number)],
                Passed = passed?.Invoke(level),
            },
        ];
}

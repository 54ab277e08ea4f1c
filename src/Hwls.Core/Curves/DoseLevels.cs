using Hwls.Core.Numerics;

namespace Hwls.Core.Curves;

/// <summary>One row, or the weighted means of several.</summary>
internal readonly record struct DosePoint(double Dose, double Response, double Weight);

/// <summary>Rows reduced to a few means by rising dose, which is all that a start needs. No dose is negative.</summary>
internal sealed class DoseLevels
{
    private const int MostLevels = 64;

    public DoseLevels(DosePoint[] rows)
    {
        RowCount = rows.Length;
        var distinct = rows.GroupBy(row => row.Dose).OrderBy(level => level.Key).ToArray();
        Count = distinct.Length;
        double[] doses = Array.ConvertAll(distinct, level => level.Key);
        double[] positive = Array.FindAll(doses, dose => dose > 0) is [_, ..] some ? some : [1];
        LeastPositive = positive[0];
        Highest = positive[^1];
        FirstStep = doses is [var first, var second, ..] ? second - first : Highest;
        double[] steps = [.. positive.Zip(positive.Skip(1), (low, high) => Math.Log(high / low))];
        UsualLogStep = steps.Length > 0 ? OrderStatistics.Median(steps) : 1;
        Points =
        [
            .. distinct
                .Chunk((Count + MostLevels - 1) / MostLevels)
                .Select(near => Mean(near.SelectMany(level => level))),
        ];
        Overall = Mean(Points).Response;
        TotalSquares = rows.Sum(row => row.Weight * Math.Pow(row.Response - Overall, 2));
        SquaresWithin = Math.Max(0, TotalSquares - Points.Sum(at => at.Weight * Math.Pow(at.Response - Overall, 2)));
    }

    public DosePoint[] Points { get; }

    public int RowCount { get; }

    /// <summary>Of different doses.</summary>
    public int Count { get; }

    public double LeastPositive { get; }

    public double Highest { get; }

    /// <summary>From the lowest dose to the next.</summary>
    public double FirstStep { get; }

    /// <summary>The median log of the ratio of neighbouring doses.</summary>
    public double UsualLogStep { get; }

    /// <summary>The mean response.</summary>
    public double Overall { get; }

    /// <summary>About that mean.</summary>
    public double TotalSquares { get; }

    /// <summary>About the points' own means.</summary>
    public double SquaresWithin { get; }

    /// <summary>Whether the levels' means differ by more than the scatter about them explains.</summary>
    public bool Differ(double pValue)
    {
        int between = Points.Length - 1;
        int within = RowCount - Points.Length;
        double statistic = (TotalSquares - SquaresWithin) / between / (SquaresWithin / within);
        return between > 0 && within > 0 && Tails.UpperF(statistic, between, within) < pValue;
    }

    private static DosePoint Mean(IEnumerable<DosePoint> rows)
    {
        double weight = 0;
        double dose = 0;
        double response = 0;
        foreach (var row in rows)
        {
            weight += row.Weight;
            dose += row.Weight * row.Dose;
            response += row.Weight * row.Response;
        }

        return new(dose / weight, response / weight, weight);
    }
}

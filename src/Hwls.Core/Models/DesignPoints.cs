using Hwls.Core.Numerics;

namespace Hwls.Core.Models;

/// <summary>A data set's rows, gathered by the point of the curve that they share, so each is evaluated once.</summary>
internal sealed class DesignPoints
{
    private readonly int[] sourceRows;
    private readonly int[] rows;
    private readonly Partition points;

    public DesignPoints(DataSet data)
    {
        sourceRows = data.SourceRows;
        rows = [.. Enumerable.Range(0, data.RowCount)];
        if (data.Source.Nonlinear is not { FirstAlike: [_, ..] firstAlike })
        {
            points = Partition.Singletons(rows.Length);
            return;
        }

        var alike = rows.ToLookup(row => firstAlike[sourceRows[row]]);
        points = Partition.OfSizes(alike.Select(point => point.Count()));
        rows = [.. alike.SelectMany(point => point)];
    }

    public int Count => points.Count;

    /// <summary>The source's row at which the point is evaluated.</summary>
    public int SourceRow(int point) => sourceRows[rows[points.Start(point)]];

    public ReadOnlySpan<int> Rows(int point) => rows.AsSpan(points.Range(point));
}

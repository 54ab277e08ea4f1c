using Hwls.Core.Fitting;
using Hwls.Core.Numerics;
using Hwls.Models;

namespace Hwls.Analyses;

/// <summary>A fit's rows, and those of them that the figures show.</summary>
internal sealed class PlottedRows
{
    private const int MostPoints = 600;
    private const int MostExtreme = 20;

    // A plate of 384 wells.
    private const int MostNamed = 400;

    private readonly RowValues values;
    private readonly Func<int, string> labelOf;

    public PlottedRows(FittedModel fit, Frame frame)
    {
        values = RowValues.Of(fit);
        labelOf = row => FitSubject.Label(frame.Table, frame.TableRow(fit.Data.SourceRows[row]));
        int[] rows = fit.Data.Source.IsSummarised
            ? KeepMeans(fit.Data, frame)
            : [.. Enumerable.Range(0, fit.Data.RowCount)];
        Standardised = new double[values.Residuals.Length];
        for (int row = 0; !fit.IsPerfect && row < Standardised.Length; row++)
        {
            Standardised[row] = values.Residuals[row] * Math.Sqrt(values.Weights[row]);
        }

        Rows = rows;
        Shown = Thin();
    }

    public required OmittedPoints Omitted { get; init; }

    public double[] Fitted => values.Fitted;

    /// <summary>Each residual times the root of its weight.</summary>
    public double[] Standardised { get; }

    /// <summary>Every row, or one for each summary.</summary>
    public int[] Rows { get; }

    public int[] Shown { get; }

    /// <summary>A sentence for the end of a caption, if rows are left out.</summary>
    public string Note =>
        Shown.Length < Rows.Length
            ? $" {Shown.Length} of the {Phrases.Count(Rows.Length)} rows are shown, " + "the most extreme among them."
            : "";

    /// <summary>At most so many indices, evenly spread from the first to the last.</summary>
    public static IEnumerable<int> Evenly(int count, int most) =>
        count <= most
            ? Enumerable.Range(0, count)
            : Enumerable.Range(0, most).Select(i => (int)((long)i * (count - 1) / (most - 1)));

    /// <summary>Tells a figure which row each of its points is, if they are few enough to tell apart.</summary>
    public Plot Name(Plot plot, IEnumerable<(int Row, double X, double Y)> points) =>
        Rows.Length > MostNamed
            ? plot
            : plot with
            {
                Rows = [.. points.Select(point => new RowPoint(point.X, point.Y, labelOf(point.Row)))],
            };

    /// <summary>The same where each row stands at its response.</summary>
    public Plot Name(Plot plot, Func<int, double> placeOf) =>
        Name(plot, Shown.Select(row => (row, placeOf(row), Observed(row))));

    public double Observed(int row) => values.Fitted[row] + values.Residuals[row];

    // Every so-manyth row could fall in step with the design, so the sample is random, with a fixed seed.
    private int[] Thin()
    {
        if (Rows.Length <= MostPoints)
        {
            return Rows;
        }

        var random = new RandomStream(0, 0);
        var extreme = Rows.OrderByDescending(row => Math.Abs(Standardised[row])).Take(MostExtreme);
        var sample = Enumerable.Range(0, MostPoints - MostExtreme).Select(_ => Rows[random.NextIndex(Rows.Length)]);
        return [.. extreme.Union(sample)];
    }

    // The readings behind a summary are made up, so the first of them is given their mean, and stands for all.
    private int[] KeepMeans(DataSet data, Frame frame)
    {
        List<int> firsts = [];
        foreach (
            var readings in Enumerable.Range(0, data.RowCount).GroupBy(row => frame.TableRow(data.SourceRows[row]))
        )
        {
            firsts.Add(readings.First());
            values.Residuals[firsts[^1]] = readings.Average(row => values.Residuals[row]);
            values.Weights[firsts[^1]] = readings.Sum(row => values.Weights[row]);
        }

        return [.. firsts];
    }
}

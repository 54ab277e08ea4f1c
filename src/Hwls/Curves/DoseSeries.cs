using Hwls.Core.Estimators.VarianceFunctions;
using Hwls.Core.Fitting;
using Hwls.Core.Numerics;
using Hwls.Models;

namespace Hwls.Curves;

/// <summary>The rows at one dose of one curve, weighted by a variance function of the replicates' scatter.</summary>
/// <param name="Row">One of them, in the frame.</param>
/// <param name="Weight">Of their mean.</param>
/// <param name="Squares">About their mean.</param>
internal sealed record Replicates(
    int Row,
    double Dose,
    int Size,
    double Weight,
    double Mean,
    double Squares,
    double Fitted
);

/// <summary>The rows that share all of a named curve's coefficients, by rising dose.</summary>
/// <param name="Name">Its labels under 'vary', after a space; or empty.</param>
internal sealed record DoseSeries(string Name, Replicates[] Levels)
{
    private const int MostRows = 100_000;

    /// <summary>None for so many rows that sorting them would slow the fit.</summary>
    public static DoseSeries[] Of(CurveMean curve, Frame frame, FittedModel fit)
    {
        var data = fit.Data;
        if (curve.Form is null || data.RowCount > MostRows || fit.IsPerfect)
        {
            return [];
        }

        double[] doses = curve.Doses(frame);
        double[] means = [.. fit.Means];

        var factors = curve
            .Layout.Factors.OfType<Factor>()
            .Select(each => (each.Levels, Of: each.LevelsOf(frame)))
            .ToArray();
        DoseSeries[] all =
        [
            .. from row in Enumerable.Range(0, data.RowCount)
            group row by NameAt(data.SourceRows[row]) into series
            orderby series.Key
            let levels = series.GroupBy(row => doses[data.SourceRows[row]]).OrderBy(level => level.Key)
            select new DoseSeries(series.Key, [.. levels.Select(level => Join(level.Key, [.. level]))]),
        ];
        return Reweighted(all);

        string NameAt(int row)
        {
            var labels = factors.Select(each => each.Levels[each.Of[row]]).Distinct();
            return factors is [] ? "" : $" of {Core.Phrases.Quote(string.Join(", ", labels))}";
        }

        double Weight(int row) => data.RootWeight(row) * data.RootWeight(row);

        double Reading(int row) => data.Source.Response[data.SourceRows[row]];

        Replicates Join(double dose, int[] rows)
        {
            double weight = rows.Sum(Weight);
            double mean = rows.Sum(row => Weight(row) * Reading(row)) / weight;
            double squares = rows.Sum(row => Weight(row) * Math.Pow(Reading(row) - mean, 2));
            return new(data.SourceRows[rows[0]], dose, rows.Length, weight, mean, squares, means[rows[0]]);
        }
    }

    // The fit's own weights would not do: they take a dose that the curve misses for a noisy one.
    private static DoseSeries[] Reweighted(DoseSeries[] all)
    {
        Replicates[] replicated = [.. all.SelectMany(series => series.Levels).Where(level => level.Size > 1)];
        if (!Array.Exists(replicated, level => level.Squares > 0))
        {
            return all;
        }

        double[] means = [.. all.SelectMany(series => series.Levels, (_, level) => level.Mean)];
        var functions = new CandidateFunctions(means, CandidateFunctions.Rises(means));
        int df = replicated.Sum(level => level.Size - 1);
        double[] deviances = Array.ConvertAll(functions.All, Deviance);
        double least = deviances.Min();
        double[] shares = Array.ConvertAll(deviances, deviance => Math.Exp((least - deviance) / 2));
        return Array.ConvertAll(all, series => series with { Levels = Array.ConvertAll(series.Levels, Weighted) });

        double LogVariance(CandidateFunction function, Replicates level) =>
            2 * function.Power * functions.LogBase(function, level.Mean);

        double Deviance(CandidateFunction function) =>
            replicated.Sum(level => (level.Size - 1) * LogVariance(function, level))
            + (df * Math.Log(replicated.Sum(level => level.Squares / Math.Exp(LogVariance(function, level)))))
            - (2 * Math.Log(function.Prior));

        Replicates Weighted(Replicates level)
        {
            double[] logs = Array.ConvertAll(functions.All, function => LogVariance(function, level));
            double variance = Math.Exp(Kernels.Dot(shares, logs) / Kernels.Sum(shares));
            return level with { Weight = level.Weight / variance, Squares = level.Squares / variance };
        }
    }
}

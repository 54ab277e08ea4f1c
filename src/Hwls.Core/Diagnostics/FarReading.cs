using Hwls.Core.Estimators.VarianceFunctions;
using Hwls.Core.Fitting;
using Hwls.Core.Numerics;

namespace Hwls.Core.Diagnostics;

/// <summary>
/// A row that the other rows cannot explain under any variance function that suits them. The fit's own weights would
/// not do, since they bend to hold such a row.
/// </summary>
/// <param name="Row">In the data set's order.</param>
/// <param name="StandardDeviations">From the other rows' fit, in its prediction errors.</param>
internal sealed record FarReading(int Row, double StandardDeviations)
{
    private const int MostRows = 2000;
    private const int MostCoefficients = 30;

    // Fewer than five other residuals often agree closely by luck.
    private const int FewestDf = 6;

    // Real errors have long tails, so a small p alone would name too many.
    private const double LeastDeviations = 8;

    /// <summary>The furthest such row, if there is one.</summary>
    public static FarReading? Find(FittedModel fit)
    {
        var data = fit.Data;
        if (
            data is not { RowCount: <= MostRows, CoefficientCount: <= MostCoefficients, ResidualDf: >= FewestDf }
            || data.Source is not { Effects: null, HasKnownErrors: false, IsSummarised: false }
            || fit.Problem.IsPerfectFit
        )
        {
            return null;
        }

        double[] levels = [.. fit.Problem.Means()];
        var functions = new CandidateFunctions(levels, CandidateFunctions.Rises(levels));
        double grid = Resolution.Of(data.Source.Response);
        Deletion[][] trials =
        [
            .. from function in functions.All
            where function is { Power: 0 or 1, AddsSquares: false }
            let logs = Array.ConvertAll(levels, level => function.Power * functions.LogBase(function, level))
            select DeleteEach(fit, logs, function.Prior, grid),
        ];
        return Enumerable
            .Range(0, data.RowCount)
            .Where(row => Array.Exists(trials, trial => trial[row].StandardDeviations > LeastDeviations))
            .Select(row => Judge(row, Array.ConvertAll(trials, trial => trial[row]), data))
            .MaxBy(found => found?.StandardDeviations ?? 0);
    }

    // The chance of such a residual is averaged over the functions, each by the other rows' restricted likelihood.
    private static FarReading? Judge(int row, Deletion[] trials, DataSet data)
    {
        var best = trials.MinBy(trial => trial.Deviance);
        double[] shares = Array.ConvertAll(trials, trial => Math.Exp((best.Deviance - trial.Deviance) / 2));
        double[] tails = Array.ConvertAll(trials, trial =>
            Tails.TwoSidedT(trial.StandardDeviations, data.ResidualDf - 1)
        );
        double chance = data.RowCount * Kernels.Dot(shares, tails) / Kernels.Sum(shares);
        return best.StandardDeviations > LeastDeviations && chance < FitDiagnostics.Alarm
            ? new(row, best.StandardDeviations)
            : null;
    }

    /// <param name="logs">log g by row.</param>
    private static Deletion[] DeleteEach(FittedModel fit, double[] logs, double prior, double grid)
    {
        var data = fit.Data;
        var rows = fit.Problem.Design.Factored.Rows.Copy();
        double[] scales = Array.ConvertAll(logs, log => Math.Exp(-log));
        double[] residuals = [.. fit.Problem.Residuals()];
        rows.ScaleRows(scales);
        Kernels.Multiply(residuals, residuals, scales);
        double common = 2 * (Kernels.Sum(logs) - Math.Log(prior) + rows.Orthonormalise());
        double[] projection = new double[rows.Columns];
        rows.ApplyTransposed(residuals, projection);
        rows.AddApplied(projection, -1, residuals);

        double[] leverages = new double[rows.Rows];
        rows.SquaredRowNorms(leverages);
        double squares = Kernels.SumOfSquares(residuals);
        int df = data.ResidualDf - 1;

        return [.. Enumerable.Range(0, rows.Rows).Select(Delete)];

        Deletion Delete(int row)
        {
            double kept = Math.Max(1 - leverages[row], 1e-12);
            double own = residuals[row] * residuals[row] / kept;
            double others = Math.Max(squares - own, 1e-12 * squares);

            // A reading one step from rows that fit exactly is not far.
            double step = grid * data.RootWeight(row) * scales[row];
            double variance = Math.Max(others / df, step * step / 4);
            return new(Math.Sqrt(own / variance), common + (df * Math.Log(others)) - (2 * logs[row]) + Math.Log(kept));
        }
    }

    /// <summary>One row left out, under one function.</summary>
    private readonly record struct Deletion(double StandardDeviations, double Deviance);
}

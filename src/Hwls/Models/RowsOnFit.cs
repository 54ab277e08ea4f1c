using Hwls.Core.Models;
using Hwls.Core.Numerics;
using Hwls.Tables;

namespace Hwls.Models;

/// <summary>
/// Notices rows that lie on one curve of the model to the last digit, as unknowns do whose amounts an instrument read
/// off its own calibration. That curve may have had other weights than ours, so it is sought through the rows.
/// </summary>
internal sealed class RowsOnFit
{
    private const int MostRows = 200;
    private const int MostCoefficients = 5;
    private const int Trials = 12;
    private const int MostSteps = 12;

    // In roundings. A curve through a few rounded points is off by more than one.
    private const double Near = 3;

    // Any few of the suspects might line up, but there is just one way for all of them to.
    private const double LeastChanceOfSome = 1e-4;
    private const double LeastChanceOfAll = 1e-2;

    private readonly Frame frame;
    private readonly RowMean mean;
    private readonly double[] x;
    private readonly double[] y;
    private readonly double[] roundings;

    // The response of a blank, or 0 if the model has none.
    private readonly double baseline;

    // The rows whose amounts have many digits, and are no other row's.
    private readonly int[] suspects;

    /// <param name="frame">Some of the model's rows, by rising predictor.</param>
    private RowsOnFit(BoundModel model, ColumnExpression response, Frame frame, string predictor, double[] coefficients)
    {
        this.frame = frame;
        mean = model.Mean.Bind(frame);
        x = frame.Numbers(predictor);
        y = response.Evaluate(frame);
        var atZero = new Frame(frame.Table, [frame.TableRow(0)]) { Override = (predictor, [0]) };
        baseline = model.Mean.Bind(atZero)(0, coefficients, []) is var blank && double.IsFinite(blank) ? blank : 0;
        suspects =
        [
            .. Enumerable.Range(0, x.Length).Where(row => HasOwnDigits(row, 3) && x.AsSpan().Count(x[row]) == 1),
        ];

        // Instruments often compute in single precision.
        var nudged = model.Mean.Bind(Nudged(predictor));
        roundings =
        [
            .. y.Select(
                (value, row) =>
                    Math.Abs(nudged(row, coefficients, []) - mean(row, coefficients, [])) + (1e-7 * Math.Abs(value))
            ),
        ];
        foreach (var input in response.Inputs.Where(input => !input.IsFactor))
        {
            Kernels.AddScaled(
                roundings,
                1,
                [.. response.Evaluate(Nudged(input.Name)).Zip(y, (moved, value) => Math.Abs(moved - value))]
            );
        }
    }

    public static IEnumerable<FitWarning> Find(BoundModel model, double[] coefficients)
    {
        if (
            model
                is not {
                    Mean: { Inputs: [(var predictor, false)], HasFactors: false },
                    Response: { } response,
                    Plan.Options.Summary: null
                }
            || coefficients.Length > MostCoefficients
        )
        {
            return [];
        }

        double[] amounts = model.Frame.Numbers(predictor);
        int stride = 1 + (amounts.Length / MostRows);
        int[] sampled = [.. Enumerable.Range(0, amounts.Length / stride).Select(index => index * stride)];
        if (
            sampled.Where(row => HasDigits(amounts[row], 3)).DistinctBy(row => amounts[row]).Count()
            <= coefficients.Length
        )
        {
            return [];
        }

        var frame = new Frame(
            model.Frame.Table,
            [.. sampled.OrderBy(row => amounts[row]).Select(model.Frame.TableRow)]
        );
        return new RowsOnFit(model, response, frame, predictor, coefficients).Search(coefficients) is [_, ..] rows
            ? [Warning(frame, predictor, rows, isSample: stride > 1)]
            : [];
    }

    private static bool HasDigits(double value, int digits) =>
        Math.Abs(value) / (2 * NumberText.Rounding(value)) >= Math.Pow(10, digits - 1) && value % 10 != 0;

    private static FitWarning Warning(Frame frame, string predictor, int[] rows, bool isSample)
    {
        string named = frame.Table.NameRows(rows.Select(frame.TableRow).Order());
        string others = rows.Length < frame.RowCount ? ", while the others scatter" : "";
        return new(
            "rows-on-the-fit",
            $"The data at {named}{(isSample ? ", among others," : "")} lie on one curve to the last "
                + $"digit{others}. If an instrument worked out "
                + $"{Phrases.Quote(predictor)} there from its own calibration, they are no standards, and "
                + "make the standard errors far too "
                + "small. Choose the standards with 'where', and use the column of their nominal amounts."
        );
    }

    private static double LogChoose(int count, int chosen) =>
        MathNet.Numerics.SpecialFunctions.BinomialLn(count, chosen);

    // Digits that all amounts share, as the 20 of calendar years, show no computing.
    private bool HasOwnDigits(int row, int digits) =>
        HasDigits(x[row], digits) && (x[^1] - x[0]) / (2 * NumberText.Rounding(x[row])) >= Math.Pow(10, digits - 1);

    // The column moved by half of each cell's last digit. A cell that lost its final zeros counts with four digits.
    private Frame Nudged(string name)
    {
        double[] values = frame.Numbers(name);
        double finest = values.Min(NumberText.Rounding);
        double Nudge(double value) => Math.Min(NumberText.Rounding(value), Math.Max(finest, 5e-4 * Math.Abs(value)));
        return new(frame.Table, [.. Enumerable.Range(0, frame.RowCount).Select(frame.TableRow)])
        {
            Override = (name, Array.ConvertAll(values, value => value + Nudge(value))),
        };
    }

    private int[] Search(double[] start)
    {
        int p = start.Length;
        int[] all = [.. Enumerable.Range(0, x.Length)];
        double[] misses = Misses(all, start);
        if (all.Length >= p + 6 && AreRoundingAlone(misses))
        {
            return all;
        }

        int[] best = Unlikely(misses, free: 0);
        for (int trial = 0; trial < Trials && suspects.Length > p; trial++)
        {
            // One row from each stretch of the range.
            var random = new RandomStream(0, trial);
            int[] through = new int[p];
            for (int j = 0; j < p; j++)
            {
                int first = j * suspects.Length / p;
                through[j] = suspects[first + random.NextIndex(((j + 1) * suspects.Length / p) - first)];
            }

            int[] found = Unlikely(Misses(through, start), free: p);
            best = found.Length > best.Length ? found : best;
        }

        return best;
    }

    // Rounding alone leaves about half of itself. Much less shows that the amounts are exact, unless they have all
    // the digits that there are.
    private bool AreRoundingAlone(double[] misses)
    {
        bool MostHave(int digits) => 2 * suspects.Count(row => HasOwnDigits(row, digits)) > x.Length;

        return misses.Max() < Near / 2 && MostHave(4) && (misses.Average() > 0.25 || MostHave(7));
    }

    // Each row's distance, in its own roundings, from the least-squares curve of some rows.
    private double[] Misses(int[] through, double[] start)
    {
        double[] coefficients = [.. start];
        var gradients = new Matrix(through.Length, start.Length);
        var qr = new HouseholderQr(start.Length, through.Length);
        double[] residuals = new double[through.Length];
        double[] step = new double[start.Length];
        for (int pass = 0; pass < MostSteps; pass++)
        {
            foreach (var (index, row) in through.Index())
            {
                residuals[index] = y[row] - mean(row, coefficients, step);
                for (int j = 0; j < step.Length; j++)
                {
                    gradients[index, j] = step[j];
                }
            }

            qr.Reset();
            qr.Add(gradients, [], residuals);
            if (!(Math.Sqrt(Kernels.SumOfSquares(qr.Projection)) > 0.01 * roundings[through[0]]))
            {
                break;
            }

            qr.Solve(step);
            Kernels.AddScaled(coefficients, 1, step);
        }

        return [.. y.Select((value, row) => Math.Abs(value - mean(row, coefficients, [])) / roundings[row])];
    }

    // The suspects on a curve, if chance would hardly put so many there. Each is judged by the scatter on both sides
    // of it, since the quiet end of a series may lie on a line to rounding by itself.
    private int[] Unlikely(double[] misses, int free)
    {
        int[] on = Array.FindAll(suspects, row => misses[row] <= Near);
        if (on.Length <= free + 1)
        {
            return [];
        }

        double furthest = Math.Max(1, on.Max(row => misses[row]));
        int[] off = [.. Enumerable.Range(0, misses.Length).Where(row => misses[row] > Near)];
        double Scatter(IEnumerable<int> side) =>
            side.Take(2).Select(row => misses[row] * roundings[row]).DefaultIfEmpty(double.NaN).Average();
        double LogChance(int row)
        {
            double above = Scatter(off.Where(other => other > row));
            double below = Scatter(Enumerable.Reverse(off).Where(other => other < row));
            double scatter = Math.Min(above, below);
            if (double.IsNaN(scatter) && off is [_, ..])
            {
                // Beyond the rows that scatter, the error may shrink in proportion to the response.
                int nearest = double.IsNaN(above) ? off[^1] : off[0];
                scatter =
                    double.MinNumber(above, below)
                    * Math.Min(1, Math.Abs((y[row] - baseline) / (y[nearest] - baseline)));
            }

            scatter = double.IsNaN(scatter) ? 0 : scatter;
            return Math.Log(Math.Min(1, furthest * roundings[row] / scatter));
        }

        double logChance =
            on.Select(LogChance).Order().Skip(free).Sum() + LogChoose(suspects.Length - free, on.Length - free);
        return logChance < Math.Log(on.Length == suspects.Length ? LeastChanceOfAll : LeastChanceOfSome) ? on : [];
    }
}

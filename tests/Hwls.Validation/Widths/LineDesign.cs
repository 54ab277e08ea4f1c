using Hwls.Core.Numerics;

namespace Hwls.Validation.Widths;

/// <summary>Standards on the line y = 0.1 + x, and a way to fit them.</summary>
/// <param name="Deviation">A reading's standard deviation at each dose.</param>
/// <param name="Fit">The request that is judged, less its data. Column w has the true weights.</param>
internal sealed record LineDesign(string Name, double[] Doses, Func<double, double> Deviation, FitRequest Fit)
{
    public static readonly double[] Levels = [0.8, 0.95, 0.99];

    private static readonly double[] Truth = [0.1, 1];

    /// <summary>Above 1, each day runs all the doses on a line of its own, and is a group.</summary>
    public int Days { get; init; } = 1;

    /// <summary>The most width at 95% that is aimed at.</summary>
    public double? Aim { get; init; }

    /// <summary>
    /// For each level, the coverage and the median width over the textbook's, of the intercept and the slope.
    /// </summary>
    public (double[] Coverage, double[] Width)[] Study(int dataSets, long seed) => Array.ConvertAll(Levels, level =>
        {
            var fits = Replication.Run(dataSets, replicate => FitBoth(new(seed, replicate), level));
            double Coverage(int j) =>
                fits.Average(fit => Library.Holds(fit.Judged[j].Lower, fit.Judged[j].Upper, Truth[j]) ? 1 : 0);
            double Width(int j) =>
                OrderStatistics.Median(
                    Array.ConvertAll(fits, fit => WidthOf(fit.Judged[j]) / WidthOf(fit.Textbook[j]))
                );
            return (new[] { Coverage(0), Coverage(1) }, new[] { Width(0), Width(1) });
        });

    private static double WidthOf(EstimateResponse estimate) => estimate.Upper - estimate.Lower;

    private (IReadOnlyList<EstimateResponse> Judged, IReadOnlyList<EstimateResponse> Textbook) FitBoth(
        RandomStream random,
        double level
    )
    {
        List<(int Day, double X, double Y)> rows = [];
        for (int day = 0; day < Days; day++)
        {
            // Days differ by about twice the error of one day's own line.
            double shift = Days > 1 ? Deviation(Doses[0]) * random.NextNormal() : 0;
            double tilt = Days > 1 ? 2 * Deviation(Doses[^1]) / Doses[^1] * random.NextNormal() : 0;
            foreach (double x in Doses)
            {
                rows.Add((day, x, Truth[0] + shift + ((Truth[1] + tilt) * x) + (Deviation(x) * random.NextNormal())));
            }
        }

        var judged = Fit with
        {
            Data = DataSource.FromColumns(
                ("day", rows.Select(row => row.Day)),
                ("x", rows.Select(row => row.X)),
                ("y", rows.Select(row => row.Y)),
                ("w", rows.Select(row => Math.Pow(Deviation(row.X), -2)))
            ),
            Group = Days > 1 ? "day" : null,
            Level = level,
        };
        var textbook = judged with
        {
            Formula = Days > 1 ? "y ~ x + (x | day)" : "y ~ x",
            Estimator = new() { Method = Method.Ols },
            Weights = "w",
            Covariance = Core.Inference.CovarianceType.Model,
        };
        return (Analysis.Fit(judged, Library.Plain).Coefficients, Analysis.Fit(textbook, Library.Plain).Coefficients);
    }
}

using Hwls.Core.Numerics;

namespace Hwls.Validation.Auto;

internal enum SeriesShape
{
    Line,
    Logistic,
    FallingLogistic,
}

internal enum Noise
{
    Constant,
    Counting,
    Relative,
    FloorPlusRelative,
}

/// <summary>A dilution series from 1 up, and three unknowns near its bottom, middle and top.</summary>
/// <param name="Days">How many days run it, each with its own level and slope; 1 for no groups.</param>
internal sealed record Series(
    SeriesShape Shape,
    Noise Noise,
    int Levels,
    int Replicates,
    double Top = 1000,
    bool HasBlank = false,
    int Days = 1
)
{
    private const string Curve = "y ~ bottom + (top - bottom) / (1 + (ec50 / x)^slope)";

    /// <summary>The error's size, beside that of the tuning designs.</summary>
    public double Size { get; init; } = 1;

    /// <summary>A line's intercept, or a logistic's lower plateau over 0.05.</summary>
    public double Baseline { get; init; } = 1;

    public double[] Truth =>
        Shape == SeriesShape.Line
            ? [0.5 * Baseline, 2]
            : [0.05 * Baseline, 2, Math.Sqrt(Top), Shape == SeriesShape.Logistic ? 1.2 : -1.2];

    public double[] Unknowns =>
        [Math.Pow(Top, 0.16), Math.Sqrt(Top), Math.Pow(Top, Shape == SeriesShape.Line ? 0.97 : 0.84)];

    private double[] Doses =>
        [
            .. Enumerable
                .Range(0, Levels)
                .Select(level => Math.Pow(Top, level / (Levels - 1.0)))
                .Concat(HasBlank ? [0] : [])
                .SelectMany(dose => Enumerable.Repeat(dose, Replicates)),
        ];

    /// <summary>What auto did with one data set; null if it was refused.</summary>
    public SeriesOutcome? Run(int replicate, EstimatorRequest estimator)
    {
        var random = new RandomStream(Scenario.Seed, replicate);
        double[][] days = [.. Enumerable.Range(0, Days + 1).Select(_ => DrawDay(ref random))];
        double Measure(int day, double x) => Mean(x, days[day]) + (Deviation(x) * random.NextNormal());
        var rows = Enumerable
            .Range(0, Days)
            .SelectMany(day => Doses.Select(x => (Day: day, X: x, Y: Measure(day, x))))
            .ToArray();
        double[] readings = Array.ConvertAll(Unknowns, x => Measure(Days, x));
        var request = Request(rows, estimator) with
        {
            Group = Days > 1 ? "day" : null,
            Calibrate = new()
            {
                Samples = Array.ConvertAll(readings, reading => new SampleRequest { Responses = [reading] }),
            },
        };
        if (Library.TryFit(request) is not { } fit)
        {
            return null;
        }

        return new(
            [.. fit.Coefficients.Zip(Truth, (each, truth) => Library.Holds(each.Lower, each.Upper, truth))],
            [
                .. fit.Predictions.Zip(readings, (each, reading) =>
                    Library.Holds(each.PredictionLower, each.PredictionUpper, reading)
                ),
            ],
            [
                .. fit.Calibrations.Select(
                    (each, point) =>
                        each.Status == Core.Prediction.CalibrationStatus.NoRoot
                            ? (bool?)null
                            : Library.Holds(each, Unknowns[point])
                ),
            ],
            [.. fit.Predictions.Select(each => each.PredictionUpper - each.PredictionLower)],
            [.. fit.Warnings.Select(warning => warning.Code)]
        );
    }

    /// <summary>A new observation's width at each unknown, with all variances known and no days.</summary>
    public double[] IdealWidths()
    {
        var rows = Enumerable.Range(0, Days).SelectMany(day => Doses.Select(x => (day, x, Mean(x, Truth)))).ToArray();
        var fit = Analysis.Fit(Request(rows, new()) with { StandardErrors = "u" }, Library.Plain);
        return [.. fit.Predictions.Select(each => each.PredictionUpper - each.PredictionLower)];
    }

    public override string ToString() =>
        $"{Phrases.Kebab(Shape)}, {Levels} × {Replicates} to {Top:0}{(HasBlank ? ", blank" : "")}{(Days > 1 ? $", {Days} days" : "")}";

    private FitRequest Request((int Day, double X, double Y)[] rows, EstimatorRequest estimator) =>
        new()
        {
            Formula = Shape == SeriesShape.Line ? "y ~ x" : Curve,
            Start =
                Shape == SeriesShape.Line
                    ? null
                    : new()
                    {
                        ["bottom"] = Truth[0],
                        ["top"] = Truth[1],
                        ["ec50"] = Truth[2],
                        ["slope"] = Truth[3],
                    },
            Estimator = estimator,
            Data = DataSource.FromColumns(
                ("day", rows.Select(row => row.Day)),
                ("x", rows.Select(row => row.X)),
                ("y", rows.Select(row => row.Y)),
                ("u", rows.Select(row => Deviation(row.X)))
            ),
            Predict = new() { Data = DataSource.FromColumns(("x", Unknowns), ("u", Unknowns.Select(Deviation))) },
        };

    // A day's baseline varies by about the lowest standard's error, and its gain by 3%.
    private double[] DrawDay(ref RandomStream random)
    {
        double[] own = Truth;
        if (Days > 1)
        {
            own[0] += Deviation(Shape == SeriesShape.FallingLogistic ? Top : 1) * random.NextNormal();
            own[1] *= 1 + (0.03 * random.NextNormal());
        }

        return own;
    }

    private double Mean(double x, double[] at) =>
        Shape == SeriesShape.Line ? at[0] + (at[1] * x) : at[0] + ((at[1] - at[0]) / (1 + Math.Pow(at[2] / x, at[3])));

    private double Deviation(double x)
    {
        double mean = Math.Abs(Mean(x, Truth));
        double floor = Shape == SeriesShape.Line ? 0.02 * Top : 0.3;
        return Size
            * Noise switch
            {
                Noise.Constant => Shape == SeriesShape.Line ? 0.5 : 0.02,
                Noise.Counting => (Shape == SeriesShape.Line ? 0.2 : 0.03) * Math.Sqrt(mean),
                Noise.Relative => 0.04 * mean,
                _ => 0.04 * Math.Sqrt((floor * floor) + (mean * mean)),
            };
    }
}

/// <summary>
/// Which intervals held. A calibration is null where the reading lies beyond a plateau, and is said to.
/// </summary>
internal sealed record SeriesOutcome(
    bool[] Coefficients,
    bool[] Predictions,
    bool?[] Calibrations,
    double[] Widths,
    string[] Warnings
);

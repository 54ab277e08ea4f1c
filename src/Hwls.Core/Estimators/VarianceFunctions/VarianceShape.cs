using Hwls.Core.Inference;
using Hwls.Core.Numerics;

namespace Hwls.Core.Estimators.VarianceFunctions;

/// <summary>
/// log g² as a function of θ and of each row's features. Shapes work on centred features and bounded parameters, which
/// shifts log g² by a constant that σ absorbs, so that units and offsets change nothing.
/// </summary>
internal abstract class VarianceShape
{
    private readonly GeneralisedLeastSquares options;
    private readonly DataSet data;
    private readonly IReadOnlyList<string> sources;
    private readonly double[][] columns;
    private readonly double[] features;
    private readonly int width;
    private bool hasFeatures;

    protected VarianceShape(GeneralisedLeastSquares options, DataSet data, IReadOnlyList<string> names)
    {
        this.options = options;
        this.data = data;
        Names = names;
        if (options.Fixed.Keys.FirstOrDefault(name => !names.Contains(name)) is { } unknown)
        {
            throw RefusalException.InvalidOption(
                "fixed",
                $"'fixed' names {Phrases.Quote(unknown)}, but varianceFunction "
                    + $"'{Phrases.Kebab(options.VarianceFunction)}' has only {Phrases.List("parameter", names)}."
            );
        }

        sources = options.Of is { } column ? [column] : options.VarianceColumns;
        columns = [.. sources.Select(data.Covariate)];
        width = Math.Max(1, columns.Length);
        features = new double[data.RowCount * width];
        Centres = new double[width];
        Theta = new double[names.Count];
        IsFixed = [.. names.Select(options.Fixed.ContainsKey)];
    }

    public IReadOnlyList<string> Names { get; }

    /// <summary>The current parameters, on the shape's own scale.</summary>
    public double[] Theta { get; }

    public bool[] IsFixed { get; }

    public bool FollowsMean => sources.Count == 0;

    /// <summary>Whether log g² is nonlinear in θ.</summary>
    public virtual bool IsCurved => false;

    /// <summary>The precision of a normal prior on θ about 0, or 0 for none.</summary>
    public virtual double Penalty => 0;

    protected double[] Centres { get; }

    /// <summary>Whether the feature is log|v| and not v itself.</summary>
    protected abstract bool TakesLogs { get; }

    protected virtual bool AllowsZero => true;

    protected virtual bool IsCentred => true;

    public static VarianceShape Create(GeneralisedLeastSquares options, DataSet data)
    {
        RefusalException.RequireOption(
            options.VarianceFunction != VarianceFunction.Averaged,
            "varianceFunction",
            "other than 'averaged', which only 'gls' without random effects has. Use 'trend'"
        );
        bool logLinear = options.VarianceFunction == VarianceFunction.LogLinear;
        RefusalException.RequireOption(
            logLinear == (options.VarianceColumns.Count > 0),
            "varianceFormula",
            "given when, and only when, 'varianceFunction' is 'log-linear'"
        );
        RefusalException.RequireOption(
            !logLinear || options.Of is null,
            "of",
            "left out with 'log-linear', which takes its columns from 'varianceFormula'"
        );
        return options.VarianceFunction switch
        {
            VarianceFunction.ConstantPlusPower or VarianceFunction.ConstantPlusProportional => new ConstantPlusShape(
                options,
                data
            ),
            VarianceFunction.Trend => options.IsSmooth
                ? new SmoothTrendShape(options, data)
                : new TrendShape(options, data),
            VarianceFunction.LinearDeviation => new LinearDeviationShape(options, data),
            _ => new LogLinearShape(options, data),
        };
    }

    /// <summary>
    /// Takes the features from the current fitted means or the columns. A first cycle also centres them and resets θ.
    /// </summary>
    public void Prepare(ReadOnlySpan<double> means, bool first)
    {
        for (int j = 0; j < width && (FollowsMean || !hasFeatures); j++)
        {
            TakeFeature(FollowsMean ? means : columns[j], j, first);
        }

        hasFeatures = true;

        for (int t = 0; first && t < Theta.Length; t++)
        {
            Theta[t] = StartingValue(t, IsFixed[t] ? options.Fixed[Names[t]] : null);
        }
    }

    public double LogVariance(int row, Span<double> gradient) =>
        LogVariance(features.AsSpan(row * width, width), gradient);

    /// <summary>
    /// Adds a multiple of a row's second derivatives in θ, given its first. They are 0 unless <see cref="IsCurved"/>.
    /// </summary>
    public virtual void AddCurvature(int row, ReadOnlySpan<double> gradient, double factor, Matrix sum) { }

    public double LogVarianceAt(NewObservation observation, Span<double> gradient)
    {
        Span<double> point = stackalloc double[width];
        for (int j = 0; j < width; j++)
        {
            point[j] = Feature(FollowsMean ? observation.Mean : observation.Covariate(sources[j])) - Centres[j];
        }

        return LogVariance(point, gradient);
    }

    /// <summary>θ as the documentation defines it.</summary>
    public IReadOnlyDictionary<string, double> Parameters() =>
        new OrderedDictionary<string, double>(
            Names.Select((name, t) => KeyValuePair.Create(name, IsFixed[t] ? options.Fixed[name] : Reported(t)))
        );

    /// <summary>The documented log g² less the shape's own.</summary>
    public abstract double LogOffset();

    public virtual (double Lower, double Upper) Bounds(int parameter) =>
        (double.NegativeInfinity, double.PositiveInfinity);

    protected double FeatureOf(int row) => features[row * width];

    protected abstract double LogVariance(ReadOnlySpan<double> point, Span<double> gradient);

    protected abstract double StartingValue(int parameter, double? held);

    protected virtual double Reported(int parameter) => Theta[parameter];

    /// <summary>Sees all the values before their features are taken.</summary>
    protected virtual void Survey(ReadOnlySpan<double> values, bool first) { }

    protected virtual double Feature(double value) => TakesLogs ? Math.Log(Math.Abs(value)) : value;

    private void TakeFeature(ReadOnlySpan<double> values, int j, bool recentre)
    {
        Survey(values, recentre);
        double largest = Kernels.LargestMagnitude(values);
        double zero = FollowsMean ? 1e-14 * largest : 0;
        double sum = 0;
        int count = 0;
        for (int row = 0; row < values.Length; row++)
        {
            // Values that differ from the first, or from 0, by rounding alone are made equal to it.
            double value = Math.Abs(values[row] - values[0]) <= 1e-14 * Math.Abs(values[0]) ? values[0] : values[row];
            double feature = Feature(Math.Abs(value) <= zero ? 0 : value);
            features[(row * width) + j] = feature;
            if (double.IsFinite(feature))
            {
                sum += feature;
                count++;
            }
        }

        if (count < values.Length && !AllowsZero)
        {
            throw ZeroUnderPower(j);
        }

        if (recentre)
        {
            Centres[j] = IsCentred && count > 0 ? sum / count : 0;
        }

        for (int row = 0; row < values.Length; row++)
        {
            features[(row * width) + j] -= Centres[j];
        }
    }

    private RefusalException ZeroUnderPower(int j)
    {
        string source = FollowsMean ? "The fitted mean" : $"Column {Phrases.Quote(sources[j])}";
        var zeros = Enumerable.Range(0, data.RowCount).Where(row => !double.IsFinite(features[(row * width) + j]));
        return RefusalException.NotEstimable(
            "zero-under-power",
            $"{source} is 0 at {data.NameRows(zeros)}, where a power of it gives no variance. "
                + "For blanks, estimate a constant too: varianceFunction "
                + "'constant-plus-power' or 'constant-plus-proportional'."
        );
    }
}

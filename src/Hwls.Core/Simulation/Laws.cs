using Hwls.Core.Numerics;

namespace Hwls.Core.Simulation;

/// <summary>A distribution of errors with mean 0 and variance 1.</summary>
internal sealed class ErrorLaw
{
    private readonly double? shape;
    private readonly double? df;

    private ErrorLaw(double? shape, double? df)
    {
        this.shape = shape;
        this.df = df;
    }

    public static ErrorLaw Normal { get; } = new(null, null);

    /// <summary>Skewed to the right, the more so the smaller the shape.</summary>
    public static ErrorLaw Gamma(double shape) => new(Option.Between(shape, 0.01, 1e9, "shape"), null);

    public static ErrorLaw StudentT(double df)
    {
        RefusalException.RequireOption(
            df is > 2 and <= 1e9,
            "df",
            "above 2, so that the errors have a variance, and at most 1e9"
        );
        return new(null, df);
    }

    public double Draw(ref RandomStream random) =>
        (shape, df) switch
        {
            ({ } alpha, _) => (random.NextGamma(alpha) - alpha) / Math.Sqrt(alpha),
            (_, { } nu) => random.NextNormal() * Math.Sqrt((nu - 2) / nu / random.NextMeanSquare(nu)),
            _ => random.NextNormal(),
        };
}

/// <summary>
/// The groups' true variances: fixed, or τ_i over an independent χ²_γ/γ in each replicate (Hooper (3.1)).
/// </summary>
internal sealed class VarianceLaw
{
    private readonly double? gamma;

    private VarianceLaw(double[] scales, double? gamma)
    {
        Scales = scales;
        this.gamma = gamma;
    }

    /// <summary>The fixed variances, or the τ_i.</summary>
    public double[] Scales { get; }

    public double? Gamma => gamma;

    public bool IsFixed => gamma is null;

    public static VarianceLaw Fixed(DataSet design, IReadOnlyList<double> values)
    {
        RefusalException.RequireOption(
            values.Count == design.Groups.Count,
            "variances.values",
            $"one variance for each of the {design.Groups.Count} groups, not {values.Count}"
        );
        return new([.. values.Select(value => Option.Between(value, 1e-100, 1e100, "variances.values"))], null);
    }

    /// <summary>τ = scale × mean^meanPower, with each group's true mean.</summary>
    public static VarianceLaw InverseGamma(
        DataSet design,
        double[] coefficients,
        double gamma,
        double scale = 1,
        double meanPower = 0
    )
    {
        Option.Between(scale, 1e-100, 1e100, "variances.scale");
        double[] scales = new double[design.Groups.Count];
        design.Groups.Average(design.MeansAt(coefficients), scales);
        double PowerOf(double mean) => mean > 0 ? Math.Pow(mean, meanPower) : double.NaN;
        scales = Array.ConvertAll(scales, mean => meanPower == 0 ? scale : scale * PowerOf(mean));
        if (
            Enumerable.Range(0, scales.Length).Where(i => scales[i] is not (>= 1e-100 and <= 1e100)).ToArray() is
            { Length: > 0 } unusable
        )
        {
            throw RefusalException.NotEstimable(
                "mean-not-positive",
                $"'meanPower' gives no usable variance for {design.NameGroups(unusable)}. "
                    + "Choose 'coefficients' that make every mean positive, and a milder power."
            );
        }

        return new(scales, Option.Between(gamma, 0.1, 1e9, "variances.gamma"));
    }

    public void Draw(ref RandomStream random, Span<double> variances)
    {
        for (int i = 0; i < Scales.Length; i++)
        {
            variances[i] = gamma is { } df ? Scales[i] / Math.Max(random.NextMeanSquare(df), 1e-100) : Scales[i];
        }
    }
}

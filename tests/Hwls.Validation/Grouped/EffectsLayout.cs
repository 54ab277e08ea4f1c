using System.Text.Json;
using Hwls.Core.Models;
using Hwls.Core.Numerics;

namespace Hwls.Validation.Grouped;

internal enum EffectsShape
{
    /// <summary>A common mean, with a level for each group.</summary>
    Mean,

    /// <summary>x varies within groups and between them, and w only between.</summary>
    Levels,

    /// <summary>The same, and each group has its own slope in x.</summary>
    Slopes,
}

/// <summary>A design with random effects.</summary>
/// <param name="Size">Rows in each group; 0 for ragged sizes from 2 to 9.</param>
internal sealed record EffectsLayout(EffectsShape Shape, int Groups, int Size)
{
    private static readonly int[] RaggedSizes = [2, 6, 3, 9, 4, 2, 7, 5, 8];

    public string Formula =>
        Shape switch
        {
            EffectsShape.Mean => "y ~ 1 + (1 | g)",
            EffectsShape.Levels => "y ~ x + w + (1 | g)",
            _ => "y ~ x + w + (x | g)",
        };

    public double[] Truth => Shape == EffectsShape.Mean ? [1] : [1, 2, 3];

    private (int Group, double X, double W)[] Rows =>
        [
            .. from g in Enumerable.Range(0, Groups)
            let size = Size == 0 ? RaggedSizes[g % RaggedSizes.Length] : Size
            from row in Enumerable.Range(0, size)
            select (g, (2.0 * row / (size - 1)) - 1 + (((g % 3) - 1) / 2.0), (2.0 * g / (Groups - 1)) - 1),
        ];

    public DataSet Data(double[]? response = null)
    {
        var rows = Rows;
        double[] x = Array.ConvertAll(rows, row => row.X);
        (string, IReadOnlyList<double>)[] columns = [("x", x), ("w", Array.ConvertAll(rows, row => row.W))];
        var data = DataSet.Linear(
            response ?? new double[rows.Length],
            columns[..(Truth.Length - 1)],
            Array.ConvertAll(rows, row => $"{row.Group}")
        );
        var level = EffectTerms.InterceptOf("g", rows.Length);
        return data.WithEffects(
            Shape == EffectsShape.Slopes
                ? new([new("g", 0..2)], [EffectTerms.Intercept, "x"], [level.Columns[0], x], Partition.OfSizes([2]))
                : level
        );
    }

    /// <param name="effects">Their standard deviation, beside errors whose τ is 1.</param>
    /// <param name="gamma">That of inverse-gamma variances; null for equal ones.</param>
    /// <param name="replicates">How many data sets.</param>
    public SimulationPlan Plan(double effects, double? gamma, int replicates)
    {
        var design = Data();
        var variances = gamma is { } df
            ? VarianceLaw.InverseGamma(design, Truth, df)
            : VarianceLaw.Fixed(design, [.. Enumerable.Repeat(1.0, Groups)]);
        double[] deviations = [effects, Shape == EffectsShape.Slopes ? effects : 0, 0];
        return new(design, Truth, variances, Scenario.Seed)
        {
            Replicates = replicates,
            Effects = new CoefficientEffects(design, Truth, deviations[..Truth.Length]),
        };
    }

    public string ToJson(double[] response) =>
        JsonSerializer.Serialize(
            new
            {
                g = Rows.Select(row => row.Group),
                x = Rows.Select(row => row.X),
                w = Rows.Select(row => row.W),
                y = response,
            }
        );

    public override string ToString() => $"{Phrases.Kebab(Shape)} {Groups} × {(Size == 0 ? "2–9" : Size)}";
}

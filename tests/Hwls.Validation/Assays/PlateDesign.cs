using Hwls.Core.Numerics;

namespace Hwls.Validation.Assays;

internal sealed record Well(string Plate, string Prep, double X, double Y);

/// <summary>Plates that each run a logistic of their own.</summary>
internal sealed record PlateDesign(string Name, int Plates = 6)
{
    /// <summary>The common bottom, top, ec50 and slope.</summary>
    public double[] Truth { get; init; } = [0.1, 2.4, 18, 1.1];

    /// <summary>Their standard deviations between plates, that of ec50 on the log scale.</summary>
    public double[] Spread { get; init; } = [0.01, 0.2, 0.2, 0];

    public double[] Doses { get; init; } = [.. Enumerable.Range(0, 8).Select(step => 1000 / Math.Pow(3, step))];

    public int Replicates { get; init; } = 1;

    /// <summary>A reading's standard deviation, by its mean.</summary>
    public Func<double, double> Deviation { get; init; } = mean => 0.01 + (0.03 * mean);

    /// <summary>The spread of the plates' log standard deviations.</summary>
    public double NoiseSpread { get; init; } = 0.25;

    /// <summary>That of a second preparation, if there is one.</summary>
    public double? Potency { get; init; }

    /// <summary>The standard deviation of its logarithm between plates.</summary>
    public double PotencySpread { get; init; } = 0.08;

    /// <summary>Its slope over the reference's.</summary>
    public double SlopeRatio { get; init; } = 1;

    /// <summary>Everything about it is drawn, within what immunoassays show.</summary>
    public static PlateDesign AtRandom(int index)
    {
        var random = new RandomStream(Scenario.Seed + 1, index);
        double Uniform(double from, double to) => double.Lerp(from, to, random.NextUniform());

        int levels = 7 + random.NextIndex(5);
        double range = Math.Pow(10, Uniform(2.5, 4));
        double floor = Uniform(0.003, 0.04);
        double relative = Uniform(0, 0.07);
        return new($"random {index}", 3 + random.NextIndex(10))
        {
            Truth = [Uniform(0.05, 0.4), Uniform(1.5, 3), 18, Uniform(0.7, 1.5) * (random.NextIndex(3) == 0 ? -1 : 1)],
            Spread = [Uniform(0, 0.03), Uniform(0, 0.3), Uniform(0, 0.4), Uniform(0, 0.06)],
            Doses =
            [
                .. Enumerable.Range(0, levels).Select(level => 18 * Math.Pow(range, (level / (levels - 1.0)) - 0.5)),
            ],
            Replicates = 1 + random.NextIndex(2),
            Deviation = mean => double.Hypot(floor, relative * mean),
            NoiseSpread = Uniform(0, 0.5),
            PotencySpread = Uniform(0, 0.2),
        };
    }

    public static DataSource Data(IEnumerable<Well> wells) =>
        DataSource.FromColumns(
            ("plate", wells.Select(well => well.Plate)),
            ("prep", wells.Select(well => well.Prep)),
            ("x", wells.Select(well => well.X)),
            ("y", wells.Select(well => well.Y))
        );

    /// <summary>One data set, with a reading of each amount on the first plate, and the plates' own potencies.</summary>
    public (Well[] Wells, double[] Readings, double[] Potencies) Draw(int dataSet, params double[] amounts)
    {
        var random = new RandomStream(Scenario.Seed, dataSet);
        List<Well> wells = [];
        double[] readings = [];
        double[] potencies = new double[Plates];
        for (int plate = 0; plate < Plates; plate++)
        {
            double[] own =
            [
                .. Truth.Select(
                    (value, j) =>
                        j == 2
                            ? value * Math.Exp(Spread[j] * random.NextNormal())
                            : value + (Spread[j] * random.NextNormal())
                ),
            ];
            double noise = Math.Exp(NoiseSpread * random.NextNormal());
            potencies[plate] = (Potency ?? 1) * Math.Exp(PotencySpread * random.NextNormal());
            double Read(double dose, double steeper = 1)
            {
                double mean = own[0] + ((own[1] - own[0]) / (1 + Math.Pow(own[2] / dose, steeper * own[3])));
                return mean + (noise * Deviation(mean) * random.NextNormal());
            }

            var doses = Doses.SelectMany(dose => Enumerable.Repeat(dose, Replicates));
            wells.AddRange(doses.Select(dose => new Well($"p{plate}", "ref", dose, Read(dose))));
            wells.AddRange(
                doses
                    .Where(_ => Potency is not null)
                    .Select(dose => new Well($"p{plate}", "test", dose, Read(potencies[plate] * dose, SlopeRatio)))
            );
            readings = plate == 0 ? Array.ConvertAll(amounts, amount => Read(amount)) : readings;
        }

        return ([.. wells], readings, potencies);
    }
}

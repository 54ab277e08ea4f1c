using Hwls.Core.Models;
using Hwls.Core.Numerics;

namespace Hwls.Validation.Studies;

/// <summary>
/// A study's rows, as the labels of its factors, with the formula that fits them and its true effects.
/// </summary>
/// <param name="Effects">By grouping, the standard deviation of each of its terms.</param>
internal sealed record StudyLayout(
    string Name,
    string Formula,
    string[] Factors,
    int[][] Rows,
    OrderedDictionary<string, double[]> Effects
)
{
    /// <summary>The factor whose rows share a variance.</summary>
    public string Group { get; init; } = Factors[0];

    public int Coefficients { get; init; } = 1;

    /// <summary>Every combination of the factors' levels. One named x is a number.</summary>
    public static StudyLayout Of(string formula, string effects, params (string Name, int Levels)[] factors)
    {
        IEnumerable<int[]> rows =
        [
            [],
        ];
        foreach (var (_, levels) in factors)
        {
            rows = [.. from row in rows from level in Enumerable.Range(0, levels) select (int[])[.. row, level]];
        }

        var deviations = effects
            .Split(", ")
            .Select(each => each.Split(' '))
            .Select(words => KeyValuePair.Create(words[0], Array.ConvertAll(words[1..], double.Parse)));
        return new(
            string.Join(" × ", factors.Select(each => $"{each.Levels} {each.Name}")),
            formula,
            [.. factors.Select(each => each.Name)],
            [.. rows],
            new(deviations)
        );
    }

    /// <summary>The same with a share of the rows lost at random.</summary>
    public StudyLayout Losing(double share, long seed = 1)
    {
        var random = new RandomStream(seed, Rows.Length);
        return this with
        {
            Name = $"{Name}, {100 * share:0}% lost",
            Rows = Array.FindAll(Rows, _ => random.NextUniform() >= share),
        };
    }

    public DataSource Data(double[]? response = null)
    {
        var columns = Factors.Select(
            (factor, f) =>
                (
                    factor,
                    factor == "x"
                        ? (System.Collections.IEnumerable)Array.ConvertAll(Rows, row => (double)row[f])
                        : Array.ConvertAll(Rows, row => $"{factor[0]}{row[f]}")
                )
        );
        return DataSource.FromColumns(response is null ? columns : columns.Append(("y", response)));
    }

    /// <param name="gamma">Of the groups' variances; null if they are equal.</param>
    public SimulationRequest Simulation(double? gamma, int replicates) =>
        new()
        {
            Formula = Formula,
            Data = Data(),
            Group = Group,
            Coefficients = [.. Enumerable.Repeat(1.0, Coefficients)],
            Variances = gamma is null
                ? new()
                {
                    Model = VarianceLawKind.Fixed,
                    Values = [.. Rows.DistinctBy(row => row[IndexOf(Group)]).Select(_ => 1.0)],
                }
                : new() { Model = VarianceLawKind.InverseGamma, Gamma = gamma },
            Effects = new() { Groupings = Effects },
            Replicates = replicates,
            Seed = Scenario.Seed,
        };

    /// <summary>
    /// Each row's effects and its error, drawn apart from the code that is studied. The true coefficients are 0.
    /// </summary>
    public (double[] Effects, double[] Errors) Draw(double? gamma, long seed, long stream)
    {
        var random = new RandomStream(seed, stream);
        double[] sums = new double[Rows.Length];
        foreach (var (grouping, deviations) in Effects)
        {
            int[] factors = Array.ConvertAll(grouping.Split(':'), IndexOf);
            foreach (
                var level in Enumerable
                    .Range(0, Rows.Length)
                    .GroupBy(row => string.Join(':', factors.Select(f => Rows[row][f])))
            )
            {
                double[] effects = Array.ConvertAll(deviations, deviation => deviation * random.NextNormal());
                foreach (int row in level)
                {
                    sums[row] += effects[0] + (effects.Length > 1 ? effects[1] * Rows[row][IndexOf("x")] : 0);
                }
            }
        }

        double[] scales =
        [
            .. Enumerable
                .Range(0, Rows.Max(row => row[IndexOf(Group)]) + 1)
                .Select(_ => gamma is { } df ? 1 / Math.Sqrt(random.NextMeanSquare(df)) : 1),
        ];
        return (sums, Array.ConvertAll(Rows, row => scales[row[IndexOf(Group)]] * random.NextNormal()));
    }

    public double[] Response(double? gamma, long seed, long stream)
    {
        var (effects, errors) = Draw(gamma, seed, stream);
        return [.. effects.Zip(errors, (effect, error) => effect + error)];
    }

    /// <summary>The design of a level alone, with a level for each grouping. The rows stand group by group.</summary>
    public DataSet Design()
    {
        Levels LevelsOf(string grouping)
        {
            int[] codes = new int[Rows.Length];
            foreach (int f in grouping.Split(':').Select(IndexOf))
            {
                codes = Levels.Combine(codes, Array.ConvertAll(Rows, row => row[f])).OfRow;
            }

            return new(codes, [.. codes.Distinct().Select(code => $"{code}")]);
        }

        double[] ones = Array.ConvertAll(Rows, _ => 1.0);
        EffectGrouping[] groupings = [.. Effects.Keys.Select((name, k) => new EffectGrouping(name, k..(k + 1)))];
        var terms = new EffectTerms(
            groupings,
            [.. groupings.Select(_ => EffectTerms.Intercept)],
            [.. groupings.Select(_ => ones)],
            Partition.Singletons(groupings.Length)
        )
        {
            Nesting = groupings.Length > 1 ? new(groupings, [.. Effects.Keys.Select(LevelsOf)]) : null,
        };
        return DataSet.Linear(ones, [], [.. LevelsOf(Group).OfRow.Select(code => $"{code}")]).WithEffects(terms);
    }

    public int IndexOf(string factor) => Array.IndexOf(Factors, factor);
}

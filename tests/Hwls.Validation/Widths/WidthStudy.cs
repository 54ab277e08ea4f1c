using Hwls.Core.Numerics;

namespace Hwls.Validation.Widths;

/// <summary>Coverage and width together, at three levels.</summary>
internal static class WidthStudy
{
    private const int DataSets = 2000;
    private const int RandomDesigns = 30;

    // Fixed before the random designs were first run. Tuning again needs a new one.
    private const long RandomSeed = 20_261_224;

    private static readonly FitRequest Default = new() { Formula = "y ~ x" };
    private static readonly FitRequest Auto = Default with { Estimator = new() { Method = Method.Auto } };
    private static readonly FitRequest Weighted = Default with
    {
        Estimator = new() { Method = Method.Ols },
        Weights = "w",
    };

    private static readonly double[] Series = [1, 2, 5, 20, 50, 200, 400, 500];
    private static readonly double[] Even = [1, 2, 3, 4, 5, 6, 7, 8];

    public static LineDesign[] Named { get; } =
    [
        new("known weights, 8 × 1 to 500, relative", Series, x => 0.03 * x, Weighted) { Aim = 1.6 },
        new("`auto`, 8 × 1 to 500, relative", Series, x => 0.03 * x, Auto) { Aim = 2 },
        new("`auto`, 8 × 2 to 500, relative", Times(Series, 2), x => 0.03 * x, Auto) { Aim = 1.4 },
        new("`auto`, 8 × 1 even, constant", Even, _ => 0.1, Auto) { Aim = 1.3 },
        new("default, 8 × 3 even, constant", Times(Even, 3), _ => 0.1, Default) { Aim = 1.3 },
        new("`auto`, 8 × 1 even on 10 days, constant", Even, _ => 0.1, Auto) { Days = 10, Aim = 1.15 },
        new("`auto`, 8 × 1 to 500 on 10 days, relative", Series, x => 0.03 * x, Auto) { Days = 10 },
        new("`auto`, 8 × 1 to 500, constant", Series, _ => 0.1, Auto),
        new("`auto`, 8 × 1 to 500, counting", Series, x => 0.1 * Math.Sqrt(x), Auto),
        new("`auto`, 8 × 1 even, relative", Even, x => 0.03 * x, Auto),
        new("`auto`, 8 × 3 even, constant", Times(Even, 3), _ => 0.1, Auto),
        new("default, 8 × 1 even, constant", Even, _ => 0.1, Default),
    ];

    public static void Print()
    {
        Page.Text("# Coverage and width at three levels");
        Page.Text(
            $"{DataSets:N0} data sets on a line for each design. A cell has the coverage in %, and in "
                + "brackets the median "
                + "width over that of the textbook interval, which has the true weights, and with days the "
                + "effects that "
                + "lmer would fit. Ranges run over the intercept and the slope. The aims are 75% to 90%, "
                + "92.5% to 98.5%, "
                + "and above 97.5%, whose errors are 0.9, 0.5 and 0.2 points. At 99% the width may be a "
                + "quarter above its aim."
        );
        Print("Designs that were in view while tuning", Named);

        Print("Designs drawn at random after all tuning", [.. Enumerable.Range(0, RandomDesigns).Select(Draw)]);
    }

    private static void Print(string title, LineDesign[] designs)
    {
        Page.Text($"## {title}");
        Page.Table(
            ["design", "80%", "95%", "99%", "aim for the width"],
            from design in designs
            select design
                .Study(DataSets, Scenario.Seed)
                .Select(found => $"{Page.Range(found.Coverage)} ({Page.Ratios(found.Width)})")
                .Prepend(design.Name)
                .Append($"{design.Aim}")
        );
    }

    private static double[] Times(double[] doses, int replicates) =>
        [.. doses.SelectMany(dose => Enumerable.Repeat(dose, replicates))];

    // Each kind is one of the named ones that have an aim, with other doses, sizes and errors.
    private static LineDesign Draw(int index)
    {
        var random = new RandomStream(RandomSeed, index);
        var kind = Named[index % 6];
        int levels = 7 + random.NextIndex(4);
        int replicates = kind.Doses.Length / 8;
        bool isSeries = kind.Doses[^1] > Even[^1];
        double top = isSeries ? Math.Round(Math.Pow(10, 2 + random.NextUniform())) : levels;
        double power = isSeries ? Math.Round(0.5 + (0.5 * random.NextUniform()), 2) : 0;
        double[] doses = new double[levels];
        for (int level = 0; level < levels; level++)
        {
            double place = level + (level == 0 || level == levels - 1 ? 0 : 0.6 * (random.NextUniform() - 0.5));
            doses[level] = isSeries ? Math.Pow(top, place / (levels - 1)) : 1 + place;
        }

        int days = kind.Days > 1 ? 8 + random.NextIndex(8) : 1;
        string layout = isSeries ? $"to {top}, deviation as x^{power}" : "even, constant";
        return kind with
        {
            Name = $"{kind.Name.Split(',')[0]}, {levels} × {replicates} {layout}{(days > 1 ? $", {days} days" : "")}",
            Doses = Times(doses, replicates),
            Deviation = x => 0.05 * Math.Pow(x, power),
            Days = days,
        };
    }
}

using System.Text.Json;
using Hwls.Core.Numerics;

namespace Hwls.Validation.Grouped;

/// <summary>A real study, taken as all the groups that there are. Its group column is g.</summary>
/// <param name="Varying">What a statistician would let vary by group.</param>
/// <param name="Tuned">Whether the errors and the rules of auto were chosen with it in view.</param>
internal sealed record Population(
    string Name,
    string Formula,
    string Varying,
    bool Tuned,
    Dictionary<string, JsonElement[]> Columns
)
{
    public const int GroupsDrawn = 12;

    public string WithEffects => $"{Formula} + ({Varying} | g)";

    public int[][] Groups =>
        field ??= [
            .. Columns["g"]
                .Index()
                .GroupBy(row => row.Item.GetInt32(), (_, rows) => rows.Select(row => row.Index).ToArray()),
        ];

    public string Whole => JsonSerializer.Serialize(Columns);

    public static Population[] Read() =>
        JsonSerializer.Deserialize<Population[]>(Rscript.Run("Grouped/studies.R"), JsonSerializerOptions.Web) ?? [];

    /// <summary>Groups drawn with replacement, as JSON columns. One drawn twice counts as two.</summary>
    public string Draw(int replicate)
    {
        var random = new RandomStream(Scenario.Seed, replicate);
        int[][] drawn = [.. Enumerable.Range(0, GroupsDrawn).Select(_ => Groups[random.NextIndex(Groups.Length)])];
        var table = Columns.ToDictionary(
            column => column.Key,
            object (column) => drawn.SelectMany(rows => rows.Select(row => column.Value[row])).ToArray()
        );
        table["g"] = drawn.SelectMany((rows, group) => rows.Select(_ => group)).ToArray();
        return JsonSerializer.Serialize(table);
    }

    /// <summary>The request on so many draws. One that is refused, or lacks a level of a factor, is left out.</summary>
    public (double[] Truth, Intervals[] Fits) Resample(FitRequest request, int draws)
    {
        double[] truth = Fit(request, Whole)?.Estimates ?? throw new InvalidOperationException($"{Name} is refused.");
        var fits = Replication.Run(draws, replicate => Fit(request, Draw(replicate)));
        return (truth, [.. fits.OfType<Intervals>().Where(fit => fit.Estimates.Length == truth.Length)]);
    }

    private static Intervals? Fit(FitRequest request, string table) =>
        Library.TryFit(request with { Data = DataSource.FromJson(table), Group = "g" }) is { } fit
            ? Intervals.Of(fit)
            : null;
}

using System.Text.Json;
using System.Text.Json.Nodes;
using Hwls.Core.Numerics;

namespace Hwls.Tests;

/// <summary>Seeded days that each run the same doses, with a level, a slope and a variance of their own.</summary>
internal sealed record Study(int Days = 8, double Levels = 2, double Slopes = 0.3, int Seed = 1)
{
    public double[] Doses { get; init; } = [1, 2, 3, 4, 5, 6];

    /// <summary>A row's error at each dose.</summary>
    public Func<double, double> Deviation { get; init; } = _ => 0.5;

    /// <summary>The spread of the days' log standard deviations.</summary>
    public double Spread { get; init; } = 0.5;

    public Func<double, double> Mean { get; init; } = x => 10 + (2 * x);

    public Row[] Rows()
    {
        var random = new RandomStream(Seed, 0);
        List<Row> rows = [];
        for (int day = 0; day < Days; day++)
        {
            double level = Levels * random.NextNormal();
            double slope = Slopes * random.NextNormal();
            double scale = Math.Exp(Spread * random.NextNormal());
            foreach (var (index, x) in Doses.Index())
            {
                double y = Mean(x) + level + (slope * x) + (scale * Deviation(x) * random.NextNormal());
                rows.Add(new($"d{day}", x, y, index % 2 == 0 ? "a" : "b", day % 3, random.NextNormal(), Deviation(x)));
            }
        }

        return [.. rows];
    }
}

/// <param name="Kind">Varies within days.</param>
/// <param name="Site">Varies only between them.</param>
/// <param name="Z">Is of no use.</param>
/// <param name="U">The error's standard deviation on a typical day.</param>
internal sealed record Row(string Day, double X, double Y, string Kind, int Site, double Z, double U);

/// <summary>Requests as JSON, which is what a fix patches.</summary>
internal static class Requests
{
    public const string Auto = """ "estimator": {"method": "auto"} """;

    public static JsonObject Of<T>(IEnumerable<T> rows, string formula, string fields = "")
    {
        var request = JsonNode.Parse($"{{{fields}}}")?.AsObject() ?? [];
        request["formula"] = formula;
        request["data"] = JsonSerializer.SerializeToNode(rows, JsonSerializerOptions.Web);
        return request;
    }

    public static FitResponse Fit(this JsonObject request) => Analysis.Fit(request.As<FitRequest>());

    public static T As<T>(this JsonObject request) => Analysis.ParseRequest<T>(request.ToJsonString());

    public static string[] Codes(this FitResponse fit) => [.. fit.Warnings.Select(warning => warning.Code)];

    /// <summary>RFC 7396.</summary>
    public static JsonObject Patched(this JsonObject? target, JsonElement patch)
    {
        var merged = target?.DeepClone().AsObject() ?? [];
        foreach (var field in patch.EnumerateObject())
        {
            if (field.Value.ValueKind == JsonValueKind.Null)
            {
                merged.Remove(field.Name);
            }
            else
            {
                merged[field.Name] =
                    field.Value.ValueKind == JsonValueKind.Object
                        ? (merged[field.Name] as JsonObject).Patched(field.Value)
                        : JsonNode.Parse(field.Value.GetRawText());
            }
        }

        return merged;
    }

    /// <summary>Estimates are compared in standard errors, and the errors and df as ratios.</summary>
    public static void AssertSame(EstimateResponse expected, EstimateResponse actual, double scale = 1)
    {
        Assert.Equal(expected.Estimate, actual.Estimate / scale, 1e-5 * expected.StandardError);
        Assert.Equal(1, actual.StandardError / Math.Abs(scale) / expected.StandardError, 1e-5);
        Assert.Equal(1, actual.Df / expected.Df, 1e-5);
    }
}

using Hwls.Data.Tests;

namespace Hwls.Service.Tests.Support;

/// <summary>Requests of several sizes.</summary>
internal static class Work
{
    public const string OneGigabyteHeap = "DOTNET_GCHeapHardLimit=0x40000000";

    public static JsonObject Short => Repository.Assay("""  "bootstrap": {"replicates": 2000, "seed": 1}  """);

    /// <summary>Some seconds: long enough to be interrupted, and short enough to wait for. It has no seed.</summary>
    public static JsonObject Medium => Repository.Assay("""  "bootstrap": {"replicates": 60000, "scheme": "group"}  """);

    /// <summary>Far longer than any test.</summary>
    public static JsonObject Endless => Repository.Assay("""  "estimator": {"method": "plug-in", "variance": "bayes"}, "bootstrap": {"replicates": 1000000}  """);

    /// <summary>Fits that each pass one limit, with the status and a phrase of the refusal.</summary>
    public static (string Query, object Body, int Status, string Mention)[] BeyondLimits()
    {
        var terms = Enumerable.Range(0, 40).Select(j => $"x{j}");
        string Rows(string header, int count, Func<int, string> row) => $"{header}\n{string.Join('\n', Enumerable.Range(0, count).Select(row))}";
        return
        [
            ("", $$"""{"formula": "y ~ x", "data": {{new string('[', 100_000)}}""", 400, "limit of 64"),
            ("", Repository.Assay($""" "formula": "y ~ {new string('(', 4000)}x{new string(')', 4000)}" """), 413, "64"),
            ("", Repository.Assay($""" "formula": "y ~ {string.Join('+', Enumerable.Repeat("x", 6000))}" """), 413, "10,000"),
            ("", Repository.Assay($""" "formula": "y ~ {string.Join('*', terms)}" """), 413, "500"),
            ("?formula=y~id", Rows("y,id", 200_000, row => $"{row},sample {row}"), 413, "'id' has 200,000 different values"),
            ("?formula=y~factor(g)", Rows("y,g", 300_000, row => $"{row},{row % 400}"), 413, "rows times coefficients"),
            ("?formula=y~1", Packing.Gzip(Encoding.ASCII.GetBytes("y\n" + string.Concat(Enumerable.Repeat("1\n", 5_000_001)))), 413, "5,000,000"),
            ("?formula=y~1", Enumerable.Repeat(Packing.Gzip(new byte[1 << 24]), 200).SelectMany(member => member).ToArray(), 413, "after decompression"),
            ("", Repository.Assay(""" "formula": "y ~ factor(day)", "bootstrap": {"replicates": 9000000} """), 413, "replicates times coefficients"),
            ("?formula=y~factor(g)", Rows("y,g", 200_000, row => $"{row},{row % 400}"), 413, "MB"),
        ];
    }

    public static Task UntilUnderWayAsync(this HttpClient client, string id) =>
        Calls.UntilAsync(() => client.JobAsync(id), job => job.Text("status") == "running" && job.Number("progress.completed") > 0);
}

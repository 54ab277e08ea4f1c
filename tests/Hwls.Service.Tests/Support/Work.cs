using Hwls.Tests;

namespace Hwls.Service.Tests.Support;

/// <summary>Requests of several sizes.</summary>
internal static class Work
{
    public const string OneGigabyteHeap = "DOTNET_GCHeapHardLimit=0x40000000";

    /// <summary>The runtime otherwise maps its code through a file, which a limit on file sizes would refuse.</summary>
    public const string SurvivesFileLimit = "DOTNET_EnableWriteXorExecute=0";

    public static JsonObject Short => Repository.Assay("""  "bootstrap": {"replicates": 2000, "seed": 1}  """);

    /// <summary>Some seconds: long enough to be interrupted, and short enough to wait for. It has no seed.</summary>
    public static JsonObject Medium =>
        Repository.Assay("""  "bootstrap": {"replicates": 60000, "scheme": "pairs"}  """);

    /// <summary>Long enough, on one thread, to be stored in chunks and shared.</summary>
    public static JsonObject Long =>
        Repository.Assay("""  "bootstrap": {"replicates": 350000, "scheme": "pairs", "seed": 1}  """);

    /// <summary>Far longer than any test.</summary>
    public static JsonObject Endless =>
        Repository.Assay(
            """  "estimator": {"method": "plug-in", "variance": "bayes"}, "bootstrap": {"replicates": 1000000}  """
        );

    /// <summary>A result of about 42 bytes for each replicate.</summary>
    public static JsonObject WithDraws(int replicates) =>
        Repository.Assay(
            $$"""  "estimator": {"method": "ols"}, "bootstrap": {"replicates": {{replicates}}, "seed": 1, "interval": "normal"}, "include": ["replicates"]  """
        );

    /// <summary>Small by its sizes, but the power of a mean that is about 0 does not settle on this noise.</summary>
    public static string Restless(int rows)
    {
        long[] x = [.. Enumerable.Range(0, rows).Select(row => row % 200L)];
        double[] y = Array.ConvertAll(x, at => ((((at * at * 237_570) + (at * 104_729)) % 2003) / 1000.0) - 1.001);
        const string Estimator =
            """{"method": "gls", "varianceFunction": "constant-plus-power", "maxIterations": 100000}""";
        return $$"""{"formula": "y ~ x", "estimator": {{Estimator}}, "data": {{System.Text.Json.JsonSerializer.Serialize(new { x, y })}} }""";
    }

    /// <summary>Two labels of 50,000 characters, which each of 24,000 rows of the result would repeat.</summary>
    public static string LongLabels(char letter = 'a')
    {
        string Group(int id) =>
            $$"""{"id": "{{new string(letter, 50_000)}}{{id}}", "y": [{{string.Join(',', Enumerable.Range(0, 12_000).Select(row => row % 7))}}]}""";
        return $$"""{"formula": "y ~ 1", "include": ["rows"], "groups": [{{Group(1)}}, {{Group(2)}}]}""";
    }

    /// <summary>Fits that each pass one limit, with the status and a phrase of the refusal.</summary>
    public static (string Query, object Body, int Status, string Mention)[] BeyondLimits()
    {
        var terms = Enumerable.Range(0, 40).Select(j => $"x{j}");
        string Rows(string header, int count, Func<int, string> row) =>
            $"{header}\n{string.Join('\n', Enumerable.Range(0, count).Select(row))}";
        return
        [
            ("", $$"""{"formula": "y ~ x", "data": {{new string('[', 100_000)}}""", 400, "limit of 64"),
            (
                "",
                Repository.Assay($""" "formula": "y ~ {new string('(', 4000)}x{new string(')', 4000)}" """),
                413,
                "64"
            ),
            (
                "",
                Repository.Assay($""" "formula": "y ~ {string.Join('+', Enumerable.Repeat("x", 6000))}" """),
                413,
                "10,000"
            ),
            ("", Repository.Assay($""" "formula": "y ~ {string.Join('*', terms)}" """), 413, "500"),
            (
                "?formula=y~id",
                Rows("y,id", 200_000, row => $"{row},sample {row}"),
                413,
                "'id' has 200,000 different values"
            ),
            ("?formula=y~factor(g)", Rows("y,g", 300_000, row => $"{row},{row % 400}"), 413, "rows times coefficients"),
            (
                "?formula=y~1",
                Packing.Gzip(Encoding.ASCII.GetBytes("y\n" + string.Concat(Enumerable.Repeat("1\n", 5_000_001)))),
                413,
                "5,000,000"
            ),
            (
                "?formula=y~1",
                Enumerable.Repeat(Packing.Gzip(new byte[1 << 24]), 200).SelectMany(member => member).ToArray(),
                413,
                "after decompression"
            ),
            (
                "",
                Repository.Assay(""" "formula": "y ~ factor(day)", "bootstrap": {"replicates": 9000000} """),
                413,
                "replicates times coefficients"
            ),
            ("?formula=y~factor(g)", Rows("y,g", 200_000, row => $"{row},{row % 400}"), 413, "MB"),
            ("", LongLabels(), 413, "bytes in a result"),
            ("?formula=y~x", Packing.OddWorkbook(999, "<row>", "<c/>", 10_000, "</row>"), 400, "share one part"),
            ("?formula=y~x", Packing.OddWorkbook(1, "<row>", "<c/>", 30_000_000, "</row>"), 413, "cells in a row"),
            ("?formula=y~x", Packing.OddWorkbook(1, "", "<row/>", 20_000_000, ""), 413, "rows in a sheet"),
            (
                "?formula=y~x",
                Packing.OddWorkbook(
                    1,
                    "</sheetData><mergeCells>",
                    "<mergeCell ref='A1:B2'/>",
                    5_000_000,
                    "</mergeCells><sheetData>"
                ),
                413,
                "merged ranges"
            ),
        ];
    }

    /// <summary>Queues a job that counts as short, and never ends. /v1/fits tries no fit before queueing.</summary>
    public static async Task<string> BlockShortJobsAsync(this HttpClient client, params string[] headers)
    {
        var request = Json.Parse(Restless(200));
        request["by"] = new JsonArray("lot");
        request["data"]?["lot"] = "a";
        return (await client.PostAsync("/v1/fits", request, [Calls.Async, .. headers])).Expect(202).Text("id");
    }

    public static Task UntilUnderWayAsync(this HttpClient client, string id) =>
        Calls.UntilAsync(
            () => client.JobAsync(id),
            job => job.Text("status") == "running" && job.Number("progress.completed") > 0
        );
}

using System.Text.Json;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;

namespace Hwls.Benchmarks;

/// <summary>Assay fits under wrk, beside a bare endpoint that only parses the same body.</summary>
internal static partial class Throughput
{
    private sealed record Body(string Formula, string Group, Dictionary<string, double[]> Data);

    public static async Task RunAsync()
    {
        using var folder = new Scratch();
        var underAuto = Repository.Assay();
        underAuto["estimator"] = new JsonObject { ["method"] = "auto" };
        string plain = await ScriptAsync(Path.Combine(folder.Path, "default.lua"), Repository.Assay());
        string auto = await ScriptAsync(Path.Combine(folder.Path, "auto.lua"), underAuto);
        await using var bare = WebApplication
            .CreateSlimBuilder(["--urls=http://127.0.0.1:0", "--Logging:LogLevel:Default=None"])
            .Build();
        bare.Run(async context =>
            await context.Response.WriteAsync(
                $"{(await JsonSerializer.DeserializeAsync<Body>(context.Request.Body, JsonSerializerOptions.Web))?.Data.Count}"
            )
        );
        await bare.StartAsync();

        // The request log is on, and goes down a pipe as it would in a container.
        using var site = new Site(postgres: false);
        using var node = await Node.StartAsync(site.Settings);
        string address = $"{node.Client.BaseAddress}v1/fit";
        await LoadAsync(bare.Urls.Single(), plain, 10);
        double cold = await LoadAsync(address, plain, 30);
        double before = node.Megabytes("VmRSS");
        double earlier = await LoadAsync(bare.Urls.Single(), plain, 10);
        double byDefault = await LoadAsync(address, plain, 30);
        double byAuto = await LoadAsync(address, auto, 30);
        double peer = (earlier + await LoadAsync(bare.Urls.Single(), plain, 10)) / 2;
        Page.Table(
            ["request", "a second", "share of the bare endpoint's"],
            [
                ["the bare endpoint", $"{peer:N0}", ""],
                ["the default, from a cold start", $"{cold:N0}", $"{cold / peer:0.000}"],
                ["the default", $"{byDefault:N0}", $"{byDefault / peer:0.000}"],
                ["`auto`", $"{byAuto:N0}", $"{byAuto / peer:0.000}"],
            ]
        );
        Page.Text($"None failed. Memory went from {before:0} to {node.Megabytes("VmRSS"):0} MB.");
    }

    private static async Task<string> ScriptAsync(string path, JsonObject request)
    {
        await File.WriteAllTextAsync(
            path,
            "wrk.method = 'POST'\nwrk.headers['Content-Type'] = 'application/json'\nwrk.body "
                + $"= [[{request.ToJsonString()} ]]"
        );
        return path;
    }

    private static async Task<double> LoadAsync(string url, string script, int seconds)
    {
        string report = await Tools.RunAsync("wrk", ["-t1", "-c32", $"-d{seconds}s", "-s", script, url]);
        return
            report.Contains("Non-2xx", StringComparison.Ordinal)
            || report.Contains("Socket errors", StringComparison.Ordinal)
            ? throw new InvalidOperationException(report)
            : Tools.Number(Rate().Match(report).Groups[1].Value);
    }

    [GeneratedRegex(@"Requests/sec:\s+(\S+)")]
    private static partial Regex Rate();
}

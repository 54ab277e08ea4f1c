using System.Text.Json;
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
        string script = Path.Combine(folder.Path, "post.lua");
        await File.WriteAllTextAsync(
            script,
            "wrk.method = 'POST'\nwrk.headers['Content-Type'] = "
                + $"'application/json'\nwrk.body = [[{Repository.Assay().ToJsonString()} ]]"
        );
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
        await LoadAsync(bare.Urls.Single(), 10);
        double cold = await LoadAsync(address, 30),
            before = node.Megabytes("VmRSS"),
            earlier = await LoadAsync(bare.Urls.Single(), 10);
        double ours = await LoadAsync(address, 60),
            peer = (earlier + await LoadAsync(bare.Urls.Single(), 10)) / 2;
        Page.Text(
            $"{ours:N0} fits a second for 60 s with no error, against {peer:N0} requests a second that only "
                + $"parse: a ratio of {ours / peer:0.00}. Memory went from {before:0} "
                + $"to {node.Megabytes("VmRSS"):0} MB. "
                + $"In the 30 s before, from a cold start, it made {cold:N0} a second."
        );

        async Task<double> LoadAsync(string url, int seconds)
        {
            string report = await Tools.RunAsync("wrk", ["-t1", "-c32", $"-d{seconds}s", "-s", script, url]);
            return
                report.Contains("Non-2xx", StringComparison.Ordinal)
                || report.Contains("Socket errors", StringComparison.Ordinal)
                ? throw new InvalidOperationException(report)
                : Tools.Number(Rate().Match(report).Groups[1].Value);
        }
    }

    [GeneratedRegex(@"Requests/sec:\s+(\S+)")]
    private static partial Regex Rate();
}

using System.Collections.Concurrent;
using System.Diagnostics;
using System.Text.RegularExpressions;

namespace Hwls.Service.Tests.Support;

/// <summary>The service as a real process, on a free loopback port. Settings are written "Key=value".</summary>
internal sealed partial class Node : IDisposable
{
    private readonly Process process;
    private readonly ConcurrentQueue<string> lines = [];
    private readonly TaskCompletionSource<string> address = new(TaskCreationOptions.RunContinuationsAsynchronously);

    public Node(IEnumerable<string> settings, params string[] environment)
    {
        string[] arguments = [Program, "--urls=http://127.0.0.1:0", .. settings.Select(setting => $"--{setting}")];

        // With this signal ignored, a write beyond a file size limit fails as it does on a full disk.
        string[] command = OperatingSystem.IsLinux()
            ? ["sh", "-c", "trap '' XFSZ; exec dotnet \"$@\"", "sh", .. arguments]
            : ["dotnet", .. arguments];
        process = new()
        {
            StartInfo = new(command[0], command[1..]) { RedirectStandardOutput = true, RedirectStandardError = true },
        };
        Array.ForEach(environment, pair => process.StartInfo.Environment[pair.Split('=')[0]] = pair.Split('=', 2)[1]);
        process.OutputDataReceived += Note;
        process.ErrorDataReceived += Note;
        process.Start();
        process.BeginOutputReadLine();
        process.BeginErrorReadLine();
    }

    /// <summary>This build's service, unless HWLS_PROGRAM names a published one.</summary>
    public static string Program { get; } =
        Environment.GetEnvironmentVariable("HWLS_PROGRAM")
        ?? Path.Combine(AppContext.BaseDirectory, "Hwls.Service.dll");

    public HttpClient Client { get; } = new(new SocketsHttpHandler { UseProxy = false });

    public int Id => process.Id;

    public string Log => string.Join('\n', lines);

    private TimeSpan ProcessorTime
    {
        get
        {
            process.Refresh();
            return process.TotalProcessorTime;
        }
    }

    public static async Task<Node> StartAsync(IEnumerable<string> settings, params string[] environment)
    {
        var node = new Node(settings, environment);
        await Task.WhenAny(node.address.Task, node.process.WaitForExitAsync(), Task.Delay(TimeSpan.FromMinutes(1)));
        if (!node.address.Task.IsCompleted)
        {
            node.Dispose();
            Assert.Fail($"The service did not start: {node.Log}");
        }

        node.Client.BaseAddress = new(await node.address.Task);
        return node;
    }

    public async Task<int> ExitAsync()
    {
        await process.WaitForExitAsync().WaitAsync(TimeSpan.FromMinutes(1));
        return process.ExitCode;
    }

    /// <summary>SIGKILL.</summary>
    public void Kill()
    {
        process.Kill();
        process.WaitForExit();
    }

    /// <summary>SIGTERM. Windows has no such signal, so there the process is killed.</summary>
    public async Task TerminateAsync()
    {
        if (OperatingSystem.IsWindows())
        {
            Kill();
            return;
        }

        using var signal = Process.Start("sh", ["-c", $"kill -TERM {process.Id}"]);
        Assert.Equal(0, await ExitAsync());
    }

    /// <summary>
    /// No file may be written beyond so many bytes, or "unlimited". The runtime must run with <see
    /// cref="Work.SurvivesFileLimit"/>.
    /// </summary>
    public async Task LimitFilesAsync(string bytes)
    {
        using var limiter = Process.Start("prlimit", [$"--pid={process.Id}", $"--fsize={bytes}:"]);
        await limiter.WaitForExitAsync();
        Assert.Equal(0, limiter.ExitCode);
    }

    public Task UntilLoggedAsync(string text) =>
        Calls.UntilAsync(() => Task.FromResult(Log), log => log.Contains(text, StringComparison.Ordinal), seconds: 30);

    public Task<Reply> UntilReadinessAsync(string text) =>
        Calls.UntilAsync(
            () => Client.ReadAsync("/health/ready"),
            reply => reply.Body.Contains(text, StringComparison.Ordinal)
        );

    public Task UntilComputingAsync(int count, double seconds = 120) =>
        Calls.UntilAsync(ComputingAsync, active => active == count, seconds);

    /// <summary>
    /// Fails unless cancelled work ends within three seconds of processor time. The clock would not do: computations
    /// yield to every other process, and beside other tests may hardly run.
    /// </summary>
    public async Task UntilStoppedAsync()
    {
        var before = ProcessorTime;
        double left = await Calls.UntilAsync(ComputingAsync, active => active == 0 || Spent() > 3);
        Assert.True(left == 0, $"Still computing after {Spent():F1} s of processor time");

        double Spent() => (ProcessorTime - before).TotalSeconds;
    }

    public void Dispose()
    {
        Kill();
        process.Dispose();
        Client.Dispose();
    }

    [GeneratedRegex(@"Now listening on: http://\S+:(\d+)")]
    private static partial Regex Listening();

    private Task<double> ComputingAsync() => Client.MetricAsync("hwls_computations_active");

    private void Note(object sender, DataReceivedEventArgs line)
    {
        lines.Enqueue(line.Data ?? "");
        if (!address.Task.IsCompleted && Listening().Match(line.Data ?? "") is { Success: true } match)
        {
            address.TrySetResult($"http://127.0.0.1:{match.Groups[1]}");
        }
    }
}

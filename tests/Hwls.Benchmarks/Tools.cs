using System.Globalization;

namespace Hwls.Benchmarks;

/// <summary>Other programs, and what Linux says of a process.</summary>
internal static class Tools
{
    /// <summary>Debian's own Python is the one that sees python3-statsmodels.</summary>
    private static readonly string Python = Environment.GetEnvironmentVariable("HWLS_PYTHON") ?? "/usr/bin/python3";

    public static async Task<string> RunAsync(string program, string[] arguments, bool oneCore = false)
    {
        var start = new ProcessStartInfo(program, arguments) { RedirectStandardOutput = true };

        // Left to itself, OpenBLAS picks the best kernels for the processor.
        start.Environment.Remove("OPENBLAS_CORETYPE");
        start.Environment.Remove("OPENBLAS_L2_SIZE");
        start.Environment["OPENBLAS_NUM_THREADS"] = oneCore ? "1" : $"{Environment.ProcessorCount}";
        using var process = Process.Start(start) ?? throw new InvalidOperationException($"{program} did not start.");
        string output = await process.StandardOutput.ReadToEndAsync();
        await process.WaitForExitAsync();
        return process.ExitCode == 0 ? output : throw new InvalidOperationException($"{program} failed: {output}");
    }

    /// <summary>The numbers that a script in the peers folder prints.</summary>
    public static async Task<double[]> AskPeerAsync(string script, bool oneCore, params string[] arguments) =>
        Array.ConvertAll(
            (
                await RunAsync(
                    script.EndsWith(".R", StringComparison.Ordinal) ? "Rscript" : Python,
                    [Repository.PathOf($"tests/Hwls.Benchmarks/peers/{script}"), .. arguments],
                    oneCore
                )
            ).Split(' '),
            Number
        );

    public static double Number(string text) => double.Parse(text, CultureInfo.InvariantCulture);

    /// <param name="node">The process.</param>
    /// <param name="field">VmHWM for the peak, or VmRSS for now.</param>
    public static double Megabytes(this Node node, string field = "VmHWM") =>
        Number(
            File.ReadLines($"/proc/{node.Id}/status").Single(line => line.StartsWith(field, StringComparison.Ordinal))[
                (field.Length + 1)..^2
            ]
        )
        * 1024
        / 1e6;

    public static async Task<double> SecondsAsync(Func<Task> work)
    {
        long started = Stopwatch.GetTimestamp();
        await work();
        return Stopwatch.GetElapsedTime(started).TotalSeconds;
    }
}

using System.Diagnostics;

namespace Hwls.Service.Tests.Support;

internal sealed class ShellTheoryAttribute : TheoryAttribute
{
    public ShellTheoryAttribute() => Skip = Shell.WhyNot;
}

/// <summary>Runs commands as a reader would type them, with this build as `hwls`.</summary>
internal static class Shell
{
    public static string? WhyNot =>
        !OperatingSystem.IsWindows() && Find("bash") is not null && Find("curl") is not null
            ? null
            : "It needs bash and curl.";

    public static string? Find(string program, params string[] otherFolders) =>
        (Environment.GetEnvironmentVariable("PATH") ?? "")
            .Split(Path.PathSeparator)
            .Concat(otherFolders)
            .Select(folder => Path.Combine(folder, program))
            .FirstOrDefault(File.Exists);

    /// <summary>What the commands print. Any failure fails the test, as does an HTTP status of 400 or more.</summary>
    public static async Task<string> RunAsync(string commands, string folder, string key = "")
    {
        const string Prelude = """
            set -euo pipefail
            hwls() { dotnet "$HWLS_PROGRAM" "$@"; }
            curl() { command curl --silent --show-error --fail-with-body --noproxy '*' "$@"; }

            """;
        var start = new ProcessStartInfo("bash", ["-c", Prelude + commands])
        {
            WorkingDirectory = folder,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
            StandardOutputEncoding = Encoding.UTF8,
            Environment = { ["HWLS_PROGRAM"] = Node.Program, ["HWLS_KEY"] = key },
        };
        using var process = Process.Start(start) ?? throw new InvalidOperationException("bash did not start.");
        string[] printed = await Task.WhenAll(
            process.StandardOutput.ReadToEndAsync(),
            process.StandardError.ReadToEndAsync()
        );
        await process.WaitForExitAsync();
        Assert.True(process.ExitCode == 0, $"{commands}\n{string.Concat(printed)}");
        return printed[0];
    }
}

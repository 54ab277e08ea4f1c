using System.Diagnostics;

namespace Hwls.Validation;

internal static class Rscript
{
    /// <summary>Runs one of the project's scripts on some lines, and returns what it prints.</summary>
    public static string Run(string script, params IEnumerable<string> lines)
    {
        var start = new ProcessStartInfo("Rscript", [Path.Combine(AppContext.BaseDirectory, script)])
        {
            RedirectStandardInput = true,
            RedirectStandardOutput = true,
        };
        using var r = Process.Start(start) ?? throw new InvalidOperationException("Rscript did not start.");
        foreach (string line in lines)
        {
            r.StandardInput.WriteLine(line);
        }

        r.StandardInput.Close();
        string output = r.StandardOutput.ReadToEnd();
        r.WaitForExit();
        return r.ExitCode == 0 ? output : throw new InvalidOperationException($"{script} failed.");
    }

    /// <summary>The same, where it prints lines of numbers.</summary>
    public static double[][] Numbers(string script, IEnumerable<string> lines) =>
        Array.ConvertAll(Run(script, lines).Split('\n', StringSplitOptions.RemoveEmptyEntries), line =>
            Array.ConvertAll(line.Split(' ', StringSplitOptions.RemoveEmptyEntries), double.Parse)
        );
}

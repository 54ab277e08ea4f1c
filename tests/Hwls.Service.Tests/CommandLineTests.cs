using System.Diagnostics;
using Hwls.Service.CommandLine;
using Hwls.Tests;

namespace Hwls.Service.Tests;

/// <summary>The hwls command as a real process, in a folder that holds the assay file.</summary>
[Trait("Speed", "Slow")]
public sealed class CommandLineTests : IClassFixture<InProcess>, IDisposable
{
    private readonly Scratch folder = new();
    private readonly InProcess service;

    public CommandLineTests(InProcess service)
    {
        this.service = service;
        File.WriteAllText(PathOf("assay.csv"), Repository.AssayCsv);
    }

    public void Dispose() => folder.Dispose();

    [Theory]
    [InlineData("text", "text/plain")]
    [InlineData("json", "application/json")]
    [InlineData("html", "text/html")]
    [InlineData("csv", "text/csv")]
    public async Task It_prints_what_the_service_answers_and_stores_nothing(string format, string mediaType)
    {
        var run = await RunAsync(
            Repository.AssayCsv,
            "fit",
            "-",
            "y ~ x",
            "--group",
            "day",
            "--replicates",
            "200",
            "--seed",
            "1",
            "--format",
            format
        );

        var reply = await service.Client.PostAsync(
            "/v1/fit?formula=y%20~%20x&group=day&replicates=200&seed=1&method=auto",
            Repository.AssayCsv,
            $"Accept: {mediaType}"
        );
        Assert.Equal((0, ""), (run.Code, run.Error));
        Assert.Equal(reply.Body.Undated().TrimEnd('\n'), run.Output.Undated().TrimEnd('\n'));
        Assert.Equal([PathOf("assay.csv")], Directory.GetFileSystemEntries(folder.Path));
    }

    [Theory]
    [InlineData("compare", "compare.json", "empirical-bayes")]
    [InlineData("fits", "fits.json", "5 by day")]
    [InlineData("tables", "tables.json", "A1:C61")]
    [InlineData("variances", "variances.json", "minque")]
    [InlineData("simulate", "simulations.json", "Coverage")]
    public async Task The_other_commands_take_the_examples(string command, string example, string mention)
    {
        var run = await RunAsync("", command, "assay.csv", "--request", Repository.PathOf($"examples/{example}"));

        Assert.Equal((0, ""), (run.Code, run.Error));
        Assert.Contains(mention, run.Output, StringComparison.Ordinal);
    }

    [Fact]
    public async Task A_run_is_written_as_a_workbook_and_a_command_that_has_none_says_so()
    {
        var run = await RunAsync(
            "",
            "fit",
            Repository.PathOf("examples/elisa.xlsx"),
            "--request",
            Repository.PathOf("examples/elisa.json"),
            "-o",
            "out.xlsx"
        );
        var refused = await RunAsync("", "compare", "assay.csv", "y ~ x", "-o", "other.xlsx");

        var preview = await service.Client.ComputeAsync(
            "/v1/tables?sheet=calibrations",
            File.ReadAllBytes(PathOf("out.xlsx"))
        );
        Assert.Equal((0, 1, false), (run.Code, refused.Code, File.Exists(PathOf("other.xlsx"))));
        Assert.Contains("Supernatant 1", preview.ToJsonString(), StringComparison.Ordinal);
    }

    [Fact]
    public async Task Options_without_a_method_are_still_those_of_the_APIs_default()
    {
        File.WriteAllText(PathOf("prior.json"), """{"formula": "y ~ x", "estimator": {"priorUpdates": 5}}""");

        var run = await RunAsync("", "fit", "assay.csv", "--request", "prior.json", "--format", "json");

        Assert.Equal(
            ("empirical-bayes", "null"),
            (Json.Parse(run.Output).Text("method"), Json.Parse(run.Output).Text("chosen"))
        );
    }

    [Fact]
    public async Task Summaries_are_named_by_flags_as_by_query_options()
    {
        const string Results = "lab,mean,sd,n\nA,10.1,0.1,6\nB,9.8,0.2,5\nC,10.4,,1\nD,10,0.1,8\nE,9.6,0.3,3\n";

        var run = await RunAsync(
            Results,
            "fit",
            "-",
            "mean ~ 1",
            "--group",
            "lab",
            "--sd",
            "sd",
            "--size",
            "n",
            "--format",
            "json"
        );
        var reply = await service.Client.ComputeAsync(
            "/v1/fit?formula=mean~1%2B(1|lab)&sd=sd&size=n&covariance=cautious",
            Results
        );

        Assert.Equal(23, reply.Number("observations"));
        Assert.Equal(reply.Text("coefficients.0"), Json.Parse(run.Output).Text("coefficients.0"));
    }

    [Fact]
    public async Task Flags_join_a_request_with_its_own_data_and_the_output_is_named_for_its_format()
    {
        File.WriteAllText(
            PathOf("line.json"),
            """{"formula": "y ~ x", "data": {"x": [1, 2, 3, 4], "y": [1, 3, 2, 6]}}""",
            Encoding.Unicode
        );

        var run = await RunAsync("", "fit", "--request", "line.json", "--method", "ols", "--output", "fit.json");

        Assert.Equal((0, "", ""), run);
        Assert.Equal(1.4, Json.Parse(File.ReadAllText(PathOf("fit.json"))).Number("coefficients.1.estimate"), 1e-12);
    }

    [Theory]
    [InlineData(1, "no column 'z'", "fit", "assay.csv", "y ~ z")]
    [InlineData(1, "'absent.csv' cannot be read", "fit", "absent.csv", "y ~ x")]
    [InlineData(1, "Standard input is empty", "fit", "-", "y ~ x")]
    [InlineData(1, "'formula' is given twice", "fit", "assay.csv", "y ~ x", "--formula", "y ~ 1")]
    [InlineData(1, "also an input", "fit", "assay.csv", "y ~ x", "--output", "./assay.csv")]
    [InlineData(1, "folder that exists", "fit", "assay.csv", "y ~ x", "--output", "absent/fit.txt")]
    [InlineData(1, "no column ' [2J'", "fit", "assay.csv", "y ~ x", "--group", "\u001b[2J")]
    [InlineData(2, "Did you mean '--group'", "fit", "assay.csv", "--grup", "day")]
    [InlineData(2, "in quotes", "fit", "assay.csv", "y", "~", "x")]
    [InlineData(2, "'xml'", "fit", "assay.csv", "y ~ x", "--format", "xml")]
    [InlineData(2, "Did you mean 'fit'", "fti")]
    [InlineData(2, "Name a file", "fit")]
    [InlineData(2, "'formula' is required", "fit", "assay.csv")]
    [InlineData(2, "must be one of", "fit", "assay.csv", "y ~ x", "--method", "osl")]
    [InlineData(2, "must be a finite number", "fit", "assay.csv", "y ~ x", "--level", "high")]
    [InlineData(2, "No .xls file", "fit", "assay.csv", "y ~ x", "-o", "out.xls")]
    [InlineData(1, "'--help' cannot be read", "fit", "--", "--help", "y ~ x")]
    public async Task A_refusal_goes_to_standard_error_and_loses_nothing(
        int code,
        string mention,
        params string[] arguments
    )
    {
        var run = await RunAsync("", arguments);

        Assert.Equal((code, ""), (run.Code, run.Output));
        Assert.Contains(mention, run.Error, StringComparison.Ordinal);
        Assert.Equal(Repository.AssayCsv, File.ReadAllText(PathOf("assay.csv")));
    }

    [Theory]
    [InlineData(@"^\d+\.\d+\.\d+", "--version")]
    [InlineData("(?s)fit.*compare.*variances.*simulate.*serve", "--help")]
    [InlineData("--group <group> +The column whose rows share a variance", "fit", "--help")]
    public async Task It_describes_itself(string pattern, params string[] arguments) =>
        Assert.Matches(pattern, (await RunAsync("", arguments)).Output);

    [Theory]
    [InlineData("", "")]
    [InlineData("--urls http://localhost:1", "--urls http://localhost:1")]
    [InlineData("Hwls:Threads=2", "Hwls:Threads=2")]
    [InlineData("/Hwls:Threads 2", "/Hwls:Threads 2")]
    [InlineData("serve --Hwls:Threads 2", "--Hwls:Threads 2")]
    [InlineData("fit a.csv y~x", null)]
    [InlineData("serve --help", null)]
    public void Settings_with_no_command_start_the_service(string arguments, string? settings) =>
        Assert.Equal(
            settings?.Split(' ', StringSplitOptions.RemoveEmptyEntries),
            Commands.ServerArguments(arguments.Split(' ', StringSplitOptions.RemoveEmptyEntries))
        );

    [Fact]
    public async Task Fits_that_are_all_refused_are_a_refusal()
    {
        var run = await RunAsync("a,x,y\np,1,1\nq,1,2\n", "fits", "-", "y ~ x", "--by", "a");

        Assert.Equal(1, run.Code);
        Assert.Contains("too-few-rows", run.Error, StringComparison.Ordinal);
    }

    [ShellTheory]
    [InlineData("ln -s . here; hwls fit assay.csv y~x -o here/assay.csv")]
    [InlineData("ln assay.csv twin.csv; hwls fit assay.csv y~x -o twin.csv")]
    [InlineData("hwls fit - y~x -o assay.csv < assay.csv")]
    [InlineData(
        "cp assay.csv other.csv; echo >> other.csv; trap '' XFSZ; ulimit -f 2; hwls fit other.csv y~x --format html -o assay.csv"
    )]
    public async Task A_file_survives_being_an_input_by_another_name_and_a_write_that_fails(string commands)
    {
        var run = await ShellAsync(commands);

        Assert.Equal(1, run.Code);
        Assert.Matches("^hwls: invalid-option: .*\n$", run.Error);
        Assert.Equal(Repository.AssayCsv, File.ReadAllText(PathOf("assay.csv")));
        Assert.Empty(Directory.GetFiles(folder.Path, ".hwls*"));
    }

    [ShellTheory]
    [InlineData("hwls fit assay.csv y~x -o /dev/stdout | cat")]
    [InlineData(
        "echo old > a; chmod 600 a; ln -s a b; hwls fit assay.csv y~x -o b; ls -l a | grep -q '^-rw---' && cat a"
    )]
    [InlineData("cp assay.csv ./-a.csv; hwls fit -- -a.csv y~x")]
    public async Task Devices_links_and_names_with_a_dash_serve_as_files(string commands) =>
        Assert.Contains("Coefficients", (await ShellAsync(commands)).Output, StringComparison.Ordinal);

    [TerminalFact]
    public async Task On_a_terminal_long_work_shows_a_bar_and_Ctrl_C_stops_it()
    {
        using var terminal = Start(
            "script",
            "-qec",
            $"exec dotnet '{Node.Program}' fit assay.csv y~x --method gls --replicates 10000000 --output fit.txt",
            "/dev/null"
        );
        try
        {
            // The bar's carriage returns end lines.
            var limit = TimeSpan.FromMinutes(2);
            while (
                await terminal.StandardOutput.ReadLineAsync().WaitAsync(limit) is var line
                && line?.Contains("% of 10,000,000", StringComparison.Ordinal) != true
            )
            {
                Assert.NotNull(line);
            }

            await terminal.StandardInput.WriteAsync('\u0003');
            Assert.Contains(
                "stopped",
                await terminal.StandardOutput.ReadToEndAsync().WaitAsync(limit),
                StringComparison.Ordinal
            );
            await terminal.WaitForExitAsync();
            Assert.Equal(130, terminal.ExitCode);
            Assert.False(File.Exists(PathOf("fit.txt")));
        }
        finally
        {
            terminal.Kill(entireProcessTree: true);
        }
    }

    private string PathOf(string name) => Path.Combine(folder.Path, name);

    private Process Start(string program, params string[] arguments)
    {
        var start = new ProcessStartInfo(program, arguments)
        {
            WorkingDirectory = folder.Path,
            RedirectStandardInput = true,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
            StandardOutputEncoding = Encoding.UTF8,
        };
        start.Environment["Hwls__DataDirectory"] = PathOf("data");
        return Process.Start(start) ?? throw new InvalidOperationException($"{program} did not start.");
    }

    private Task<(int Code, string Output, string Error)> ShellAsync(string commands) =>
        FinishAsync(
            "",
            "sh",
            "-c",
            $"hwls() {{ {Work.SurvivesFileLimit} dotnet '{Node.Program}' \"$@\"; }}; {commands}"
        );

    private Task<(int Code, string Output, string Error)> RunAsync(string input, params string[] arguments) =>
        FinishAsync(input, "dotnet", [Node.Program, .. arguments]);

    private async Task<(int Code, string Output, string Error)> FinishAsync(
        string input,
        string program,
        params string[] arguments
    )
    {
        using var process = Start(program, arguments);
        await process.StandardInput.WriteAsync(input);
        process.StandardInput.Close();
        string[] printed = await Task.WhenAll(
            process.StandardOutput.ReadToEndAsync(),
            process.StandardError.ReadToEndAsync()
        );
        await process.WaitForExitAsync();
        return (process.ExitCode, printed[0], printed[1]);
    }

    private sealed class TerminalFactAttribute : FactAttribute
    {
        public TerminalFactAttribute() =>
            Skip =
                OperatingSystem.IsLinux() && File.Exists("/usr/bin/script")
                    ? null
                    : "It needs the script command of Linux, for a terminal.";
    }

    private sealed class ShellTheoryAttribute : TheoryAttribute
    {
        public ShellTheoryAttribute() => Skip = OperatingSystem.IsLinux() ? null : "It needs the shell of Linux.";
    }
}

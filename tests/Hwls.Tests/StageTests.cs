using System.Text;
using Hwls.Hosting;

namespace Hwls.Tests;

/// <summary>Work that is computed in other processes' pieces gives just what it gives alone.</summary>
public sealed class StageTests
{
    private const string Assay = """ "formula": "y ~ x", "group": "day" """;
    private const string Bootstrap = """ "bootstrap": {"replicates": 700, "seed": 3} """;

    private static readonly Dictionary<string, (Operation Operation, string Json, string? File)> Requests = new()
    {
        ["bootstrap"] = (Operation.Fit, $$"""{ {{Assay}}, {{Bootstrap}}, "include": ["replicates"] }""", "assay.csv"),
        ["jackknives"] = (
            Operation.Fit,
            $$"""{ {{Assay}}, "covariance": "jackknife", "bootstrap": {"seed": 1, "scheme": "group", "interval": "bca"} }""",
            "assay.csv"
        ),
        ["failing replicates"] = (
            Operation.Compare,
            $$"""{ {{Assay}}, "bootstrap": {"replicates": 300, "seed": 1, "scheme": "pairs"} }""",
            "assay.csv"
        ),
        ["refused bootstraps"] = (
            Operation.Compare,
            """{"formula": "y ~ factor(day) + x", "group": "day", "estimators": [{"method": "ols"}, {}], "bootstrap": {"seed": 1, "scheme": "group"}}""",
            "assay.csv"
        ),
        ["fits"] = (
            Operation.Fits,
            $$"""{"formula": "y ~ x", "by": ["day"], {{Bootstrap}}, "estimator": {"method": "auto"}, "include": ["rows", "replicates"], "tests": {"flat": ["x = 0"]}, "calibrate": {"samples": [{"responses": [1, 2]}, {"responses": [1e300]}]}, "detection": {} }""",
            "assay.csv"
        ),
        ["fits with effects, or refused"] = (
            Operation.Fits,
            """{"formula": "y ~ day + (1 | pair)", "by": ["x"], "data": {"y": [1, 2, 4, 3, 7, 8, 1], "day": [1, 2, 1, 2, 1, 2, 1], "pair": [1, 1, 2, 2, 3, 3, 1], "x": [1, 1, 1, 1, 1, 1, 2]}}""",
            null
        ),
        ["fits of the example"] = (Operation.Fits, Example("fits.json"), "assay.csv"),
        ["simulation"] = (
            Operation.Simulate,
            $$"""{ {{Assay}}, "coefficients": [0, 1], "variances": {"model": "inverse-gamma", "gamma": 3, "scale": 1}, "replicates": 300, "seed": 1, "estimators": [{}, {"method": "maximum-likelihood"}], "varianceEstimators": ["rebe-bootstrap"] }""",
            "assay.csv"
        ),
    };

    public static TheoryData<string> Names => [.. Requests.Keys];

    [Theory]
    [MemberData(nameof(Names))]
    public void Pieces_from_another_computation_change_no_byte_of_any_format(string name)
    {
        int loaded = 0;
        WorkProgress last = default;
        var options = new RunOptions { Threads = 2, Progress = new Listener(progress => last = progress) };

        var shared = Prepare(name).Run(options, LoadFromHelper, default);

        Assert.Equal(Formats(Prepare(name).Run(new() { Threads = 1 }, default)), Formats(shared));
        Assert.True(loaded > 0 || name == "refused bootstraps");
        Assert.InRange(last.Completed, 1, last.Total);

        // The last pieces come first, and one run is loaded twice.
        void LoadFromHelper(Stage stage) =>
            Prepare(name)
                .Join(
                    stage.Name,
                    new() { Threads = 3 },
                    theirs =>
                    {
                        Range[] runs = [(stage.Length / 2)..^0, 0..(stage.Length / 3), 0..(stage.Length / 3)];
                        foreach (var run in theirs.Name == stage.Name ? runs : [])
                        {
                            loaded += TryCopy(theirs, stage, run) ? 1 : 0;
                        }
                    },
                    default
                );
    }

    [Fact]
    public void Joining_one_method_of_a_comparison_computes_no_other()
    {
        List<string> met = [];
        Prepare("failing replicates").Join("2.0", new(), stage => met.Add(stage.Name), default);
        Assert.Equal(["2.0"], met);
    }

    private static bool TryCopy(Stage from, Stage to, Range run)
    {
        try
        {
            from.Compute(run);
            to.Load(run, from.Save(run).ToArray());
            return true;
        }
        catch (RefusalException)
        {
            return false;
        }
    }

    private static string Example(string name) =>
        File.ReadAllText(Path.Combine(AppContext.BaseDirectory, "examples", name));

    private static Computation Prepare(string name)
    {
        var (operation, json, file) = Requests[name];
        byte[] data = file is null ? [] : Encoding.UTF8.GetBytes(Example(file));
        return operation.Prepare(new(Encoding.UTF8.GetBytes(json), data, seed: 1), new(), default);
    }

    private static string[] Formats(Response result) => [result.ToJson(), result.ToText(), result.ToHtml().Undated()];

    private sealed class Listener(Action<WorkProgress> listen) : IProgress<WorkProgress>
    {
        public void Report(WorkProgress value) => listen(value);
    }
}

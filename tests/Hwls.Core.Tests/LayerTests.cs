using System.Text.RegularExpressions;

namespace Hwls.Core.Tests;

public sealed partial class LayerTests
{
    // Each may use only those before it.
    private static readonly string[] Folders =
    [
        "Execution",
        "Numerics",
        "Models",
        "Mixed",
        "Inference",
        "Curves",
        "Variances",
        "Estimators",
        "Fitting",
        "Prediction",
        "Precision",
        "Comparisons",
        "Resampling",
        "Simulation",
        "Theory",
        "Diagnostics",
        "Costs",
    ];

    private static readonly string Core = FindCore(AppContext.BaseDirectory);

    [Fact]
    public void Every_folder_has_its_place() =>
        Assert.Equal(
            Folders.Order(),
            Directory
                .GetDirectories(Core)
                .Select(folder => new DirectoryInfo(folder).Name)
                .Except(["bin", "obj"])
                .Order()
        );

    [Fact]
    public void References_between_folders_point_one_way()
    {
        var uses = Folders
            .SelectMany(folder =>
                SourcesOf(folder)
                    .SelectMany(file => FoldersUsedBy(file).Select(used => (File: file, From: folder, To: used)))
            )
            .ToArray();

        Assert.Contains(uses, use => use is { From: "Estimators", To: "Inference" });
        Assert.DoesNotContain(uses, use => Array.IndexOf(Folders, use.To) > Array.IndexOf(Folders, use.From));
    }

    [Fact]
    public void No_folder_uses_the_entry_points() =>
        Assert.DoesNotContain(Folders.SelectMany(SourcesOf), file => EntryPoint().IsMatch(CodeOf(file)));

    [Theory]
    [InlineData("../Hwls")]
    [InlineData("Prediction")]
    [InlineData("Precision")]
    [InlineData("Comparisons")]
    public void Analyses_read_the_fitted_model_and_never_its_working_state(string folder)
    {
        Assert.Contains(SourcesOf("Resampling").Select(CodeOf), WorkingState().IsMatch);
        Assert.DoesNotContain(SourcesOf(folder), file => WorkingState().IsMatch(CodeOf(file)));
    }

    [Fact]
    public void No_code_asks_for_an_estimators_type()
    {
        var types = typeof(Estimator)
            .Assembly.GetTypes()
            .Where(type => type.IsSubclassOf(typeof(Estimator)))
            .Select(type => type.Name);
        string typeTest = $@"\b(is|is not|as|case) ({string.Join('|', types)})\b(?!\.)";

        Assert.Matches(typeTest, "estimator is MaximumLikelihood");
        Assert.DoesNotContain(SourcesOf("..").Select(CodeOf), code => Regex.IsMatch(code, typeTest));
    }

    private static IEnumerable<string> SourcesOf(string folder) =>
        Directory.EnumerateFiles(Path.Combine(Core, folder), "*.cs", SearchOption.AllDirectories);

    private static string CodeOf(string file) => Comment().Replace(File.ReadAllText(file), "");

    private static IEnumerable<string> FoldersUsedBy(string file) =>
        Qualifier().Matches(CodeOf(file)).Select(match => match.Groups["folder"].Value).Where(Folders.Contains);

    private static string FindCore(string folder) =>
        File.Exists(Path.Combine(folder, "HwlsService.sln"))
            ? Path.Combine(folder, "src", "Hwls.Core")
            : FindCore(
                Path.GetDirectoryName(folder)
                    ?? throw new InvalidOperationException("The tests must run inside the checkout.")
            );

    // A using directive, or a type named through its namespace, as in Numerics.Tails.
    [GeneratedRegex(@"\bCore\.(?<folder>\w+)|(?<![\w.])(?<folder>\w+)\.(?!Length|Count|Select|Sum)[A-Z]")]
    private static partial Regex Qualifier();

    [GeneratedRegex(@"\b(FitResult|Regression)\b")]
    private static partial Regex EntryPoint();

    [GeneratedRegex(@"\.Fitter\b|\bfit\.Problem\b")]
    private static partial Regex WorkingState();

    [GeneratedRegex("//.*")]
    private static partial Regex Comment();
}

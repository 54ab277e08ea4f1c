using Hwls.Validation;
using Hwls.Validation.Assays;
using Hwls.Validation.Auto;
using Hwls.Validation.Grouped;
using Hwls.Validation.Laboratory;
using Hwls.Validation.Papers;
using Hwls.Validation.Studies;
using Hwls.Validation.Widths;

var studies = new OrderedDictionary<string, Action[]>
{
    ["coverage"] = [CoverageStudy.Print],
    ["laboratory"] = [LaboratoryStudy.Print],
    ["random"] = [RandomStudy.Print],
    ["bootstrap"] = [BootstrapStudy.Print],
    ["peers"] = [PeerStudy.Print],
    ["warnings"] = [WarningStudy.Print],
    ["predictions"] = [PredictionStudy.Print],
    ["effects"] = [EffectsStudy.Print],
    ["effects-uses"] = [EffectsUsesStudy.Print],
    ["groupings"] = [GroupingsStudy.Print, LikelihoodStudy.Print],
    ["precision"] = [PrecisionCoverage.Print, LaboratoryTrials.Print],
    ["comparisons"] = [ComparisonStudy.Print],
    ["real"] = [RealStudy.Print],
    ["auto"] = [AutoStudy.Print],
    ["assays"] = [StartStudy.Print, DetectionStudy.Print, CurveStudy.Print],
    ["plates"] = [PlateStudy.Print, PotencyStudy.Print, UnseenPlates.Print],
    ["shapes"] = [ShapeStudy.Print],

    ["widths"] = [WidthStudy.Print, JumpStudy.Print],
    ["papers"] = [Printed.PrintHeading, Hooper.Print, ChenShao.Print, Shao.Print, Jiang.Print],
};

if (args is not [var name] || !studies.TryGetValue(name, out var parts))
{
    Console.Error.WriteLine($"Name one study: {string.Join(", ", studies.Keys)}. Its page is printed as Markdown.");
    return 2;
}

Console.WriteLine(
    $"<!-- Made by: dotnet run --project tests/Hwls.Validation -- {name} > docs/validation/{name}.md -->"
);
Array.ForEach(parts, part => part());
return 0;

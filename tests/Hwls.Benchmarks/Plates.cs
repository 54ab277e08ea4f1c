using System.Diagnostics;
using Hwls.Validation.Assays;

namespace Hwls.Benchmarks;

/// <summary>50 plates of 96 wells with three effects, beside nlme; and what one more unknown costs.</summary>
internal static class Plates
{
    private const int Unknowns = 2000;

    // The first calls give the runtime time to optimise.
    private const int Calls = 200;

    private static readonly FitRequest Ols = PlateStudy.Auto with
    {
        Estimator = new() { Method = Method.Ols },
        Covariance = Core.Inference.CovarianceType.Model,
    };

    public static async Task RunAsync()
    {
        await PrintFitsAsync();
        PrintUnknowns();
    }

    private static async Task PrintFitsAsync()
    {
        var wells = new PlateDesign("", 50) { Replicates = 12 }
            .Draw(0)
            .Wells;
        using var folder = new Scratch();
        string file = Path.Combine(folder.Path, "plates.csv");
        await File.WriteAllLinesAsync(
            file,
            wells.Select(well => $"{well.Plate},{well.X},{well.Y}").Prepend("plate,x,y")
        );
        double[] peer = await Tools.AskPeerAsync("plates.R", oneCore: true, file);

        var named = Ols with
        {
            Data = DataSource.FromFile(file),
            CurveEffects = new() { ["plate"] = ["bottom", "top", "ec50"] },
        };
        (string Name, FitRequest Request)[] fits =
        [
            ("`ols`, which is nlme's model", named),
            ("`auto`, with the same effects", named with { Estimator = PlateStudy.Auto.Estimator, Covariance = null }),
        ];
        Page.Table(
            ["method", "ms", "nlme, ms", "times as fast", "ec50 over nlme's"],
            from fit in fits
            let seconds = LeastSeconds(fit.Request)
            let middle = Analysis.Fit(fit.Request, Library.Plain).Coefficients[2].Estimate
            select new[]
            {
                fit.Name,
                $"{1000 * seconds:0.0}",
                $"{1000 * peer[0]:0}",
                $"{peer[0] / seconds:0.0}",
                $"{middle / peer[1]:0.0000}",
            }
        );
    }

    private static void PrintUnknowns()
    {
        var design = new PlateDesign("") { Replicates = 2 };
        var (wells, readings, _) = design.Draw(
            0,
            [.. Enumerable.Range(0, Unknowns).Select(index => 2 * Math.Pow(50, index / (double)Unknowns))]
        );
        var first = PlateDesign.Data(wells.Where(well => well.Plate == "p0"));
        var samples = new CalibrateRequest
        {
            Samples = [.. readings.Select(reading => new SampleRequest { Responses = [reading], Group = "p0" })],
        };
        (string Name, FitRequest Request)[] fits =
        [
            ("`ols`, one plate", Ols with { Data = first }),
            ("`auto`, one plate", PlateStudy.Auto with { Data = first }),
            ("`auto`, six plates", PlateStudy.Auto with { Data = PlateDesign.Data(wells) }),
        ];
        Page.Table(
            ["method", "ms for an unknown"],
            from fit in fits
            let seconds = LeastSeconds(fit.Request with { Calibrate = samples }) - LeastSeconds(fit.Request)
            select new[] { fit.Name, $"{1000 * seconds / Unknowns:0.000}" }
        );
    }

    private static double LeastSeconds(FitRequest request) =>
        Enumerable
            .Range(0, Calls)
            .Min(_ =>
            {
                long started = Stopwatch.GetTimestamp();
                Analysis.Fit(request, Library.Plain);
                return Stopwatch.GetElapsedTime(started).TotalSeconds;
            });
}

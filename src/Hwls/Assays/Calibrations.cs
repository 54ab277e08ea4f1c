using Hwls.Analyses;
using Hwls.Core.Execution;
using Hwls.Core.Prediction;
using Hwls.Models;

namespace Hwls.Assays;

/// <param name="Found">As it was measured, before any dilution is undone.</param>
internal sealed record SolvedSample(Sample Sample, Calibration Found, CalibrationResponse Response);

/// <summary>A request's calibrations: a predictor's value, found from each sample's responses.</summary>
internal sealed class Calibrations(string solveFor, StandardRange range, Sample[] samples, RunVerdict run)
{
    /// <param name="limitsOf">Gives the limits that hold for a sample, if there are any.</param>
    public SolvedSample[] Compute(
        Predictor predictor,
        Calibrator calibrator,
        Func<Func<double, NewPoint>, DetectionLimits?> limitsOf,
        List<FitWarning> warnings
    )
    {
        var solved = Array.ConvertAll(samples, sample =>
        {
            Cancellation.Check();
            var along = sample.Along();
            var found = Placed(calibrator.Solve(along, sample.Mean, sample.Readings), sample);
            double[] singly =
                sample.Responses.Length > 1 && !found.IsUnsettled
                    ? Array.ConvertAll(sample.Responses, response => calibrator.Locate(along, response).Estimate)
                    : [];
            var limits = sample.Readings > 0 ? limitsOf(along) : null;
            return new SolvedSample(sample, found, Describe(sample, found, Standards.Cv(singly), limits));
        });
        Warn(predictor, solved, warnings);
        return solved;
    }

    // Anchors and rejected levels leave fitted amounts that may not be quoted. No standard limits where a mean lies.
    private Calibration Placed(Calibration found, Sample sample) =>
        (sample.Readings, run.Range) switch
        {
            (0, _) => found with { IsBelow = false, IsAbove = false },
            (_, { } quoted) => found with
            {
                IsBelow = found.IsBelow || found.Estimate < quoted.Lowest,
                IsAbove = found.IsAbove || found.Estimate > quoted.Highest,
            },
            _ => found,
        };

    private CalibrationResponse Describe(Sample sample, Calibration found, double cv, DetectionLimits? limits)
    {
        double factor = sample.Dilution ?? 1;
        string[] flags = [.. Flags(found, limits)];
        return new()
        {
            Id = sample.Id,
            Estimate = factor * found.Estimate,
            Verdict = run.HasFailed
                ? CalibrationResponse.RunFailed
                : flags.FirstOrDefault() ?? Phrases.Kebab(found.Status),
            StandardError = factor * found.StandardError,
            Lower = factor * found.Lower,
            Upper = factor * found.Upper,
            Status = found.Status,
            Roots = Array.ConvertAll(found.Roots, root => factor * root),
            Responses = sample.Readings > 0 ? sample.Measured : [],
            Mean = sample.Readings > 0 ? null : sample.Measured[0],
            Cv = cv,
            Dilution = sample.Dilution,
            Group = sample.Group,
            Flags = flags,
            Rows = sample.Rows,
        };
    }

    // A response beyond the blank's plateau has no root, and is below every limit. So is any amount, if none meets one.
    private static IEnumerable<string> Flags(Calibration found, DetectionLimits? limits)
    {
        bool IsBelow(double limit) =>
            limits is { CriticalValue: >= 0 }
            && !found.IsUnsettled
            && (found.Roots is [var amount] ? !(amount >= limit) : found.IsBelow);

        (string Flag, bool Holds)[] flags =
        [
            ("below-detection", IsBelow(limits?.DetectionLimit ?? 0)),
            ("below-quantification", IsBelow(limits?.QuantificationLimit ?? 0)),
            ("below-standards", found.IsBelow),
            ("above-standards", found.IsAbove),
        ];
        return flags.Where(each => each.Holds).Select(each => each.Flag);
    }

    private void Warn(Predictor predictor, SolvedSample[] solved, List<FitWarning> warnings)
    {
        string name = Phrases.Quote(solveFor);
        var quoted = run.Range ?? range;
        var outside = solved
            .Where(each =>
                each.Sample.Readings > 0
                && (
                    each.Found.IsExtrapolation
                    || (
                        run.Range is not null
                        && each.Found is { Roots: [_] } and ({ IsBelow: true } or { IsAbove: true })
                    )
                )
            )
            .ToLookup(each => each.Found.IsBelow, each => each.Sample.Id);
        warnings.AddFor("extrapolation", outside.OrderBy(side => side.Key), sides =>
            string.Join(' ', sides.Select(Outside))
        );
        warnings.AddFor(
            "extrapolation",
            solved.Where(each => each.Sample.Readings == 0 && each.Found.IsExtrapolation),
            beyond =>
                $"For {Phrases.List("sample", beyond.Select(each => each.Sample.Id))}, the mean reaches its value outside the data, whose {name} runs from "
                + $"{Phrases.Number(range.Lowest, 6)} to {Phrases.Number(range.Highest, 6)}. The interval trusts the model's shape there."
        );
        WarnOf(
            "no-root",
            found => found.Status == CalibrationStatus.NoRoot,
            _ =>
                "the curve never reaches the response, so the estimate is null. "
                + "Its 'flags' say which end it lies beyond; above the standards, dilute it"
        );
        WarnOf(
            "multiple-roots",
            found => found.Status == CalibrationStatus.MultipleRoots,
            _ =>
                $"the curve meets the response at more than one {name}, so the estimate is null. "
                + "Choose from 'roots', or fit only the part of the curve that rises or falls"
        );
        WarnOf(
            "reading-unsettled",
            found => found.IsUnsettled,
            _ =>
                "the standards do not settle the curve at that response, so the estimate is null. "
                + "Add standards there, or hold a parameter with equal 'bounds'"
        );
        WarnOf(
            "unbounded-interval",
            found => found is { Status: CalibrationStatus.UnboundedInterval, IsUnsettled: false },
            _ =>
                "the interval does not close, so an end is null: the curve is too flat there beside its "
                + "noise. Measure more replicates, or dilute into the steep part"
        );
        WarnOf(
            "variance-unknown",
            found => found.Status == CalibrationStatus.VarianceUnknown,
            first => $"the interval is null: {predictor.WhyUnknown(first.Along()(range.Highest))}",
            first => predictor.RemedyForUnknown(first.Along()(range.Highest))
        );
        warnings.AddFor("unseen-group", samples.Where(sample => sample.IsInUnseenGroup), unseen =>
            $"The group of {Phrases.List("sample", unseen.Select(sample => sample.Id))} is not in the "
            + "data, so it is taken as a new one. Check its spelling if that is not meant."
        );

        string Outside(IGrouping<bool, string> side) =>
            $"For {Phrases.List("sample", side)}, {name} lies {(side.Key ? "below" : "above")} the standards' range, "
            + $"{Phrases.Number(quoted.Lowest, 6)} to {Phrases.Number(quoted.Highest, 6)}. "
            + $"{(side.Key ? "Dilute it less, or concentrate it" : "Dilute the sample")}, or add standards there.";

        void WarnOf(
            string code,
            Func<Calibration, bool> affects,
            Func<Sample, string> what,
            Func<Sample, Remedy?>? remedy = null
        ) =>
            warnings.AddFor(
                code,
                solved.Where(each => affects(each.Found)).Select(each => each.Sample),
                affected => $"For {Phrases.List("sample", affected.Select(sample => sample.Id))}, {what(affected[0])}.",
                remedy
            );
    }
}

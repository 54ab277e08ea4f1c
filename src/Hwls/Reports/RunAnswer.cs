using Hwls.Core;

namespace Hwls.Reports;

/// <summary>Whether a run passed, and what its samples gave, in sentences.</summary>
internal sealed class RunAnswer(FitResponse fit, Wording words)
{
    private string Unknown => fit.Subject.Amount.Name;

    private string? Unit => fit.Subject.Amount.Unit;

    public IEnumerable<string> Sentences() => new[] { OfStandards(), OfControls(), OfSamples() }.OfType<string>();

    private string? OfStandards()
    {
        if (fit.Acceptance is not { } run)
        {
            return null;
        }

        string what = run.Rules is not null && fit.ControlsTally is { Count: > 0 } ? "The run" : "The calibration";
        string rules = run.Rules is { } named
            ? $" the rules of ICH M10 for {Phrases.Kebab(named).Replace('-', ' ')}"
            : "";
        string rejected = run.Rejected is [_, ..] rows
            ? $" It rejected {Phrases.List("row", rows, row => $"{row}")}."
            : "";
        string range = run.Range is [var lowest, var highest]
            ? $", and its range is {Summary.Number(lowest)} to {Summary.Number(highest)} {Unit}".TrimEnd()
            : "";
        return run.Passed
            ? $"{what} passed{rules}: {run.Within} of its {run.Standards} standards came back within tolerance{range}.{rejected}"
            : $"{what} FAILED{rules}. {string.Join(' ', run.Reasons)}";
    }

    private string? OfControls() =>
        fit.ControlsTally switch
        {
            null or { Count: 0 } => null,
            { Failure: null } tally =>
                $"{tally.Within} of its {tally.Count} controls are within tolerance, which passes.",
            var tally => fit.Acceptance?.Rules is null ? $"The controls FAILED. {tally.Failure}" : null,
        };

    // A sample at several dilutions counts once.
    private string? OfSamples()
    {
        var combined = (fit.Combined ?? []).Select(sample => sample.Id).ToHashSet();
        string[] verdicts =
        [
            .. fit
                .Calibrations.Where(sample => sample.Mean is null && !combined.Contains(sample.Id))
                .Select(sample => sample.Verdict),
            .. fit.Combined?.Select(sample => sample.Verdict) ?? [],
        ];
        int sound = verdicts.Count(verdict => verdict == CalibrationResponse.Ok);
        var only = fit.Combined is [var one]
            ? (one.Id, Figures: Figures.Of(one))
            : fit
                .Calibrations.Where(sample => sample.Mean is null)
                .Select(sample => (sample.Id, Figures: Figures.Of(sample)))
                .FirstOrDefault();
        string? ofReadings = verdicts switch
        {
            [] => null,
            [CalibrationResponse.RunFailed, ..] => "No sample of it may be quoted.",
            [CalibrationResponse.Ok] =>
                $"In sample {Printable.Text(only.Id)}, {Unknown} is {words.Quote(only.Figures, Unit)}.",
            [var verdict] =>
                $"Sample {Printable.Text(only.Id)} has no value of {Unknown} to quote: its verdict is {verdict}.",
            _ when sound == verdicts.Length =>
                $"Each of the {Phrases.Count(sound)} samples gave a value of {Unknown} within the standards.",
            _ =>
                $"Of {Phrases.Count(verdicts.Length)} samples, {Phrases.Count(sound)} gave a value of {Unknown} to quote; "
                    + $"check the verdict of the other {Phrases.Count(verdicts.Length - sound)}.",
        };
        var means = fit.Calibrations.Where(sample => sample.Mean is not null).Take(Wording.MostNamed).Select(OfMean);
        return string.Join(' ', means.Prepend(ofReadings).OfType<string>()) is [_, ..] text ? text : null;
    }

    private string OfMean(CalibrationResponse sample)
    {
        string value = Summary.Number(sample.Mean ?? double.NaN);
        string caution = sample.Verdict == CalibrationResponse.Ok ? "" : $", with the verdict {sample.Verdict}";
        return double.IsFinite(sample.Estimate)
            ? $"For {Printable.Text(sample.Id)}, the fit reaches {value} where {Unknown} is {words.Quote(Figures.Of(sample), Unit)}{caution}."
            : $"For {Printable.Text(sample.Id)}, the fit does not reach {value} just once.";
    }
}

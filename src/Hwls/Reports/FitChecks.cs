using Hwls.Core.Diagnostics;
using Hwls.Core.Inference;

namespace Hwls.Reports;

/// <summary>The diagnostics as questions and verdicts. A small p is a fault only if the fit ignores it.</summary>
internal sealed class FitChecks(FitResponse fit)
{
    private const string SeeWarning = "Yes: see the warning";

    private bool FollowsTrend => fit.VarianceModel.Trend.Any();

    private bool TestsTrendLeft => fit.GroupEffects is not null && FollowsTrend;

    public Section Table()
    {
        var found = fit.Diagnostics;
        Check[] checks =
        [
            new(
                "Do the data bend away from the model?",
                found.Curvature?.PValue,
                "lack-of-fit",
                "Perhaps, but the evidence is weak"
            ),
            new("Do replicates' means miss the fit?", found.LackOfFit?.PValue, null, OfLackOfFit()),
            new("Do the groups' variances differ?", found.EqualVariances?.PValue, "unequal-variances", OfVariances()),
            new("Do whole groups sit high or low?", found.GroupShift?.PValue, "group-shift", OfShift()),
            new(
                "Is the scatter more than the known errors say?",
                found.Consistency?.PValue,
                "excess-scatter",
                "Yes, and the standard errors allow for it"
            ),
            new(
                TestsTrendLeft
                    ? "Is a trend in the variance left after weighting?"
                    : "Does the variance follow the mean?",
                found.VarianceTrend?.PValue,
                "variance-trend",
                OfTrend()
            ),
            new("Are the errors skewed?", found.Skewness?.PValue, "skewed-errors", OfSkew()),
        ];
        var made = Array.FindAll(checks, check => check.PValue >= 0);
        return Summary.Table("Diagnostics", ["Question", "Verdict", "p"], made, Cells) with
        {
            IsText = true,
            Topics = ["residuals", "quantiles"],
            Guide = "A small p is strong evidence for yes. With few rows a check can miss what is there.",
        };
    }

    private string[] Cells(Check check, int row)
    {
        string verdict = check switch
        {
            _ when HasWarning(check.Warning) => SeeWarning,
            { PValue: < FitDiagnostics.Alarm } => check.IfUnwarned,
            _ => "No clear sign of it",
        };
        return [check.Question, verdict, check.PValue < 0.001 ? "< 0.001" : Summary.Number(check.PValue ?? 0, 2)];
    }

    private bool HasWarning(string? code) => fit.Warnings.Any(warning => warning.Code == code);

    private string OfLackOfFit() =>
        HasWarning("lack-of-fit") ? SeeWarning : "Yes: a shared preparation can do it, or the wrong shape";

    private string OfVariances() =>
        fit.Method switch
        {
            "ols" => "Yes; all rows count alike, and the standard errors allow for it",
            "gls" => "Yes; the weights follow what the variance function explains",
            _ => "Yes, and the weights allow for it",
        };

    private string OfShift() =>
        fit.Covariance.Type == CovarianceType.Cluster ? "Yes, and the standard errors allow for it" : "Yes";

    private string OfTrend() =>
        (TestsTrendLeft, FollowsTrend) switch
        {
            (true, _) => "Yes; a transform such as log() may fit better",
            (_, true) => "Yes, and the weights follow a trend too",
            _ => "Yes; a variance function would weight by it",
        };

    private string OfSkew() =>
        HasWarning("lack-of-fit")
            ? "They look so, as they would about the wrong shape"
            : "Somewhat, but too little to move the estimates";

    /// <param name="IfUnwarned">The verdict where the evidence is there, and no warning was raised.</param>
    private sealed record Check(string Question, double? PValue, string? Warning, string IfUnwarned);
}

using Hwls.Core.Inference;
using static Hwls.Reports.Summary;

namespace Hwls.Reports;

/// <summary>How a fit was made, in words that need no manual. The request's own names follow them.</summary>
internal sealed class FitFacts(FitResponse fit)
{
    private const int MostParameters = 30;

    public string Method
    {
        get
        {
            string weights = fit.Method switch
            {
                "empirical-bayes" => "each group weighted by its own variance, steadied by the others'",
                "ols" when fit.ErrorsColumn is not null => "each result weighted by its known error",
                "ols" => "no weights estimated",
                "gls" => "rows weighted by a fitted variance function",
                _ => "each group weighted by its own scatter",
            };
            string origin = fit.Chosen is null ? "" : ", chosen by auto";
            string failure = fit.Converged ? "" : $"; NOT converged after {fit.Iterations} steps";
            return $"{weights} ({fit.Method}{origin}){failure}";
        }
    }

    public string Data
    {
        get
        {
            string groups = $"{Phrases.Count(fit.GroupCount)} group{(fit.GroupCount == 1 ? "" : "s")}";
            string weighted = fit.WeightsColumn is { } weights ? $", weighted by {Printable.Text(weights)}" : "";
            string known = fit.ErrorsColumn is { } errors ? $", with standard errors {Printable.Text(errors)}" : "";
            string rows = fit.SummaryCount is { } count
                ? $"readings, summarised in {Phrases.Count(count)} rows,"
                : "rows";
            return $"{Phrases.Count(fit.Observations)} {rows} in {groups} by "
                + $"{Printable.Text(fit.GroupColumn ?? "equal predictors")}{weighted}{known}";
        }
    }

    public string Intervals
    {
        get
        {
            string meaning = fit.Covariance.Type switch
            {
                CovarianceType.Corrected => "allow for estimated variances and for a small sample",
                CovarianceType.Cautious => "allow for estimated variances, few groups and a model a little off",
                CovarianceType.Moderated => "rest on each group's own scatter, steadied by the others'",
                CovarianceType.Asymptotic => "allow for estimated weights, but take the sample as large",
                CovarianceType.Model => "take the weights as exactly right",
                CovarianceType.Jackknife => "come from refits without each group in turn",
                CovarianceType.Cluster => "come from how whole groups differ",
                _ => "come from each row's own residual, with the weights taken as known",
            };
            return $"{meaning} ({Phrases.Kebab(fit.Covariance.Type)})";
        }
    }

    /// <summary>Null unless the curve has two forms.</summary>
    public string? Curve =>
        fit.Orientation switch
        {
            CurveOrientation.Standard => "bottom + (top - bottom)/(1 + (location/x)^slope)^asymmetry (standard)",
            CurveOrientation.Mirrored => "top + (bottom - top)/(1 + (x/location)^slope)^asymmetry (mirrored)",
            _ => null,
        };

    /// <summary>A line for each thing that the method estimated of them.</summary>
    public IEnumerable<string> Variances()
    {
        var model = fit.VarianceModel;
        // Under moderated, the weights of a mean for each group decide nothing.
        if (model.Gamma is { } gamma && double.IsFinite(gamma) && fit.Covariance.Type != CovarianceType.Moderated)
        {
            yield return $"each group's own is blended with that of all groups, which counts as {Number(gamma, 2)} readings";
        }

        if (model.Trend.Any())
        {
            yield return OfFunction([.. model.Trend.Take(MostParameters)]);
        }
        else if (model.Sigma is { } sigma && double.IsFinite(sigma) && fit.ErrorsColumn is null)
        {
            string whose = fit.WeightsColumn is null ? "" : " at weight 1";
            yield return $"rows scatter with a standard deviation of {Number(sigma, 4)}{whose}";
        }
    }

    private static string OfFunction(KeyValuePair<string, double>[] parameters) =>
        parameters switch
        {
            [("trend", var trend)] =>
                $"a reading's scatter {(trend < 0 ? "falls" : "rises")} {(Math.Abs(trend) < 0.5 ? "a little " : "")}along the fit, and the weights follow that",
            [("ratio", var ratio)] =>
                $"a reading scatters {Number(ratio, 2)} times as much at the highest fitted value as at the lowest",
            [("power", var power)] => $"a reading's scatter follows the mean to the power {Number(power, 2)}; 0 is "
                + "a constant error, and 1 a constant CV",
            _ =>
                $"follow the variance function that was named, with {string.Join(", ", parameters.Select(pair => $"{Printable.Name(pair.Key)} {Number(pair.Value, 4)}"))}",
        };
}

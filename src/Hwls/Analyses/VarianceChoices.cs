using Hwls.Core.Variances;

namespace Hwls.Analyses;

/// <summary>The variance estimates' options, as three routes take them.</summary>
internal sealed record VarianceChoices(
    double? Lambda,
    double? SignalToNoise,
    double? PriorDf,
    double? PriorMean,
    int? Draws
)
{
    /// <summary>An option that none of the chosen estimates has is refused.</summary>
    public VarianceOptions For(IReadOnlyList<VarianceEstimate> estimates, long seed)
    {
        bool shrinks = estimates.Any(estimate =>
            estimate is VarianceEstimate.RebeBootstrap or VarianceEstimate.RebeWeighted
        );
        RefusalException.RequireOption(
            Lambda is null || SignalToNoise is null,
            "lambda",
            "left out when 'signalToNoise' is given, since that sets it"
        );
        RefusalException.RequireOption(
            shrinks || (Lambda ?? SignalToNoise) is null,
            Lambda is null ? "signalToNoise" : "lambda",
            "left out unless the estimate is 'rebe-bootstrap' or 'rebe-weighted'"
        );
        string? priorOption = this switch
        {
            { PriorDf: not null } => "priorDf",
            { PriorMean: not null } => "priorMean",
            { Draws: not null } => "draws",
            _ => null,
        };
        RefusalException.RequireOption(
            priorOption is null || estimates.Contains(VarianceEstimate.Bayes),
            priorOption ?? "",
            "left out unless the estimate 'bayes' is asked for"
        );
        var defaults = new VarianceOptions();
        return new()
        {
            Lambda = Lambda ?? defaults.Lambda,
            SignalToNoise = SignalToNoise,
            PriorDf = PriorDf ?? defaults.PriorDf,
            PriorMean = PriorMean,
            Draws = Draws ?? defaults.Draws,
            Seed = seed,
        };
    }
}

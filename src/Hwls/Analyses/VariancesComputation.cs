using Hwls.Core.Costs;
using Hwls.Core.Execution;
using Hwls.Core.Variances;

namespace Hwls.Analyses;

internal sealed class VariancesComputation : Computation
{
    private readonly VariancesRequest request;
    private readonly RequestData source;
    private readonly VarianceEstimate[] estimates;
    private readonly VarianceOptions options;
    private readonly double fitSeconds;

    public VariancesComputation(RequestContext context)
    {
        request = context.Parse<VariancesRequest>();
        estimates =
        [
            .. request.Estimators?.Distinct() ?? Enum.GetValues<VarianceEstimate>().Except([VarianceEstimate.Bayes]),
        ];
        RefusalException.RequireOption(
            estimates.Length > 0,
            "estimators",
            "a list of at least one, or left out for all but 'bayes'"
        );
        options = request.Choices().For(estimates, request.Seed ?? context.Submission.Seed);
        source = RequestData.Read(request, context);
        RefusalException.RequireOption(
            source.Model.Effects is null,
            source.Model.Curve is null ? "formula" : "curveEffects",
            "without random effects here, since these estimates start from OLS. A fit's "
                + "'groups' has the variances within"
        );
        RefusalException.RequireOption(
            request.StandardErrors is null,
            "standardErrors",
            "left out here, since known errors leave no variance to estimate"
        );
        var texts = source
            .Data.GroupIds.Select(id => (id, 1.0))
            .Concat(source.Data.CoefficientNames.Select(name => (name, (double)estimates.Length)));
        context.ClaimResult(
            ((estimates.Length + 2.0) * source.Data.Groups.Count * RequestContext.BytesPerNumber)
                + context.TextBytes(texts)
        );
        context.Resources.Claim(new Footprint(source.Data, threads: 1).OlsFit);
        var workload = new Workload(source.Data);
        fitSeconds = workload.Fit(new Core.Estimators.OrdinaryLeastSquares(), Core.Inference.CovarianceType.Model);
        Seconds = fitSeconds + workload.Variances(estimates, options);
    }

    public override double Seconds { get; }

    private protected override void CheckWithin(double seconds)
    {
        if (fitSeconds <= seconds)
        {
            _ = new VarianceComparison(source.Data);
        }
    }

    private protected override Response Compute(Workers workers, Detail detail)
    {
        var data = source.Data;
        var comparison = new VarianceComparison(data);
        List<FitWarning> warnings = [.. source.Model.Warnings];
        if (comparison.IsPerfectFit)
        {
            warnings.Add(
                new(
                    "perfect-fit",
                    "The model fits every row exactly, so the variances and standard errors are 0, "
                        + "and the tests null. Check that the response was measured and not computed."
                )
            );
        }

        var results = new OrderedDictionary<string, VarianceEstimateResponse>();
        foreach (var estimate in estimates)
        {
            try
            {
                var result = comparison.Compute(estimate, options, source.Level);
                results[Phrases.Kebab(estimate)] = new VarianceEstimateResponse
                {
                    Variances = result.Variances,
                    Coefficients = new Curves.HeldCoefficients(source.Model).Among(result.Coefficients),
                    MonteCarloErrors = result.MonteCarloErrors,
                    Error = null,
                };
                warnings.AddRange(result.Warnings);
            }
            catch (RefusalException refusal)
            {
                results[Phrases.Kebab(estimate)] = new VarianceEstimateResponse
                {
                    Variances = [.. data.Groups.Sizes().Select(_ => double.NaN)],
                    Coefficients = [],
                    MonteCarloErrors = null,
                    Error = Problem.Of(refusal),
                };
                warnings.Add(new(refusal.Code, refusal.Message));
            }
        }

        return new VariancesResponse
        {
            Groups =
            [
                .. data.GroupIds.Select(
                    (id, group) => new GroupSizeResponse { Id = id, Size = data.Groups.Size(group) }
                ),
            ],
            Estimates = results,
            Seed = estimates.Contains(VarianceEstimate.Bayes) ? options.Seed : null,
            File = source.File,
            RowsLeftOut = source.RowsLeftOut,
            Excluded = source.Record.Describe(),
            ExcludedCount = source.Record.Count,
            Warnings = WarningResponse.Of(warnings, warning => Fixes.OfVariances(warning, "estimators", request)),
            Formula = source.Formula,
        };
    }
}

namespace Hwls.Core.Estimators.VarianceFunctions;

/// <summary>What the reader of a fitted variance function should know.</summary>
internal static class VarianceFunctionWarnings
{
    public const int DfPerParameter = 10;

    /// <param name="residualDf">Null where the errors allow for the function's being estimated.</param>
    public static IEnumerable<FitWarning> Find(
        GeneralisedLeastSquares options,
        VarianceShape shape,
        ThetaSearch search,
        double[] means,
        int? residualDf
    )
    {
        if (search.Unidentified().ToArray() is { Length: > 0 } names)
        {
            yield return new(
                "variance-model-reduced",
                $"The rows do not differ in what {Phrases.List("parameter", names)} would measure, "
                    + "so it was not estimated. For variances that differ by group, "
                    + "use method 'empirical-bayes' with no variance function."
            )
            {
                Remedy = new(Change.UseBayes),
            };
        }

        int free = shape.IsFixed.Count(held => !held);
        if (free > 0 && residualDf <= DfPerParameter * free)
        {
            yield return new(
                "few-rows",
                $"With {residualDf} residual degrees of freedom the variance function is poorly "
                    + "known, and the intervals may be too narrow. "
                    + "Use method 'gls' with varianceFunction 'averaged', hold its "
                    + "parameters with 'fixed', or add rows."
            )
            {
                Remedy = new(Change.UseSafeFunction),
            };
        }

        if (
            shape.FollowsMean
            && options.VarianceFunction == VarianceFunction.Power
            && means.Any(mean => mean < 0)
            && means.Any(mean => mean > 0)
        )
        {
            yield return new(
                "mean-near-zero",
                "The fitted mean changes sign, and a power of it gives rows near 0 unbounded weight. "
                    + "Use varianceFunction 'averaged', 'trend' or 'constant-plus-power'."
            )
            {
                Remedy = new(Change.UseSafeFunction),
            };
        }
    }
}

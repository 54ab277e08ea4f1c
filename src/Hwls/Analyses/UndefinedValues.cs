using Hwls.Core.Estimators;
using Hwls.Core.Fitting;

namespace Hwls.Analyses;

/// <summary>Says why a figure of a fit is null.</summary>
internal static class UndefinedValues
{
    public static IEnumerable<FitWarning> Warnings(
        FittedModel fit,
        FittedVarianceModel model,
        EstimateResponse[] estimates
    )
    {
        bool IsUndefined(EstimateResponse each) =>
            each.Held is null
            && (
                !double.IsFinite(each.Estimate + each.StandardError + (fit.IsPerfect ? 0 : each.Statistic))
                || double.IsNaN(each.Upper)
            );

        if (Array.FindAll(estimates, IsUndefined) is { Length: > 0 } undefined)
        {
            yield return new(
                "undefined-value",
                $"Some figures of {Phrases.List("estimate", undefined.Select(each => each.Name))} are null: "
                    + "the value is not finite at the fitted coefficients, or its standard "
                    + "error is 0 or has next to no df. "
                    + "Check for a division by 0, a logarithm or root of a negative, "
                    + "or rows that are fitted exactly."
            );
        }

        if (Array.FindAll(estimates, each => !IsUndefined(each) && double.IsInfinity(each.Upper)) is [_, ..] open)
        {
            yield return new(
                "unbounded-interval",
                $"The upper end of {Phrases.List("estimate", open.Select(each => each.Name))} is null, since the data "
                    + "set no limit to it. Add doses where the curve bends, or give what you know in 'bounds'."
            );
        }

        if (model.Parameters?.Values.Append(model.Sigma ?? 0).All(double.IsFinite) == false)
        {
            yield return new(
                "undefined-value",
                "A figure of 'varianceModel' is too large for a number, and so null: "
                    + "the variance changes very steeply over a range far from 0. "
                    + "The weights are unaffected; centre or rescale what the variance depends on."
            );
        }
    }
}

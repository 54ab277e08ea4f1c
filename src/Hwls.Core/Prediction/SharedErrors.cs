using Hwls.Core.Fitting;

namespace Hwls.Core.Prediction;

/// <summary>Errors by group allow a group's rows to err together, and then a sample's replicates do too.</summary>
internal static class SharedErrors
{
    /// <summary>
    /// The share of a row's variance that its replicates in the same group have too. Without any to show it, it is 1.
    /// </summary>
    public static double Share(FittedModel fit)
    {
        var values = RowValues.Of(fit);
        double squares = 0;
        int df = 0;
        for (int group = 0; group < fit.Data.Groups.Count; group++)
        {
            foreach (var rows in fit.Data.Groups.RowsOf(group).GroupBy(row => values.Fitted[row]))
            {
                double mean =
                    rows.Sum(row => values.Weights[row] * values.Residuals[row]) / rows.Sum(row => values.Weights[row]);
                squares += rows.Sum(row => values.Weights[row] * Math.Pow(values.Residuals[row] - mean, 2));
                df += rows.Count() - 1;
            }
        }

        return df == 0 ? 1 : Math.Max(0, 1 - (squares / df));
    }
}

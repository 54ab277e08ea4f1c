using Hwls.Core.Fitting;
using Hwls.Core.Inference;
using Hwls.Core.Models;
using Hwls.Core.Numerics;

namespace Hwls.Core.Precision;

/// <summary>Each group's own mean and scatter, in a fit of an intercept alone. Known weights count in both.</summary>
internal sealed class GroupMeans
{
    private readonly FittedModel fit;

    private GroupMeans(FittedModel fit)
    {
        this.fit = fit;
        var data = fit.Data;
        var residuals = fit.Residuals;
        Weights = new double[data.Groups.Count];
        Deviations = new double[Weights.Length];
        Squares = new double[Weights.Length];
        for (int i = 0; i < Weights.Length; i++)
        {
            int end = data.Groups.Start(i + 1);
            Weights[i] = data.Groups.Size(i) * data.MeanWeight(data.Groups.Range(i));
            for (int row = data.Groups.Start(i); row < end; row++)
            {
                Deviations[i] += data.RootWeight(row) * residuals[row] / Weights[i];
            }

            for (int row = data.Groups.Start(i); row < end; row++)
            {
                Squares[i] += Math.Pow(residuals[row] - (data.RootWeight(row) * Deviations[i]), 2);
            }
        }
    }

    public DataSet Data => fit.Data;

    /// <summary>Each group's summed known weights, or its size.</summary>
    public double[] Weights { get; }

    /// <summary>Each group's mean less the consensus.</summary>
    public double[] Deviations { get; }

    /// <summary>About each group's mean.</summary>
    public double[] Squares { get; }

    /// <summary>
    /// Null unless the fit is of one common value, with random intercepts for its only effects, and has several groups.
    /// </summary>
    public static GroupMeans? Of(FittedModel fit) =>
        fit.Data is { CoefficientNames: [EffectTerms.Intercept], Groups.Count: > 1, Source.Nonlinear: null }
        && fit.Groupings.All(grouping => grouping.Terms is [EffectTerms.Intercept])
        && !fit.IsPerfect
            ? new(fit)
            : null;

    public int Df(int group) => Data.Groups.Size(group) - 1;

    /// <summary>
    /// The standard errors of the deviations. A group helps to make the consensus, so its own mean's variance is
    /// reduced by that of the consensus.
    /// </summary>
    public double[] Errors()
    {
        int[] groups = Data.Groups.OfRows();
        double[] shares = [.. groups.Select((group, row) => Math.Pow(Data.RootWeight(row), 2) / Weights[group])];
        double[] variances = new double[Weights.Length];
        Data.Groups.Sum([.. fit.RowVariances().Zip(shares, (variance, share) => share * share * variance)], variances);
        double ofConsensus = fit.Groupings is []
            ? 1 / variances.Sum(variance => 1 / variance)
            : fit.CovarianceOf(CovarianceType.Model).Variance([1]);
        foreach (var (index, grouping) in fit.Groupings.Index())
        {
            var (cellOfRow, firstRows) = Levels.Combine(groups, Data.LevelsOfRows(index));
            double[] ofCells = new double[firstRows.Count];
            foreach (var (row, cell) in cellOfRow.Index())
            {
                ofCells[cell] += shares[row];
            }

            foreach (var (row, share) in firstRows.Zip(ofCells))
            {
                variances[groups[row]] += Math.Pow(share * grouping.StandardDeviations[0], 2);
            }
        }

        return Array.ConvertAll(variances, variance => Math.Sqrt(Math.Max(0, variance - ofConsensus)));
    }
}

using Hwls.Core.Prediction;
using Hwls.Models;
using Hwls.Tables;

namespace Hwls.Assays;

/// <summary>An unknown, listed in the request or read from the data.</summary>
/// <param name="Measured">Its readings, as the response's column has them.</param>
/// <param name="Responses">The same on the scale of the formula's left side.</param>
/// <param name="Along">Makes its point at each value of the predictor. It refuses a level that was not fitted.</param>
internal sealed record Sample(string Id, double[] Measured, double[] Responses, Func<Func<double, NewPoint>> Along)
{
    /// <summary>The mean of the responses, by their weights if they have any.</summary>
    public double Mean { get; init; } = Responses.Average();

    /// <summary>More than the responses if those are summaries, and 0 for a value that the mean itself reaches.</summary>
    public int Readings { get; init; } = Responses.Length;

    /// <summary>Whether it names a group or a level that the fitted data do not have.</summary>
    public bool IsInUnseenGroup { get; init; }

    /// <summary>The group that it names, if they have it.</summary>
    public string? Group { get; init; }

    public double? Dilution { get; init; }

    /// <summary>Equal for the dilutions of one sample; null if it has no name.</summary>
    public string? Identity { get; init; }

    /// <summary>In the table, if it is from there.</summary>
    public int FirstRow { get; init; }

    /// <summary>What the user calls its rows, if it is from the data.</summary>
    public int[]? Rows { get; init; }

    /// <summary>Its name, with its other predictors. Dilutions may lie on different plates.</summary>
    public static string IdentityOf(string id, BoundModel model, Table table, int row, string solveFor) =>
        string.Join(
            '\0',
            model
                .Mean.Inputs.Where(input =>
                    !table.Schema.IsSameColumn(input.Name, solveFor) && !model.Plan.LabelColumns.Contains(input.Name)
                )
                .Select(input => table.Schema.Find(input.Name)?.Spelling(row))
                .Prepend(id)
        );
}

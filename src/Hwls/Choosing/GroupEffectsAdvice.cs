using Hwls.Models;

namespace Hwls.Choosing;

/// <summary>
/// The formulas that a model without effects could have, with a level for each group and with slopes too.
/// </summary>
internal sealed record GroupEffectsAdvice(string WithLevels, string Best)
{
    /// <summary>Null for a curve, and where no column names the groups.</summary>
    public static GroupEffectsAdvice? For(BoundModel model)
    {
        // Rows with equal predictors are named by the predictor, if there is only one.
        string? group = model.Plan.Group ?? (model.Mean.Inputs is [var only] ? only.Name : null);
        if (group is null || model.Plan.Terms is null || model.Data.Groups.Count < 2)
        {
            return null;
        }

        var groups = new GroupStructure(model, group);
        return new(groups.Formula([]), groups.Formula(groups.Slopes().Supported));
    }

    public string Sentence =>
        Best == WithLevels
            ? $"the formula {Best}"
            : $"the formula {WithLevels}, or {Best} since their slopes may differ too";
}

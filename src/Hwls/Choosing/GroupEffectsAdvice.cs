using Hwls.Models;

namespace Hwls.Choosing;

/// <summary>
/// The formulas that a model without effects could have, with a level for each group and with slopes too.
/// </summary>
internal sealed record GroupEffectsAdvice(string WithIntercepts, string Best)
{
    /// <summary>Whether each group is the replicates of one amount, to which no unknown belongs.</summary>
    public static bool GroupsAreDoses(BoundModel model) =>
        model.Mean.Inputs.Any(input => !input.IsFactor)
        && (model.Plan.GroupColumns is [] || new GroupStructure(model).AreSetsOfEqualPredictors());

    /// <summary>Null for a curve, and where no column names the groups or they are doses.</summary>
    public static GroupEffectsAdvice? For(BoundModel model)
    {
        if (model.Plan is not { Group: not null, Terms: not null } || model.Data.Groups.Count < 2)
        {
            return null;
        }

        // A laboratory with one result and its known error is no dose, though no other shares its predictors.
        var groups = new GroupStructure(model);
        if (groups.IsPredictor || (!model.Data.Source.HasKnownErrors && GroupsAreDoses(model)))
        {
            return null;
        }
        return new(groups.Formula([]), groups.Formula(groups.Slopes().Supported));
    }

    public string Sentence =>
        Best == WithIntercepts
            ? $"the formula {Best}"
            : $"the formula {WithIntercepts}, or {Best} since their slopes may differ too";
}

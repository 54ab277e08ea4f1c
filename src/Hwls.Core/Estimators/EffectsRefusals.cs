using Hwls.Core.Inference;
using Hwls.Core.Mixed;
using Hwls.Core.Models;
using Hwls.Core.Numerics;

namespace Hwls.Core.Estimators;

/// <summary>The effects that a design cannot support, whatever its response.</summary>
internal static class EffectsRefusals
{
    public static RefusalException OfMethod(string method) =>
        RefusalException.InvalidOption(
            "method",
            $"Method '{method}' has no group effects. Use 'empirical-bayes', 'ols' or 'gls', "
                + "or remove the term with '|' from the formula."
        );

    public static RefusalException OfCovariance(CovarianceType type) =>
        RefusalException.InvalidOption(
            "covariance",
            $"Covariance '{Phrases.Kebab(type)}' takes rows as independent, and with group effects they are not. "
                + "Use 'corrected', 'cautious', 'cluster', 'model' or 'jackknife'."
        );

    public static void RequireVariation(DataSet data, EffectTerms terms)
    {
        string group = Phrases.Quote(terms.Group);
        if (data.Groups.Count < 2)
        {
            throw RefusalException.NotEstimable(
                "few-groups",
                $"Column {group} has only one group, {Phrases.Quote(data.GroupIds[0])}, so nothing shows how groups "
                    + "differ. Add groups, or remove the term with '|' from the formula."
            );
        }

        foreach (var (name, column) in terms.Names.Zip(terms.Columns))
        {
            if (name != EffectTerms.Level && data.CountGroupsVarying(column) == 0)
            {
                throw RefusalException.NotEstimable(
                    "inseparable-effects",
                    $"{Phrases.Quote(name)} is constant within every group of {group}, so no group has a slope of "
                        + $"its own for it. Keep it among the other terms, and write (1 | {terms.Group})."
                );
            }
        }
    }

    /// <summary>Call before any fit, while D is 0.</summary>
    public static void RequireSeparable(DataSet data, MixedProblem model)
    {
        var terms = model.Design.Terms;
        var blocks = model.Blocks;
        var groups = Enumerable.Range(0, blocks.Groups.Count);
        if (!data.Source.HasKnownErrors && groups.Sum(blocks.EffectRank) == data.RowCount)
        {
            throw NoRowsToSpare(data, terms);
        }

        if (AreFitted(model))
        {
            throw RefusalException.NotEstimable(
                "inseparable-effects",
                $"The formula's other terms already give each group of {Phrases.Quote(terms.Group)} its own "
                    + $"{(terms.Names is [EffectTerms.Level] ? "level" : "level or slope")}, so the data cannot "
                    + "separate the effects from them. Remove those terms or the one with '|', or add groups."
            );
        }

        if (!data.Source.HasKnownErrors && !blocks.HasRowToSpare())
        {
            throw RefusalException.NotEstimable(
                "inseparable-effects",
                $"The effects of {Phrases.Quote(terms.Group)} and the formula's other terms between them use every row "
                    + "within the groups, so the data cannot separate the effects from the errors. "
                    + "Add replicates, or remove the term with '|'."
            );
        }
    }

    // Whether the common terms leave nothing for some effect to explain.
    private static bool AreFitted(MixedProblem model)
    {
        var blocks = model.Design.Terms.Blocks;
        model.Solver.PoolWithin();
        model.Solver.Solve();
        model.Likelihood.Scores.Update();
        return Enumerable.Range(0, blocks.Count).Any(block => IsFitted(blocks, block, model.Likelihood.Scores));
    }

    // Whether the coefficients take all that the groups say of some combination of a block's effects.
    private static bool IsFitted(Partition blocks, int block, EffectScores scores)
    {
        int first = blocks.Start(block);
        var unfitted = new Matrix(blocks.Size(block), blocks.Size(block));
        for (int a = 0; a < unfitted.Rows; a++)
        {
            for (int b = 0; b < unfitted.Rows; b++)
            {
                unfitted[a, b] = scores.Unfitted(first + a, first + b);
            }
        }

        return !Triangular.TryCholesky(unfitted, 1e-12);
    }

    private static RefusalException NoRowsToSpare(DataSet data, EffectTerms terms)
    {
        bool single = data.Groups.Count == data.RowCount;
        string remedy = single
            ? "Add replicates, give each result's 'summary' or 'standardErrors', or remove the term with '|'."
            : $"Add rows, or write (1 | {terms.Group}).";
        return RefusalException.NotEstimable(
            "inseparable-effects",
            $"No group of {Phrases.Quote(terms.Group)} has more rows than effects "
                + $"({string.Join(", ", terms.Names)}), so the data cannot separate the effects from the errors. "
                + remedy
        );
    }
}

using Hwls.Core.Inference;
using Hwls.Core.Mixed;
using Hwls.Core.Models;
using Hwls.Core.Numerics;

namespace Hwls.Core.Estimators;

/// <summary>The effects that a design cannot support, whatever its response.</summary>
internal static class EffectsRefusals
{
    private const string UseEveryRow =
        "and the formula's other terms between them use every row, so the data cannot separate "
        + "the effects from the errors. Add replicates, or remove the innermost term with '|' or its slopes.";

    public static RefusalException OfMethod(string method) =>
        RefusalException.InvalidOption(
            "method",
            $"Method '{method}' has no random effects. Use 'empirical-bayes', 'ols' or 'gls', "
                + "or remove 'curveEffects' or the formula's term with '|'."
        );

    public static RefusalException OfCovariance(CovarianceType type) =>
        RefusalException.InvalidOption(
            "covariance",
            $"Covariance '{Phrases.Kebab(type)}' takes rows as independent, and with random effects they are not. "
                + "Use 'corrected', 'cautious', 'cluster', 'model' or 'jackknife'."
        );

    /// <param name="remedy">How to do without a grouping.</param>
    public static void RequireLevels(DataSet data, EffectTerms terms, string remedy)
    {
        foreach (var (index, grouping) in terms.Groupings.Index())
        {
            if (data.LevelIds(index) is [var only])
            {
                throw RefusalException.NotEstimable(
                    "few-groups",
                    $"Column {Phrases.Quote(grouping.Name)} has only one group, {Phrases.Quote(only)}, so nothing shows how groups "
                        + $"differ. Add groups, or {remedy}."
                );
            }
        }
    }

    public static void RequireVariation(DataSet data, EffectTerms terms)
    {
        RequireLevels(data, terms, "remove its term with '|' from the formula");
        foreach (var (index, grouping) in terms.Groupings.Index())
        {
            string group = Phrases.Quote(grouping.Name);
            foreach (int term in grouping.EachTerm.Where(term => terms.Names[term] != EffectTerms.Intercept))
            {
                if (!VariesWithin(data, index, terms.Columns[term]))
                {
                    throw Inseparable(
                        $"{Phrases.Quote(terms.Names[term])} is constant within every group of {group}, so "
                            + "no group has a slope of "
                            + $"its own for it. Keep it among the other terms, and write (1 | {grouping.Name})."
                    );
                }
            }
        }
    }

    /// <summary>Call before any fit, while D is 0.</summary>
    public static OneFactorProblem RequireSeparable(OneFactorProblem model)
    {
        var data = model.Problem.Data;
        var terms = model.Design.Terms;
        var blocks = model.Blocks;
        var groups = Enumerable.Range(0, blocks.Groups.Count);
        if (!data.Source.HasKnownErrors && groups.Sum(blocks.EffectRank) == data.RowCount)
        {
            throw NoRowsToSpare(data, terms, 0);
        }

        RequireUnfitted(model);
        if (!data.Source.HasKnownErrors && !blocks.HasRowToSpare())
        {
            throw Inseparable(
                $"The effects of {Phrases.Quote(terms.Groupings[0].Name)} and the formula's other terms "
                    + "between them use every row "
                    + "within the groups, so the data cannot separate the effects from the errors. "
                    + "Add replicates, or remove the term with '|'."
            );
        }

        return model;
    }

    /// <summary>Call before any fit.</summary>
    public static SparseProblem RequireSeparable(SparseProblem model)
    {
        var data = model.Problem.Data;
        var terms = model.Design.Terms;
        foreach (int index in Enumerable.Range(0, terms.Groupings.Count))
        {
            if (!data.Source.HasKnownErrors && data.LevelIds(index).Count == data.RowCount)
            {
                throw NoRowsToSpare(data, terms, index);
            }
        }

        // Where each effect is about as large as an error, every level has its say, however few its rows.
        Array.Fill(model.Solver.StandardDeviations, Math.Sqrt(data.RowCount));
        model.SummariseNoise();
        RequireUnfitted(model);
        if (!AreClearlyApart(model) && ParameterCovariance.Expected(model).Confounded is [_, ..] entries)
        {
            throw Confounded(model, entries);
        }

        if (!data.Source.HasKnownErrors && !model.HasRowToSpare())
        {
            var names = terms.Groupings.Select(grouping => grouping.Name);
            throw Inseparable($"The effects of {Phrases.List("grouping", names)} {UseEveryRow}");
        }

        return model;
    }

    public static RefusalException OfExactFit(EffectTerms terms) =>
        Inseparable(
            $"The effects of {Phrases.List("grouping", terms.Groupings.Select(grouping => grouping.Name))} "
                + "fit every row all but exactly, so the variances cannot be estimated. If there are no replicates, or "
                + "they are copies, keep one of each and leave out the innermost grouping or its slopes. Otherwise "
                + "check that the response was measured and not computed."
        );

    // If the vectors V_ePy are independent for some y, so are the V_e. Their cross-products are the rough curvature,
    // which needs no factor beyond the one at hand.
    private static bool AreClearlyApart(SparseProblem model)
    {
        const double ClearPivot = 1e-4;
        var likelihood = model.Likelihood;
        likelihood.ScaleIsKnown = model.Problem.Data.Source.HasKnownErrors;
        likelihood.Differentiate(Curvature.Rough);
        var products = new Matrix(likelihood.Entries.Length, likelihood.Entries.Length);
        foreach (var (e, (a, b)) in likelihood.Entries.Index())
        {
            foreach (var (f, (c, d)) in likelihood.Entries.Index())
            {
                products[e, f] =
                    likelihood.Hessian(a, b, c, d) * likelihood.EntryUnit(a, b) * likelihood.EntryUnit(c, d);
            }

            products[e, e] -= ClearPivot;
        }

        likelihood.ScaleIsKnown = true;
        return Triangular.TryCholesky(products);
    }

    private static RefusalException Confounded(MixedProblem model, IReadOnlyList<int> entries)
    {
        var all = model.Likelihood.Entries;
        var axes = entries.Where(entry => entry < all.Length).Select(entry => all[entry].Row);
        var names = model
            .Design.Terms.Groupings.Where(grouping => grouping.EachTerm.Intersect(axes).Any())
            .Select(grouping => grouping.Name);
        string why = (entries.Contains(all.Length), names.Count()) switch
        {
            (true, _) => UseEveryRow,
            (_, 1) =>
                "have variances and correlations that the data cannot tell apart. Let fewer terms vary, or add levels.",
            _ => "cannot be told apart, as when each level of one has a single level of the other. "
                + "Keep one of those terms with '|', which then stands for both, or add levels that separate them.",
        };
        return Inseparable($"The effects of {Phrases.List("grouping", names)} {why}");
    }

    private static RefusalException Inseparable(string message) =>
        RefusalException.NotEstimable("inseparable-effects", message);

    private static bool VariesWithin(DataSet data, int grouping, double[] column)
    {
        double?[] firsts = new double?[data.LevelIds(grouping).Count];
        foreach (var (row, level) in data.LevelsOfRows(grouping).Index())
        {
            firsts[level] ??= column[data.SourceRows[row]];
            if (firsts[level] != column[data.SourceRows[row]])
            {
                return true;
            }
        }

        return false;
    }

    // The common terms must leave something for every effect to explain.
    private static void RequireUnfitted(MixedProblem model)
    {
        var terms = model.Design.Terms;
        model.Likelihood.ScaleIsKnown = true;
        model.Solver.PoolWithin();
        model.Likelihood.Evaluate();
        model.Likelihood.UpdateScores();
        foreach (int block in Enumerable.Range(0, terms.Blocks.Count).Where(block => IsFitted(model.Likelihood, block)))
        {
            var grouping = terms.Groupings.First(each => each.EachTerm.Contains(terms.Blocks.Start(block)));
            bool isIntercept = terms.Names.Take(grouping.Terms).SequenceEqual([EffectTerms.Intercept]);
            throw Inseparable(
                $"The formula's other terms already give each group of {Phrases.Quote(grouping.Name)} its own "
                    + $"{(isIntercept ? "intercept" : "intercept or slope")}, so the data cannot "
                    + "separate the effects from them. Remove those terms or the one with '|', or add groups."
            );
        }
    }

    // Whether the coefficients take all that the groups say of some combination of a block's effects.
    private static bool IsFitted(RestrictedLikelihood likelihood, int block)
    {
        int first = likelihood.Blocks.Start(block);
        var unfitted = new Matrix(likelihood.Blocks.Size(block), likelihood.Blocks.Size(block));
        for (int a = 0; a < unfitted.Rows; a++)
        {
            for (int b = 0; b < unfitted.Rows; b++)
            {
                unfitted[a, b] =
                    likelihood.Unfitted(first + a, first + b)
                    / Math.Sqrt(likelihood.Reach(first + a, first + a) * likelihood.Reach(first + b, first + b));
            }
        }

        return !Triangular.TryCholesky(unfitted, 1e-12);
    }

    private static RefusalException NoRowsToSpare(DataSet data, EffectTerms terms, int index)
    {
        var grouping = terms.Groupings[index];
        string remedy =
            data.LevelIds(index).Count == data.RowCount
                ? "Add replicates, give each result's 'summary' or 'standardErrors', or remove its term with '|'."
                : $"Add rows, or write (1 | {grouping.Name}).";
        return Inseparable(
            $"No group of {Phrases.Quote(grouping.Name)} has more rows than effects "
                + $"({string.Join(", ", terms.Names.Take(grouping.Terms))}), so the data cannot separate the "
                + "effects from the errors. "
                + remedy
        );
    }
}

using Hwls.Core.Comparisons;
using Hwls.Models;

namespace Hwls.Comparisons;

/// <summary>A request for means, checked against the formula.</summary>
/// <param name="At">By the formula's names for the columns.</param>
internal sealed record MeansPlan(
    Factor[] Of,
    Factor[] By,
    Dictionary<string, double> At,
    ComparedMeans? Compare,
    Adjustment Adjustment
)
{
    private const int MostContrasts = 20_000;

    // Their correlation is a matrix of this order.
    private const int MostAgainstControl = 500;

    public double MeanCount => Cell.Count(Of) * Cell.Count(By);

    public double ContrastCount => FamilySize * Cell.Count(By);

    private double FamilySize =>
        (Cell.Count(Of) - 1)
        * Compare switch
        {
            ComparedMeans.Pairs => Cell.Count(Of) / 2,
            ComparedMeans.Control => 1,
            _ => 0,
        };

    public static MeansPlan Check(MeansRequest request, BoundModel model)
    {
        RefusalException.RequireOption(request.Of is not [], "means.of", """at least one factor, such as ["dose"]""");
        RefusalException.RequireOption(
            request is { Adjust: null } or { Compare: not null },
            "means.adjust",
            "given with 'means.compare', since the means' own intervals are not adjusted"
        );
        var plan = new MeansPlan(
            [.. request.Of.Select((name, index) => RequireFactor(model, name, $"means.of[{index}]"))],
            [.. (request.By ?? []).Select((name, index) => RequireFactor(model, name, $"means.by[{index}]"))],
            Values(model, request.At ?? []),
            request.Compare,
            request.Adjust ?? default
        );
        if (plan.Of.Concat(plan.By).CountBy(factor => factor).FirstOrDefault(each => each.Value > 1).Key is { } twice)
        {
            throw RefusalException.InvalidOption(
                "means",
                $"'means' names {Phrases.Quote(twice.Source)} twice. Keep it once, in 'of' or in 'by'."
            );
        }

        RefusalException.Blaming("means", plan.RequireFewEnough);
        return plan;
    }

    /// <summary>Another variable that reads one of the factor's columns, if there is one.</summary>
    public static Variable? Sharing(Factor factor, BoundModel model)
    {
        bool IsOwn(Input input) =>
            factor.Inputs.Any(own => model.Frame.Table.Schema.IsSameColumn(own.Name, input.Name));
        return VariablesOf(model).FirstOrDefault(other => other != factor && other.Inputs.Any(IsOwn));
    }

    private static IReadOnlyList<Variable> VariablesOf(BoundModel model) => (model.Mean as LinearMean)?.Variables ?? [];

    private static Factor RequireFactor(BoundModel model, string name, string field)
    {
        Factor[] factors = [.. VariablesOf(model).OfType<Factor>()];
        var schema = model.Frame.Table.Schema;
        bool IsNamed(Factor factor) =>
            schema.IsSameColumn(factor.Source, name)
            || new[] { factor.Source, factor.Name }.Select(Spelling.Unspaced).Contains(Spelling.Unspaced(name));
        if (Array.Find(factors, IsNamed) is not { } found)
        {
            throw NoFactor(model, name, field, [.. factors.Select(factor => factor.Source)]);
        }

        if (Sharing(found, model) is { } sharing)
        {
            throw RefusalException.InvalidOption(
                field,
                $"The levels of {Phrases.Quote(found.Source)} cannot be changed alone, since {Phrases.Quote(sharing.Name)} "
                    + "rests on the same column. Give the rows that you want in 'predict'."
            );
        }

        return found;
    }

    private static RefusalException NoFactor(BoundModel model, string name, string field, string[] factors)
    {
        bool isNumber = model.Mean.Inputs.Any(input => model.Frame.Table.Schema.IsSameColumn(input.Name, name));
        string advice = (model.Curve, isNumber) switch
        {
            (not null, _) => "To compare curves, use 'vary' or 'potency'.",
            (_, true) => $"If its values are levels, write factor({new Formulas.NameExpression(name)}) in 'formula'.",
            _ => Spelling.Suggest(name, factors) is [_, ..] near
                ? near.Trim()
                : "Name a factor, or add this one to 'formula'.",
        };
        return RefusalException.InvalidOption(
            field,
            $"'{field}' names {Phrases.Quote(name)}, which is not a factor of the formula. "
                + $"It has {(factors is [] ? "no factors" : $"the {Phrases.List("factor", factors)}")}. {advice}"
        );
    }

    private static Dictionary<string, double> Values(BoundModel model, Dictionary<string, double> given)
    {
        var numbers = VariablesOf(model).Where(variable => variable is not Factor);
        string[] names =
        [
            .. numbers
                .SelectMany(variable => variable.Inputs)
                .Where(input => !input.IsFactor)
                .Select(input => input.Name)
                .Distinct(),
        ];
        Dictionary<string, double> values = [];
        foreach (var (name, value) in given)
        {
            string[] spellings = Array.FindAll(names, own => model.Frame.Table.Schema.IsSameColumn(own, name));
            if (spellings is [] || values.ContainsKey(spellings[0]))
            {
                string choices = names is [] ? "none" : $"the {Phrases.List("column", names)}";
                throw RefusalException
                    .InvalidOption(
                        "means.at",
                        $"'means.at' names {Phrases.Quote(name)}, but takes each numeric column of the formula once, "
                            + $"and that has {choices}. For the levels of a factor, use 'means.by'."
                    )
                    .At("means.at", name);
            }

            Array.ForEach(spellings, own => values[own] = value);
        }

        return values;
    }

    private void RequireFewEnough()
    {
        Limits.Require(MeanCount, MostContrasts, "means", "Name fewer factors.");
        Limits.Require(
            ContrastCount,
            MostContrasts,
            "contrasts",
            "Set 'compare' to 'control', or move a factor from 'of' to 'by'."
        );
        if (this is { Compare: ComparedMeans.Control, Adjustment: Adjustment.Family })
        {
            Limits.Require(FamilySize, MostAgainstControl, "contrasts with one control", "Set 'adjust' to 'holm'.");
        }
    }
}

using Hwls.Core;
using Hwls.Core.Curves;
using Hwls.Formulas;
using Hwls.Models;
using Hwls.Tables;

namespace Hwls.Potency;

/// <summary>The three models behind a potency: with a common shape, with separate ones, and of one group alone.</summary>
internal static class PotencyModel
{
    /// <summary>The request's model, with each preparation moved along the doses.</summary>
    public static ModelOptions Complete(DataRequest request, Limits limits, ModelOptions options)
    {
        if (request is not AnalysisRequest { Potency: { } potency })
        {
            return options;
        }

        var references = options.References.Where(each => !Names(each.Key, potency)).ToDictionary();
        references[potency.Of] = potency.Reference;
        var plan = new ModelPlan(options, limits);
        if (plan.Curve is { } curve)
        {
            string shift = ShiftOf(curve.Named ?? throw Unsuitable());
            RefusalException.RequireOption(
                options.Vary.All(each => (each.Key == shift) == Names(each.Value, potency)),
                "vary",
                $"without '{shift}' and {Phrases.Quote(potency.Of)} under 'potency', which gives each preparation its own {shift} "
                    + "and a common shape. For plates, give 'group' and method 'auto', or 'curveEffects'"
            );
            return options with
            {
                References = references,
                Vary = new Dictionary<string, string>(options.Vary) { [shift] = potency.Of },
            };
        }

        _ = LogDose(plan);
        return options with
        {
            References = references,
            Formula = Preparation(plan, potency) is null
                ? $"{options.Formula.Trim()} + factor({new NameExpression(potency.Of)})"
                : options.Formula,
        };
    }

    public static ModelOptions Separate(ModelPlan plan, PotencyRequest potency)
    {
        var options = plan.Options;
        if (plan.Curve is not { } curve)
        {
            return options with { Formula = $"{options.Formula} + {LogDose(plan)}:{Preparation(plan, potency)}" };
        }

        // What 'vary' gave each plate now varies by preparation, and so the plates' own become effects.
        var effects = new OrderedDictionary<string, string[]>(options.CurveEffects ?? []);
        foreach (
            var (parameter, column) in options.Vary.Where(each =>
                effects.ContainsKey(each.Value) && !Names(each.Value, potency)
            )
        )
        {
            effects[column] = [.. effects[column].Union([parameter])];
        }

        return options with
        {
            Vary = curve
                .Parameters.Where(each => each.Name != "asymmetry")
                .ToDictionary(each => each.Name, _ => potency.Of),
            CurveEffects = effects,
            SharesReferences = true,
        };
    }

    public static ModelOptions OfOneGroup(ModelPlan plan, PotencyRequest potency) =>
        plan.Options with
        {
            Formula = plan.Curve is null
                ? $"{plan.Response} ~ {LogDose(plan)} + {Preparation(plan, potency)}"
                : plan.Options.Formula,
            Vary = plan.Options.Vary.Where(each => Names(each.Value, potency)).ToDictionary(),
            Group = null,
            DefaultGroup = null,
            CurveEffects = null,
            EffectsMethod = null,
            VarianceFormulas = [],
            SharesReferences = true,
        };

    /// <summary>The parameter that moves a curve along the doses.</summary>
    public static string ShiftOf(NamedCurve curve) =>
        curve is Decay ? "rate" : curve.Parameters.First(each => each.Kind == ParameterKind.Dose).Name;

    public static CallExpression LogDose(ModelPlan plan) =>
        plan
            .MeanParts.OfType<CallExpression>()
            .Where(call => call is { Function: "log" or "log10" or "log2", Operand: not null })
            .ToArray()
            is [var only]
            ? only
            : throw Unsuitable();

    /// <summary>Refuses in the request's own words what binding would refuse in those of 'vary' and 'references'.</summary>
    public static void RequireLevels(DataRequest request, Table table)
    {
        if (request is not AnalysisRequest { Potency: { } potency })
        {
            return;
        }

        var column = table.Schema.Find(potency.Of)
            ?? throw table.Schema.Unknown(potency.Of, " It stands in 'potency.of'.").At("potency.of");
        var levels = new LabelReader(column).Read(table.Rows, []).Names;
        if (new LabelIndex(levels).Find(potency.Reference) is null)
        {
            throw RefusalException
                .Invalid(
                    "unknown-level",
                    $"'potency.reference' is {Phrases.Quote(potency.Reference)}, which is not among the {Phrases.List("level", levels)} of {Phrases.Quote(potency.Of)}."
                )
                .At("potency.reference");
        }

        if (levels.Count == 1)
        {
            throw RefusalException
                .NotEstimable(
                    "single-level",
                    $"Column {Phrases.Quote(potency.Of)} has only the reference in the rows in use. Add the preparations to compare with it."
                )
                .At("potency.of");
        }
    }

    public static RefusalException Unsuitable() =>
        RefusalException.InvalidOption(
            "potency",
            "'potency' needs a named curve, such as y ~ logistic4(dose), or parallel lines in the logarithm of the dose, such as "
                + "y ~ log(dose), with no interaction of that term. For a column of logarithms write log10(10^x). For a curve of your own, use 'vary' and 'targets'."
        );

    private static bool Names(string column, PotencyRequest potency) =>
        Spelling.Key(column) == Spelling.Key(potency.Of);

    private static Expression? Preparation(ModelPlan plan, PotencyRequest potency) =>
        plan.MeanParts.FirstOrDefault(part => part.Names().Any(name => Names(name, potency)));
}

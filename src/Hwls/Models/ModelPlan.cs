using Hwls.Curves;
using Hwls.Formulas;
using Hwls.Tables;

namespace Hwls.Models;

/// <summary>A grouping that has effects: the columns that tell its levels, and what varies between them.</summary>
internal sealed record PlannedGrouping(string[] Columns, (TermList Terms, bool IsCorrelated)[] Parts)
{
    /// <summary>What varies, if the mean is a curve.</summary>
    public string[] Parameters { get; init; } = [];
}

/// <summary>A model whose formulas are parsed, before any data is read. It knows which columns it needs.</summary>
internal sealed class ModelPlan
{
    public const string FormulaField = "'formula'";
    public const string VarianceField = "'varianceFormula'";

    public ModelPlan(ModelOptions options, Limits limits)
    {
        Options = options;
        Weights = options.Weights is { } weights ? new(weights, limits) : null;
        var (left, right) = Parser.ParseFormula(options.Formula, FormulaField, limits);
        Curve = CurvePlan.Of(right, options, limits);
        var effects = EffectsFormula.Split(right);
        RightSide = effects.Common;
        Groupings =
        [
            .. CurveGroupings.Plan(options.CurveEffects, Curve),
            .. effects.Groupings.Select(grouping => new PlannedGrouping(
                grouping.Columns,
                [
                    .. grouping.Terms.Select(term =>
                        (new TermList(term.Varying, FormulaField, limits), term.IsCorrelated)
                    ),
                ]
            )),
        ];
        Response = options.IsDesignOnly
            ? null
            : left
                ?? throw RefusalException.Invalid(
                    "invalid-formula",
                    "'formula' has no response. Write it as response ~ terms, such as y ~ x."
                );
        Terms = Curve is null ? new TermList(RightSide, FormulaField, limits) : null;
        VarianceTerms = options
            .VarianceFormulas.Distinct()
            .ToDictionary(text => text, text => ParseVarianceFormula(text, limits));
        RequireOneKindOfResult();
        RequireSuitableEffectsMethod();
        if (Response is not null && MeanParts.Any(part => part.ToString() == Response.ToString()))
        {
            throw RefusalException.Invalid(
                "invalid-formula",
                $"The response {Phrases.Quote(Response.ToString())} is also a term of 'formula'. "
                    + "Remove it from the right side."
            );
        }
    }

    public ModelOptions Options { get; }

    public Expression? Response { get; }

    public WeightsSource? Weights { get; }

    /// <summary>Without its effects.</summary>
    public Expression RightSide { get; }

    /// <summary>Those that have effects, in the formula's order.</summary>
    public IReadOnlyList<PlannedGrouping> Groupings { get; }

    /// <summary>The columns whose rows share a variance: by default, those of the first grouping.</summary>
    public IReadOnlyList<string> GroupColumns =>
        (Options.Group, Groupings, Options.DefaultGroup) switch
        {
            ({ } named, _, _) => [named],
            (_, [var first, ..], _) => first.Columns,
            (_, _, { } given) => [given],
            _ => [],
        };

    /// <summary>The same, if it is one column.</summary>
    public string? Group => GroupColumns is [var only] ? only : null;

    /// <summary>The same as one name, if there are any.</summary>
    public string? GroupName => GroupColumns is [] ? null : string.Join(':', GroupColumns);

    /// <summary>Those, and the columns of every grouping.</summary>
    public IEnumerable<string> LabelColumns =>
        GroupColumns.Concat(Groupings.SelectMany(grouping => grouping.Columns)).Distinct();

    private IEnumerable<TermList> EffectTerms =>
        Groupings.SelectMany(grouping => grouping.Parts).Select(part => part.Terms);

    /// <summary>Null for a nonlinear model.</summary>
    public TermList? Terms { get; }

    public IReadOnlyDictionary<string, TermList> VarianceTerms { get; }

    /// <summary>Null for a linear model.</summary>
    public CurvePlan? Curve { get; }

    /// <summary>The variables of the mean.</summary>
    public IEnumerable<Expression> MeanParts => Terms is null ? [Curve?.Expression ?? RightSide] : Variables(Terms);

    /// <summary>Every column that may be in use.</summary>
    public IReadOnlyList<(string Name, ColumnUse Use)> Columns =>
        field ??= [.. FindColumns(), .. Weights?.Wanted ?? []];

    /// <summary>The response, and every variable of the mean, the effects and the variances.</summary>
    public IReadOnlyList<Expression> Parts =>
        field ??= [
            .. MeanParts
                .Concat(VarianceTerms.Values.Concat(EffectTerms).SelectMany(Variables))
                .Prepend(Response)
                .OfType<Expression>(),
        ];

    /// <summary>Those that are in use of this table. A missing value in any of them drops the row.</summary>
    public IEnumerable<(string Name, ColumnUse Use)> ColumnsIn(Schema schema) =>
        Weights is null ? Columns : FindColumns().Concat(Weights.Uses(schema));

    private IEnumerable<(string Name, ColumnUse Use)> FindColumns()
    {
        const ColumnUse Values = ColumnUse.Values | ColumnUse.Required;
        const ColumnUse Labels = ColumnUse.Labels | ColumnUse.Required;
        var parameters = Curve?.Symbols ?? [];
        foreach (var part in Parts)
        {
            foreach (var (name, use) in ExpressionColumns.Uses(part).Where(column => !parameters.Contains(column.Name)))
            {
                yield return (name, part == Response ? use | ColumnUse.Response : use);
            }
        }

        string?[] numeric = [Options.StandardErrors, Options.Summary?.Size, Options.Summary?.Sd];
        foreach (string name in Options.Covariates.Concat(numeric).OfType<string>())
        {
            yield return (name, Values);
        }

        foreach (string name in Options.Vary.Values.Concat(LabelColumns))
        {
            yield return (name, Labels);
        }
    }

    private void RequireOneKindOfResult()
    {
        RefusalException.RequireOption(
            Options.StandardErrors is null || Options is { Weights: null, Summary: null },
            "standardErrors",
            "given without 'weights' and 'summary', since it settles each row's weight"
        );
        RefusalException.RequireOption(
            Options is { StandardErrors: null, Summary: null } || Response is null or NameExpression,
            Options.Summary is null ? "standardErrors" : "summary",
            $"used with a plain column on the left of 'formula', since it describes that and not {Response}. "
                + "Work out the transformed figures as columns"
        );
    }

    private void RequireSuitableEffectsMethod()
    {
        bool isOneIntercept = Groupings is [{ Parts: [{ Terms: { HasIntercept: true, Terms: [] } }] }];
        bool awaitsEffect = Groupings is [] && Options.MayGainEffects && Group is not null;
        RefusalException.RequireOption(
            Options.EffectsMethod is null || Groupings is not [] || awaitsEffect,
            "effectsMethod",
            "left out unless 'formula' has a random effect, such as (1 | lab), or method 'auto' has a "
                + "'group' to add one for"
        );
        RefusalException.RequireOption(
            Options.EffectsMethod is null or Core.Models.EffectsMethod.Reml
                || (Options.StandardErrors is not null && (awaitsEffect || isOneIntercept)),
            "effectsMethod",
            "'reml', unless 'standardErrors' is given and the only effect is a random intercept, as "
                + "in y ~ 1 + (1 | lab)"
        );
    }

    private static IEnumerable<Expression> Variables(TermList terms) => terms.UsedVariables.Select(terms.Variable);

    private static TermList ParseVarianceFormula(string text, Limits limits)
    {
        var (left, right) = RefusalException.Blaming(VarianceField, () =>
            Parser.ParseFormula(text, VarianceField, limits)
        );
        var terms = new TermList(right, VarianceField, limits);
        RefusalException.RequireOption(
            left is null && terms.HasIntercept && terms.Terms.Count > 0,
            "varianceFormula",
            "a right side with at least one term and its intercept, such as '~ log(x)'"
        );
        return terms;
    }
}

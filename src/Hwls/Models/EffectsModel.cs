using Hwls.Core;
using Hwls.Core.Models;
using Hwls.Core.Numerics;
using Hwls.Curves;
using Hwls.Formulas;
using Hwls.Hosting;

namespace Hwls.Models;

/// <summary>
/// The effects' terms of a formula, bound to the fitted data so that they can be applied to new rows.
/// </summary>
internal sealed class EffectsModel
{
    private readonly List<LinearMean> parts = [];
    private readonly List<EffectGrouping> groupings = [];
    private readonly List<string> names = [];
    private readonly List<int> blockSizes = [];
    private readonly CurveEffects? onCurve;

    // Empty where the only grouping is the groups that share a variance.
    private readonly LabelGroups[] labels = [];

    public EffectsModel(ModelPlan plan, CurveMean? curve, Frame frame, FactorReferences references, Limits limits)
    {
        foreach (var grouping in plan.Groupings)
        {
            int first = names.Count;
            foreach (var (terms, isCorrelated) in grouping.Parts)
            {
                Add(new(terms, ModelPlan.FormulaField, frame, references, limits), isCorrelated);
            }

            names.AddRange(grouping.Parameters);
            blockSizes.AddRange(grouping.Parameters.Select(_ => 1));
            groupings.Add(new(GroupingNames.Of(grouping.Columns), first..names.Count));
            RequireDistinct(groupings[^1]);
        }

        onCurve = curve is null ? null : new([.. names.Select(name => CurveGroupings.TermOf(name, curve))]);
        var schema = frame.Table.Schema;
        int own = plan
            .Groupings.ToList()
            .FindIndex(grouping =>
                grouping.Columns.Select(schema.Require).SequenceEqual(plan.GroupColumns.Select(schema.Require))
            );
        OfGroups = own < 0 ? null : own;
        if (groupings.Count > 1 || OfGroups is null)
        {
            labels = [.. plan.Groupings.Select(grouping => new LabelGroups(frame, grouping.Columns))];
            Nesting = new(groupings, Array.ConvertAll(labels, each => each.Levels));
        }
    }

    public IReadOnlyList<string> Names => names;

    public int GroupingCount => groupings.Count;

    /// <summary>The grouping whose levels are the groups that share a variance, if one is.</summary>
    public int? OfGroups { get; }

    /// <summary>Null if that is the only one.</summary>
    public Nesting? Nesting { get; }

    public IEnumerable<Input> Inputs => parts.SelectMany(part => part.Inputs);

    public double[][] Encode(Frame frame, bool requireFinite = true) =>
        [.. parts.SelectMany(part => requireFinite ? part.EncodeFinite(frame) : part.Encode(frame))];

    public EffectTerms Observe(Frame frame, EffectsMethod method) =>
        new(groupings, names, Encode(frame), Partition.OfSizes(blockSizes))
        {
            Method = method,
            Nesting = Nesting,
            OnCurve = onCurve,
        };

    /// <summary>
    /// A new row's level of each grouping, or null for a new one. A level names those that it lies in, too.
    /// </summary>
    /// <param name="group">Its group.</param>
    /// <param name="unknown">A column whose value in the row must not be used.</param>
    public int?[] LevelsAt(Frame frame, int row, int? group, string? unknown = null)
    {
        if (Nesting is null)
        {
            return [group];
        }

        bool IsKnown(LabelGroups each) =>
            unknown is null || !each.Columns.Any(column => frame.Table.Schema.IsSameColumn(column, unknown));

        int?[] found =
        [
            .. labels.Select(
                (each, index) =>
                    index == OfGroups ? group
                    : IsKnown(each) ? each.Find(frame, row)
                    : null
            ),
        ];
        int? Implied(int outer) =>
            found
                .Select((named, inner) => named is { } level ? Nesting.Holder(outer, inner, level) : null)
                .FirstOrDefault(level => level is not null);

        return
        [
            .. found.Select((level, index) => level ?? (labels[index].IsNamed(frame, row) ? null : Implied(index))),
        ];
    }

    public bool HasUnseenLevel(Frame frame, int row) => Array.Exists(labels, each => each.IsUnseen(frame, row));

    private void Add(LinearMean part, bool isCorrelated)
    {
        int count = part.CoefficientNames.Count;
        if (count == 0)
        {
            throw RefusalException.Invalid(
                "invalid-formula",
                "In 'formula', a term with '|' lets nothing vary. Write (1 | day) for a random intercept, or remove it."
            );
        }

        // lme4 keeps a factor's levels correlated under ||, beside a level that they duplicate.
        if (!isCorrelated && part.HasFactors)
        {
            throw RefusalException.Invalid(
                "unsupported-formula",
                "In 'formula', a factor before '||' is not supported, since its levels' effects are always "
                    + "correlated. Write it with one bar, as in (kind | day)."
            );
        }

        parts.Add(part);
        names.AddRange(part.CoefficientNames);
        Limits.Require(names.Count, EffectTerms.MostTerms, "effects for each row", "Let fewer terms vary.");
        blockSizes.AddRange(isCorrelated ? [count] : Enumerable.Repeat(1, count));
    }

    private void RequireDistinct(EffectGrouping grouping)
    {
        if (names.Take(grouping.Terms).CountBy(name => name).FirstOrDefault(name => name.Value > 1).Key is { } repeated)
        {
            throw RefusalException.Invalid(
                "invalid-formula",
                $"In 'formula', {Phrases.Quote(repeated)} has a random effect twice for "
                    + $"{Phrases.Quote(grouping.Name)}. "
                    + "(x | day) has an intercept already, and (1 | day/run) one for day; for a slope alone, "
                    + "write (0 + x | day)."
            );
        }
    }
}

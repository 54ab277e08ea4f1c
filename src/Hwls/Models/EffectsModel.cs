using Hwls.Core.Models;
using Hwls.Core.Numerics;

namespace Hwls.Models;

/// <summary>
/// The effects' terms of a formula, bound to the fitted data so that they can be applied to new rows.
/// </summary>
internal sealed class EffectsModel
{
    private readonly LinearMean[] parts;
    private readonly Partition blocks;

    public EffectsModel(ModelPlan plan, Frame frame, FactorReferences references, Limits limits)
    {
        parts =
        [
            .. plan.EffectTerms.Select(term => new LinearMean(
                term.Terms,
                ModelPlan.FormulaField,
                frame,
                references,
                limits
            )),
        ];
        Names = [.. parts.SelectMany(part => part.CoefficientNames)];
        Limits.Require(Names.Count, EffectTerms.MostTerms, "effects for each group", "Let fewer terms vary.");
        List<int> sizes = [];
        foreach (var (part, term) in parts.Zip(plan.EffectTerms))
        {
            RequireSupported(part, term.IsCorrelated);
            int count = part.CoefficientNames.Count;
            sizes.AddRange(term.IsCorrelated ? [count] : Enumerable.Repeat(1, count));
        }

        if (Names.CountBy(name => name).FirstOrDefault(name => name.Value > 1).Key is { } repeated)
        {
            throw RefusalException.Invalid(
                "invalid-formula",
                $"In 'formula', {Phrases.Quote(repeated)} has a group effect twice. (x | day) has a level already; "
                    + "for a slope alone, write (0 + x | day)."
            );
        }

        blocks = Partition.OfSizes(sizes);
    }

    public IReadOnlyList<string> Names { get; }

    public IEnumerable<Input> Inputs => parts.SelectMany(part => part.Inputs);

    public double[][] Encode(Frame frame, bool requireFinite = true) =>
        [.. parts.SelectMany(part => requireFinite ? part.EncodeFinite(frame) : part.Encode(frame))];

    public EffectTerms Observe(Frame frame, string group, EffectsMethod method) =>
        new([new(group, 0..Names.Count)], Names, Encode(frame), blocks) { Method = method };

    private static void RequireSupported(LinearMean part, bool correlated)
    {
        if (part.CoefficientNames.Count == 0)
        {
            throw RefusalException.Invalid(
                "invalid-formula",
                "In 'formula', a term with '|' lets nothing vary. Write (1 | day) for a level, or remove it."
            );
        }

        // lme4 keeps a factor's levels correlated under ||, beside a level that they duplicate.
        if (!correlated && part.HasFactors)
        {
            throw RefusalException.Invalid(
                "unsupported-formula",
                "In 'formula', a factor before '||' is not supported, since its levels' effects are always "
                    + "correlated. Write it with one bar, as in (kind | day)."
            );
        }
    }
}

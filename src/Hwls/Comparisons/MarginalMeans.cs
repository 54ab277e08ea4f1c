using Hwls.Core.Comparisons;
using Hwls.Core.Fitting;
using Hwls.Core.Inference;
using Hwls.Formulas;
using Hwls.Models;

namespace Hwls.Comparisons;

/// <summary>The means and the contrasts of one plan, as functions of the coefficients.</summary>
internal sealed class MarginalMeans
{
    private readonly BoundModel model;
    private readonly LinearMean mean;
    private readonly Cell[] cells;
    private readonly Cell[] families;

    // By family and then by cell; null where an empty cell leaves it undefined.
    private readonly Target?[][] means;
    private readonly Pair[][] pairs;

    public MarginalMeans(MeansPlan plan, BoundModel model, LinearMean mean)
    {
        Plan = plan;
        this.model = model;
        this.mean = mean;
        Grid = new(mean, model.Frame, plan.At);
        cells = Cell.All(plan.Of);
        families = Cell.All(plan.By);
        means = new Target?[families.Length][];
        pairs = new Pair[families.Length][];
        foreach (var (f, family) in families.Index())
        {
            double[][] whole = Array.ConvertAll(cells, cell => Grid.MeanOf(cell, family));
            double[][] fitted = Array.ConvertAll(whole, mean.Fitted);
            means[f] =
            [
                .. cells.Select(
                    (cell, i) =>
                        IsEstimable(whole[i]) ? Target.Linear(Within(NameOf(i), family.Labels), fitted[i]) : null
                ),
            ];
            pairs[f] =
            [
                .. Compared()
                    .Select(pair =>
                        mean.EmptyCells is null || IsEstimable(ReferenceGrid.Less(whole[pair.Level], whole[pair.Less]))
                            ? pair with
                            {
                                Contrast = Target.Difference(
                                    Within(NameOf(pair), family.Labels),
                                    fitted[pair.Level],
                                    fitted[pair.Less]
                                ),
                            }
                            : pair
                    ),
            ];
        }

        Families = Array.ConvertAll(pairs, FamilyOf);
    }

    public MeansPlan Plan { get; }

    public ReferenceGrid Grid { get; }

    /// <summary>The means that are defined.</summary>
    public IEnumerable<Target> Means => means.SelectMany(family => family).OfType<Target>();

    /// <summary>The contrasts that are defined.</summary>
    public Family[] Families { get; }

    public static string Within(string name, IEnumerable<string> family) =>
        family.Any() ? $"{name} | {string.Join(' ', family)}" : name;

    public MeansSet Compute(FittedModel fit, IEnumerable<TestedTerm> terms)
    {
        string[] of = [.. Plan.Of.Select(factor => factor.Source)];
        string[] by = [.. Plan.By.Select(factor => factor.Source)];
        var interactions = terms.Where(term => term.Test.PValue < 1 - fit.Level && term.Variables.Intersect(of).Any());
        var invert = ResponseInverse.For(model, NewRows.EmptyRow(model, "means"))?.At(0) ?? Antilogarithm();
        return new(
            of,
            by,
            [.. mean.Variables.OfType<Factor>().Select(factor => factor.Source).Except([.. of, .. by])],
            new OrderedDictionary<string, double>(Grid.At),
            Plan.Adjustment,
            [.. families.SelectMany((_, f) => cells.Select((_, i) => Describe(fit, f, i, invert)))],
            [.. families.SelectMany((_, f) => Compare(fit, f))],
            [.. interactions.SelectMany(term => term.Variables).Except([.. of, .. by])]
        );
    }

    private static OrderedDictionary<string, string> KeyOf(params Cell[] levels) =>
        new(
            levels.SelectMany(cell =>
                cell.Factors.Select(factor => factor.Source).Zip(cell.Labels, KeyValuePair.Create)
            )
        );

    private bool IsEstimable(double[] function) => mean.EmptyCells?.IsEstimable(function) ?? true;

    private string NameOf(int cell) => string.Join(' ', cells[cell].Labels);

    private string NameOf(Pair pair) => $"{NameOf(pair.Level)} - {NameOf(pair.Less)}";

    private IEnumerable<Pair> Compared() =>
        from less in Enumerable.Range(
            0,
            Plan.Compare switch
            {
                ComparedMeans.Pairs => cells.Length,
                ComparedMeans.Control => 1,
                _ => 0,
            }
        )
        from level in Enumerable.Range(less + 1, cells.Length - less - 1)
        select new Pair(level, less);

    private Family FamilyOf(Pair[] all)
    {
        var defined = Array.FindAll(all, pair => pair.Contrast is not null);
        int compared = defined.SelectMany(pair => new[] { pair.Level, pair.Less }).Distinct().Count();
        return new(
            [.. all.Select(pair => pair.Contrast).OfType<Target>()],
            Plan.Adjustment,
            Plan.Compare == ComparedMeans.Pairs ? compared : null
        );
    }

    private Func<double, double>? Antilogarithm() =>
        (model.Plan.Response as CallExpression) switch
        {
            { Function: "log", Operand: not null } => Math.Exp,
            { Function: "log10" } => double.Exp10,
            { Function: "log2" } => double.Exp2,
            _ => null,
        };

    private MeanResponse Describe(FittedModel fit, int family, int cell, Func<double, double>? invert)
    {
        Core.Execution.Cancellation.Check();
        var found = means[family][cell] is { } target ? fit.Infer(target) : Estimate.Undefined;
        return new()
        {
            Key = KeyOf(cells[cell], families[family]),
            Name = Within(NameOf(cell), families[family].Labels),
            Estimate = found.Value,
            StandardError = found.StandardError,
            Df = found.Df,
            Lower = found.Lower,
            Upper = found.Upper,
            Original = invert is null ? null : IntervalResponse.Through(invert, found.Value, found.Lower, found.Upper),
        };
    }

    private IEnumerable<ContrastResponse> Compare(FittedModel fit, int family)
    {
        var found = new Queue<Comparison>(Families[family].Infer(fit));
        var key = KeyOf(families[family]);
        var antilogarithm = Antilogarithm();
        foreach (var pair in pairs[family])
        {
            var (alone, pValue, margin) = pair.Contrast is null
                ? new(Estimate.Undefined, double.NaN, double.NaN)
                : found.Dequeue();
            yield return new()
            {
                Name = NameOf(pair),
                Pair = (NameOf(pair.Level), NameOf(pair.Less)),
                Key = key,
                Estimate = alone.Value,
                StandardError = alone.StandardError,
                Df = alone.Df,
                Statistic = alone.Statistic,
                PValue = pValue,
                Lower = alone.Value - margin,
                Upper = alone.Value + margin,
                UnadjustedPValue = alone.PValue,
                Original = antilogarithm is null
                    ? null
                    : IntervalResponse.Through(antilogarithm, alone.Value, alone.Value - margin, alone.Value + margin),
            };
        }
    }

    /// <param name="Contrast">Null if it is undefined.</param>
    private sealed record Pair(int Level, int Less, Target? Contrast = null);
}

using Hwls.Core.Inference;
using Hwls.Core.Numerics;

namespace Hwls.Core.Estimators;

/// <summary>Names a plate whose curve is unlike the others', since it widens their spread and moves their mean.</summary>
internal static class OutlyingCurves
{
    private const double Alarm = 0.02;
    private const int FewestLevels = 4;

    /// <summary>Grubbs's test on the predicted effects of each term, with Bonferroni's bound over all of them.</summary>
    public static IEnumerable<FitWarning> Warnings(DataSet data, FittedEffects? effects)
    {
        var names = data.Source.Effects?.Names ?? [];
        foreach (var (index, grouping) in effects?.Groupings.Index() ?? [])
        {
            var ids = data.LevelIds(index);
            double[][] byLevel = [.. ids.Select((_, level) => effects?.Of(index, level) ?? [])];
            var far =
                from term in Enumerable.Range(0, ids.Count >= FewestLevels ? grouping.TermCount : 0)
                let furthest = Furthest(Array.ConvertAll(byLevel, own => own[term]))
                where furthest.Chance * ids.Count * names.Count < Alarm
                group names[grouping.Terms.Start.Value + term] by furthest.Level;
            foreach (var parameters in far)
            {
                yield return new(
                    "outlying-group",
                    $"The curve of {grouping.Name} {Phrases.Quote(ids[parameters.Key])} lies far from the others' in "
                        + $"{Phrases.List("parameter", parameters)}. It was fitted, and so moves the common curve and widens "
                        + "the intervals. If it failed, leave it out with 'where'."
                );
            }
        }
    }

    private static (int Level, double Chance) Furthest(double[] effects)
    {
        double mean = effects.Average();
        int level = effects.Index().MaxBy(each => Math.Abs(each.Item - mean)).Index;
        var others = Moments.Of([.. effects.Where((_, index) => index != level)]);
        double error = others.Deviation * Math.Sqrt(effects.Length / (effects.Length - 1.0));
        return (level, error > 0 ? Tails.TwoSidedT((effects[level] - others.Mean) / error, effects.Length - 2) : 1);
    }
}

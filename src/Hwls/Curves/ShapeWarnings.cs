using Hwls.Core;
using Hwls.Core.Fitting;
using Hwls.Core.Numerics;
using Hwls.Models;

namespace Hwls.Curves;

/// <summary>Says where a named curve's rows do not have its shape. docs/curves.md has the tests.</summary>
internal sealed class ShapeWarnings(CurveMean curve, Frame frame, FittedModel fit)
{
    // Replicates share their dilution, so sound levels lie a little further off than pure error allows.
    private const double PureErrorAlarm = 0.001;
    private const double TurnAlarm = 0.01;
    private const int MostLevels = 64;

    // In standard errors. Noise alone passes it about once in a hundred, and a real response is far beyond.
    private const double LeastResponse = 3;

    private readonly DoseSeries[] series = DoseSeries.Of(curve, frame, fit);

    /// <summary>Null unless the replicates' means turn back, or lie too far from the curve.</summary>
    /// <param name="pureError">The p-value of the F test against pure error, if there is one.</param>
    public FitWarning? LackOfFit(double? pureError)
    {
        if (FindTurn() is { } turn)
        {
            return new(
                "lack-of-fit",
                $"The response{turn.Series} turns back between the doses {Dose(turn.First)} and {Dose(turn.Second)} "
                    + $"(p = {Phrases.Number(turn.Chance, 2)}), as with a hook or hormesis, and the curve cannot. "
                    + "Leave out the doses beyond the turn with 'where', and check samples that may lie there by "
                    + "diluting them. Mend this before any other warning."
            );
        }

        if (series is [] || pureError is not (< PureErrorAlarm and var pValue))
        {
            return null;
        }

        var (name, worst) = series
            .SelectMany(each => each.Levels, (each, level) => (each.Name, Level: level))
            .MaxBy(each => each.Level.Weight * Math.Pow(each.Level.Mean - each.Level.Fitted, 2));
        return new(
            "lack-of-fit",
            "The replicates' means lie further from the curve than their scatter explains (p = "
                + $"{Phrases.Number(pValue, 2)}), "
                + $"most of all at the dose {Dose(worst)}{name}. Check that standard, use a curve with more freedom, "
                + "or leave out the doses at one end with 'where'. Mend this before any other warning."
        );
    }

    /// <summary>For the curves of 'vary' whose fitted response does not clearly change over their doses.</summary>
    public IEnumerable<FitWarning> Inactive()
    {
        if (series.Length > 1 && Array.FindAll(series, IsInactive) is [var first, .. var others])
        {
            string more = others is [] ? "" : $", nor does that of {others.Length} more";
            yield return new(
                "no-response",
                $"The response{first.Name} does not clearly change over its doses{more}. Its own parameters, and any "
                    + "potency from them, are not settled, and their intervals have no true end on one side. "
                    + "Report it as inactive up to its highest dose, or add higher doses."
            );
        }
    }

    private static string Dose(Replicates level) => Phrases.Number(level.Dose, 6);

    private bool IsInactive(DoseSeries own)
    {
        var highest = own.Levels[^1];
        if (highest.Dose == 0 || curve.Form is not { } form)
        {
            return false;
        }

        // A single dose is set against none.
        double[] doses = [own.Levels.Length > 1 ? own.Levels[0].Dose : 0, highest.Dose];
        int row = frame.TableRow(highest.Row);
        var mean = curve.Layout.Bind(
            (end, values, slopes) => form.Mean(doses[end], values, slopes),
            new(frame.Table, [row, row])
        );
        double[] contrast = new double[fit.Data.CoefficientCount];
        double[] atLowest = new double[contrast.Length];
        double change = mean(1, fit.Estimates, contrast) - mean(0, fit.Estimates, atLowest);
        Kernels.AddScaled(contrast, -1, atLowest);
        return Math.Abs(change) < LeastResponse * Math.Sqrt(fit.Covariance.Variance(contrast));
    }

    // The pair of doses that runs furthest against the curve, with the number of pairs that chance would take so far.
    private (string Series, Replicates First, Replicates Second, double Chance)? FindTurn()
    {
        var levels = series.SelectMany(each => each.Levels);
        int df = levels.Sum(level => level.Size - 1);
        double pooled = levels.Sum(level => level.Squares) / df;
        if (!(pooled > 0))
        {
            return null;
        }

        var pairs = (
            from each in series
            where each.Levels.Length <= MostLevels
            let direction = Math.Sign(each.Levels[^1].Fitted - each.Levels[0].Fitted)
            from first in each.Levels.Index()
            from second in each.Levels.Skip(first.Index + 1)
            let error = Math.Sqrt(Variance(first.Item) + Variance(second))
            select (
                each.Name,
                First: first.Item,
                Second: second,
                Against: direction * (first.Item.Mean - second.Mean) / error,
                Expected: Math.Abs(second.Fitted - first.Item.Fitted) / error
            )
        ).ToArray();
        if (pairs is [] || pairs.MaxBy(pair => pair.Against) is not { Against: > 0 } worst)
        {
            return null;
        }

        double chance = pairs.Sum(pair => Tails.TwoSidedT(worst.Against + pair.Expected, df) / 2);
        return chance < TurnAlarm ? (worst.Name, worst.First, worst.Second, chance) : null;

        // A level that is noisier than its weight says counts by its own scatter.
        double Variance(Replicates level) =>
            Math.Max(pooled, level.Squares / Math.Max(1, level.Size - 1)) / level.Weight;
    }
}

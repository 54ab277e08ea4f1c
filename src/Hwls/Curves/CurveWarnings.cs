using Hwls.Core.Curves;
using Hwls.Core.Fitting;
using Hwls.Core.Numerics;
using Hwls.Models;

namespace Hwls.Curves;

/// <summary>Says which of a curve's estimates the data do not settle.</summary>
internal sealed class CurveWarnings(CurveMean curve, Frame frame, FittedModel fit)
{
    // Shares of the way to a plateau. Short of the first it rests on the curve's form, however precise the data are.
    private const double FarShort = 2.0 / 3;
    private const double Short = 0.9;

    // A plateau's margin of error, over the range of the fitted responses.
    private const double Vague = 0.25;

    // A row this near a plateau says next to nothing about the shape.
    private const double OnPlateau = 0.03;

    private readonly double[] estimates = [.. fit.Estimates];

    public IEnumerable<FitWarning> Find() => [.. Plateaus(), .. Steps(), .. OnBounds(), .. Origin()];

    /// <summary>
    /// The error of the fitted mean beyond which it is not to be read: the responses' range, if a parameter is
    /// undetermined. Where the search then stops depends on the last bits of its sums, and so on the rows' order.
    /// </summary>
    public double MostSettledError()
    {
        var (lowest, highest) = Kernels.Extremes(fit.Data.Source.Response);
        bool isUndetermined = Steps().Concat(OnBounds()).Any(warning => warning.Code == "parameter-undetermined");
        return isUndetermined ? highest - lowest : double.PositiveInfinity;
    }

    private IEnumerable<FitWarning> Origin()
    {
        if (curve.Form is Decay { Origin: > 0 and var origin })
        {
            yield return new(
                "origin-moved",
                $"The doses lie so far from 0 that the curve has no usable value there, so 'initial' is its value at "
                    + $"{Phrases.Number(origin, 10)}. To choose the origin, subtract it in the formula, as "
                    + "in decay(year - 2000)."
            );
        }
    }

    private IEnumerable<FitWarning> Plateaus()
    {
        if (curve.Plan.Named is null)
        {
            yield break;
        }

        var (shares, range) = SharesReached();
        bool IsUnreached(CurveCoefficient plateau, int j) =>
            curve.KindOf(plateau) == ParameterKind.Plateau
            && !plateau.Bounds.EndsAt(estimates[j])
            && double.IsInfinity(plateau.Bounds.Upper - plateau.Bounds.Lower)
            && shares[j] < (fit.Coefficients[j].Upper - estimates[j] < Vague * range ? FarShort : Short);

        if (curve.Layout.Free.Where(IsUnreached).ToArray() is [var first, ..] unreached)
        {
            double reached = 100 * shares[first.Index ?? 0];
            yield return new(
                "plateau-not-reached",
                $"The data do not reach the {Phrases.List("plateau", unreached.Select(each => each.Name))}: they go "
                    + $"{(reached < 1 ? "under 1" : $"about {Math.Round(reached)}")}% of the way. Its "
                    + "estimate, and those of the other "
                    + "parameters, rest on the curve's form; readings among the standards do not. Add doses there, "
                    + "or give what you know of it in 'bounds', where equal ends hold it."
            );
        }
    }

    // The mean's derivative in a plateau is the share of the way that it has come towards it.
    private (double[] Shares, double Range) SharesReached()
    {
        var mean = curve.Bind(frame);
        double[] gradient = new double[estimates.Length];
        double[] shares = new double[estimates.Length];
        double[] fitted = new double[frame.RowCount];
        for (int row = 0; row < fitted.Length; row++)
        {
            fitted[row] = mean(row, estimates, gradient);
            for (int j = 0; j < shares.Length; j++)
            {
                shares[j] = Math.Max(shares[j], gradient[j]);
            }
        }

        return (shares, fitted.Max() - fitted.Min());
    }

    // Noise then decides the shape, and its errors are far too small.
    private IEnumerable<FitWarning> Steps()
    {
        if (curve.Plan.Named is not { } named)
        {
            yield break;
        }

        var inParameters = curve.InParameters(frame);
        double[] slopes = new double[named.Parameters.Count];
        var shareAt = curve.Layout.Bind(
            (row, values, _) =>
            {
                inParameters(row, values, slopes);
                return slopes[0];
            },
            frame
        );
        var placeOf = curve.Layout.Places(frame);
        var sharesByPlace = Enumerable
            .Range(0, frame.RowCount)
            .ToLookup(row => placeOf(named.LinearCount, row), row => shareAt(row, estimates, []));
        string[] unsettled =
        [
            .. from shares in sharesByPlace
            let coefficient = curve.Layout.All[shares.Key]
            where coefficient.Index is not null
            where shares.All(share => share is < OnPlateau or > 1 - OnPlateau) && shares.Max() - shares.Min() > 0.5
            select coefficient.Name,
        ];
        if (unsettled.Length > 0)
        {
            yield return new(
                "parameter-undetermined",
                "No dose lies where the response changes, so the data do not settle "
                    + $"{Phrases.List("parameter", unsettled)} "
                    + "or the curve's shape, and their intervals may be far too narrow. Add doses between the two "
                    + "at which the response jumps."
            );
        }
    }

    private IEnumerable<FitWarning> OnBounds()
    {
        var mean = fit.Data.Source.Nonlinear;
        var stopped = new[] { mean?.Limits, mean?.NarrowLimits }
            .SelectMany(limits => (limits ?? []).Index())
            .Where(limit => limit.Item.EndsAt(estimates[limit.Index]))
            .Select(limit => limit.Index)
            .Distinct();
        foreach (var alike in stopped.GroupBy(j => curve.Layout.Free[j].Bounds.EndsAt(estimates[j])))
        {
            string named = Phrases.List("parameter", alike, j =>
                $"{Phrases.Quote(curve.CoefficientNames[j])} (at {Phrases.Number(estimates[j], 6)})"
            );
            yield return alike.Key
                ? new(
                    "on-bound",
                    $"The fit lies on the bound of {named}, so its interval is approximate, and so are the others. "
                        + "If the value is known, hold it with equal 'bounds'; if not, widen them."
                )
                : new(
                    "parameter-undetermined",
                    $"The data do not settle {named}: the search had to be stopped there, "
                        + "so do not quote it. Add doses where the response changes, use a simpler curve, or hold it "
                        + "with equal 'bounds'."
                );
        }
    }
}

using Hwls.Comparisons;
using Hwls.Core;
using Hwls.Core.Comparisons;
using Hwls.Core.Curves;
using Hwls.Core.Fitting;
using Hwls.Core.Inference;
using Hwls.Curves;
using Hwls.Models;

namespace Hwls.Potency;

/// <summary>What a fit says of each preparation, whether its mean is a curve or a line.</summary>
internal abstract class Preparations(Factor factor)
{
    /// <summary>The reference comes first.</summary>
    public IReadOnlyList<string> Levels => factor.Levels;

    public Factor Factor => factor;

    public static Preparations Of(BoundModel model, string column) =>
        model.Mean switch
        {
            CurveMean { Form: { } form } curve => new OfCurve(curve, form),
            LinearMean line => new OfLine(model, line, FactorOf(line, model, column)),
            _ => throw PotencyModel.Unsuitable(),
        };

    /// <summary>The natural logarithm of a level's potency, in a fit with a common shape.</summary>
    public abstract Ratio LogPotency(FittedModel fit, string level);

    /// <summary>In a fit with separate shapes; null if the mean has none.</summary>
    public abstract Target? Slope(string level);

    public abstract Target? Range(string level);

    private static Factor FactorOf(LinearMean line, BoundModel model, string column) =>
        line.Variables.OfType<Factor>()
            .FirstOrDefault(each => model.Frame.Table.Schema.IsSameColumn(each.Source, column))
        ?? throw RefusalException.InvalidOption(
            "potency.of",
            $"'potency.of' names {Phrases.Quote(column)}, which the formula has as a number. Leave it out there, or write factor({new Formulas.NameExpression(column)})."
        );

    private sealed class OfCurve(CurveMean curve, NamedCurve form)
        : Preparations(
            curve.Layout.Factors[form.Parameters.Select(each => each.Name).ToList().IndexOf(PotencyModel.ShiftOf(form))]
                ?? throw PotencyModel.Unsuitable()
        )
    {
        public override Ratio LogPotency(FittedModel fit, string level)
        {
            // A rate rises with the potency, and a dose falls.
            double sign = form is Decay ? 1 : -1;
            double LogRatio(ReadOnlySpan<double> values, Span<double> gradient)
            {
                if (!gradient.IsEmpty)
                {
                    gradient[0] = sign / values[0];
                    gradient[1] = -sign / values[1];
                }

                return sign * Math.Log(values[0] / values[1]);
            }

            string shift = PotencyModel.ShiftOf(form);
            var found = fit.Infer(
                Target.Of(level, LogRatio, [.. new[] { Find(shift, level), Find(shift, Levels[0]) }.OfType<Target>()])
            );
            return new(found.Value, found.StandardError, found.Df, found.Lower, found.Upper);
        }

        public override Target? Slope(string level) => Find("slope", level);

        public override Target? Range(string level) =>
            form
                .Parameters.Take(form.LinearCount)
                .Select(each => Find(each.Name, level))
                .OfType<Target>()
                .ToArray() switch
            {
                [var first, var second] => Target.Of(level, Target.Linear(level, [-1, 1]).Evaluate, [first, second]),
                var one => one.FirstOrDefault(),
            };

        private Target? Find(string parameter, string level) =>
            curve
                .Layout.All.Where(each => each.Name == $"{parameter}[{level}]")
                .Select(CurveQuantities.TargetOf)
                .FirstOrDefault();
    }

    private sealed class OfLine : Preparations
    {
        private readonly LinearMean line;
        private readonly ReferenceGrid grid;
        private readonly Variable dose;
        private readonly double logOfBase;

        public OfLine(BoundModel model, LinearMean line, Factor factor)
            : base(factor)
        {
            var call = PotencyModel.LogDose(model.Plan);
            this.line = line;
            grid = new(line, model.Frame, new Dictionary<string, double>());
            dose = line.Variables.First(each => each.Name == $"{call}");
            logOfBase = call.Function switch
            {
                "log10" => Math.Log(10),
                "log2" => Math.Log(2),
                _ => 1,
            };
        }

        public override Ratio LogPotency(FittedModel fit, string level)
        {
            double[] rise = line.Fitted(ReferenceGrid.Less(grid.MeanOf(CellOf(level)), grid.MeanOf(CellOf(Levels[0]))));
            Core.Numerics.Kernels.Scale(rise, logOfBase);
            return Ratio.ByFieller(fit, Target.Linear(level, rise), Slope(level), fit.Level);
        }

        public override Target Slope(string level) =>
            Target.Linear(level, line.Fitted(grid.SlopeOf(dose, CellOf(level))));

        public override Target? Range(string level) => null;

        private Cell CellOf(string level) => Cell.All([Factor]).First(cell => cell.Labels.Contains(level));
    }
}

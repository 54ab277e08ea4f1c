using Hwls.Core.Models;
using Hwls.Core.Numerics;
using Hwls.Formulas;

namespace Hwls.Models;

/// <summary>A right side that is an expression in the parameters of 'start'.</summary>
internal sealed class CurveMean(ColumnExpression expression, IReadOnlyList<KeyValuePair<string, double>> start)
    : MeanModel
{
    public override IReadOnlyList<string> CoefficientNames { get; } = [.. start.Select(pair => pair.Key)];

    public override IReadOnlyList<Input> Inputs { get; } = expression.Inputs;

    public override RowMean Bind(Frame frame)
    {
        double[][] columns = expression.Read(frame);
        return (row, coefficients, gradient) => expression.Tape.Evaluate(coefficients, columns, row, gradient);
    }

    public override Observations Observe(Frame frame, double[] response)
    {
        var mean = Bind(frame);
        double[] values = [.. start.Select(pair => pair.Value)];
        RequireDefinable(mean, frame, values);
        return new(response, CoefficientNames, []) { Nonlinear = new(mean, values, expression.Tape.Length) };
    }

    // Rows at which the curve stays undefined, while other values define it elsewhere, are at fault and the start is
    // not.
    private void RequireDefinable(RowMean mean, Frame frame, double[] values)
    {
        double[] factors = [1, 0.013, 71, -1, -0.013, -71];
        double[][] trials =
        [
            values,
            .. factors.Select(factor => Array.ConvertAll(values, value => factor * (value == 0 ? 1 : value))),
        ];
        int[] hopeless = [.. Enumerable.Range(0, frame.RowCount).Where(IsHopeless)];
        if (hopeless.Length > 0 && hopeless.Length < frame.RowCount)
        {
            throw NotFinite(expression.NonFinitePart(frame, hopeless[0], values), frame, hopeless);
        }

        bool IsHopeless(int row)
        {
            Core.Execution.Cancellation.Check();
            return Array.TrueForAll(trials, trial => !double.IsFinite(mean(row, trial, [])));
        }
    }
}

using Hwls.Core.Models;

namespace Hwls.Core.Inference;

/// <summary>A function of the coefficients. It also fills its gradient, unless that is empty.</summary>
internal delegate double CoefficientFunction(ReadOnlySpan<double> coefficients, Span<double> gradient);

/// <summary>Anything to be estimated: one coefficient, or an expression of them.</summary>
internal sealed record Target(string Name, CoefficientFunction Evaluate)
{
    public IntervalScale Scale { get; init; } = IntervalScale.Plain;

    public static Target[] Coefficients(DataSet data) =>
        [.. data.CoefficientNames.Select((name, j) => Coefficient(name, j) with { Scale = data.ScaleOf(j) })];

    public static Target Coefficient(string name, int index) => new(name, (coefficients, gradient) =>
        {
            if (!gradient.IsEmpty)
            {
                gradient.Clear();
                gradient[index] = 1;
            }

            return coefficients[index];
        });

    public static Target Linear(string name, double[] weights) => new(name, (coefficients, gradient) =>
        {
            weights.AsSpan(0, gradient.Length).CopyTo(gradient);
            return Numerics.Kernels.Dot(weights, coefficients);
        });

    /// <summary>One linear function less another. Their weights cancel before any large coefficient comes in.</summary>
    public static Target Difference(string name, double[] weights, double[] less) =>
        new(name, (coefficients, gradient) =>
        {
            var difference = gradient.IsEmpty ? stackalloc double[weights.Length] : gradient;
            weights.CopyTo(difference);
            Numerics.Kernels.AddScaled(difference, -1, less);
            return Numerics.Kernels.Dot(difference, coefficients);
        });

    public static Target Constant(string name, double value) => new(name, (_, gradient) =>
        {
            gradient.Clear();
            return value;
        });

    /// <summary>A function of other quantities, by the chain rule.</summary>
    public static Target Of(string name, CoefficientFunction outer, IReadOnlyList<Target> parts) =>
        new(name, (coefficients, gradient) =>
        {
            Span<double> values = stackalloc double[parts.Count];
            Span<double> slopes = stackalloc double[gradient.IsEmpty ? 0 : parts.Count];
            Span<double> ofPart = stackalloc double[gradient.Length];
            for (int k = 0; k < values.Length; k++)
            {
                values[k] = parts[k].Evaluate(coefficients, []);
            }

            double value = outer(values, slopes);
            gradient.Clear();
            for (int k = 0; k < slopes.Length; k++)
            {
                parts[k].Evaluate(coefficients, ofPart);
                Numerics.Kernels.AddScaled(gradient, slopes[k], ofPart);
            }

            return value;
        });
}

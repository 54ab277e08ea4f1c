namespace Hwls.Core.Inference;

/// <summary>A function of the coefficients. It also fills its gradient, unless that is empty.</summary>
internal delegate double CoefficientFunction(ReadOnlySpan<double> coefficients, Span<double> gradient);

/// <summary>Anything to be estimated: one coefficient, or an expression of them.</summary>
internal sealed record Target(string Name, CoefficientFunction Evaluate)
{
    public static Target[] Coefficients(DataSet data) =>
        [.. data.CoefficientNames.Select((name, j) => new Target(name, (coefficients, gradient) =>
                    {
                        if (!gradient.IsEmpty)
                        {
                            gradient.Clear();
                            gradient[j] = 1;
                        }

                        return coefficients[j];
                    }))];
}

using Hwls.Core.Models;

namespace Hwls.Core.Curves;

internal enum ParameterKind
{
    /// <summary>A response that the curve approaches. The mean is linear in it.</summary>
    Plateau,

    /// <summary>The same for a response that it takes at 0.</summary>
    Intercept,

    /// <summary>A positive dose, whose interval is made on the log scale.</summary>
    Dose,

    Positive,

    Signed,
}

internal readonly record struct CurveParameter(string Name, ParameterKind Kind)
{
    public bool IsLinear => Kind is ParameterKind.Plateau or ParameterKind.Intercept;

    public bool IsPositive => Kind is ParameterKind.Dose or ParameterKind.Positive;
}

/// <summary>A place to try a curve. Those of one family would lead to the same minimum.</summary>
/// <param name="Shape">The parameters after the linear ones.</param>
internal readonly record struct GridPoint(int Family, double[] Shape);

/// <summary>A curve in one dose that can find its own start. Its one or two linear parameters come first.</summary>
internal abstract class NamedCurve(string name, params CurveParameter[] parameters)
{
    /// <summary>
    /// A search stops where the data see only e to the minus this of a bend. The fit no longer changes there, and the
    /// Jacobian still has full rank.
    /// </summary>
    protected const double Reach = 9.2;

    public static IReadOnlyList<NamedCurve> All { get; } =
    [new Logistic(isAsymmetric: false), new Logistic(isAsymmetric: true), new Saturation(), new Decay()];

    public string Name => name;

    public IReadOnlyList<CurveParameter> Parameters => parameters;

    public int LinearCount { get; } = parameters.Count(parameter => parameter.IsLinear);

    /// <summary>Whether the first parameter lies below the second, so that another says which way it runs.</summary>
    public virtual bool OrdersPlateaus => false;

    /// <summary>Whether it is undefined below a dose of 0.</summary>
    public virtual bool EndsAtZero => false;

    /// <summary>The parameters whose meaning differs in <see cref="OtherForm"/>.</summary>
    public virtual IReadOnlyList<string> FormParameters => [];

    /// <summary>Another way to write the curve, which is taken where it fits better.</summary>
    /// <param name="varying">The parameters that have a value for each level of some column.</param>
    public virtual NamedCurve? OtherForm(double[] doses, IEnumerable<string> varying) => null;

    /// <summary>Whether a parameter moves the response at a dose of 0.</summary>
    public virtual bool ActsAtZero(int parameter, bool rises) => parameters[parameter].Kind == ParameterKind.Intercept;

    /// <summary>It also fills the gradient in the parameters, unless that is empty.</summary>
    public abstract double Mean(double dose, ReadOnlySpan<double> values, Span<double> gradient);

    /// <summary>Shapes that between them come near any that these doses could show.</summary>
    public abstract IEnumerable<GridPoint> Grid(DoseLevels levels);

    /// <summary>By parameter, where a search from this start stops, since the data say no more beyond.</summary>
    public abstract Bounds[] Limits(DoseLevels levels, double[] start);

    /// <summary>The same for a search that has lost its way, as one does where the data show just one end.</summary>
    public abstract Bounds[] NarrowLimits(DoseLevels levels);

    protected static IEnumerable<double> Geometric(double first, double last, int count) =>
        Enumerable.Range(0, count).Select(i => first * Math.Pow(last / first, i / (count - 1.0)));
}

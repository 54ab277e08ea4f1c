using Hwls.Core.Mixed;
using Hwls.Core.Models;
using Hwls.Core.Numerics;

namespace Hwls.Core.Inference;

/// <summary>What levels that are not in the data add to a mean.</summary>
/// <param name="Variance">z'Dz.</param>
/// <param name="Scatter">
/// The same with a typical group's error in it: the mean square that D was estimated from.
/// </param>
/// <param name="Df">That mean square's degrees of freedom.</param>
internal readonly record struct NewGroupEffect(double Variance, double Scatter, double Df);

/// <summary>
/// The effects of a fitter's latest fit. A point is a row z of the effects' terms, in their own units, and it has a
/// level of each grouping, or null for a new one.
/// </summary>
internal abstract class FittedEffects
{
    private readonly EffectsDesign design;
    private readonly DataSet data;

    protected FittedEffects(MixedProblem model)
    {
        design = model.Design;
        data = model.Problem.Data;
        Likelihood = model.Likelihood;
        Scale = Likelihood.Scale;
        ToTerms = new(Count, Count);
        ToTerms.SetProduct(design.Basis, Likelihood.Solver.Axes);
    }

    /// <summary>The terms of all groupings.</summary>
    public int Count => design.Basis.Columns;

    public IReadOnlyList<EffectGrouping> Groupings => design.Terms.Groupings;

    /// <summary>About how many degrees of freedom D rests on.</summary>
    public abstract double Df { get; }

    protected RestrictedLikelihood Likelihood { get; }

    protected double Scale { get; }

    /// <summary>Takes coordinates along D's axes to the terms' units.</summary>
    protected Matrix ToTerms { get; }

    /// <summary>D, in the terms' units.</summary>
    public Matrix Covariance() => AlongAxes(axis => Scale * AxisVariance(axis)).Transformed(ToTerms);

    /// <summary>By scaled row, what a standard normal draw for each term of its levels adds to it.</summary>
    public Matrix Loadings()
    {
        var root = AlongAxes(axis => Math.Sqrt(Scale * AxisVariance(axis))).Transformed(Likelihood.Solver.Axes);
        var loadings = new Matrix(design.Rows.Rows, Count);
        loadings.SetProduct(design.Rows, root);
        return loadings;
    }

    /// <summary>One level's effects: their conditional mean, DZ'V⁻¹r.</summary>
    public double[] Of(int grouping, int level)
    {
        var terms = Groupings[grouping].Terms;
        double[] effects = new double[Groupings[grouping].TermCount];
        for (int axis = terms.Start.Value; axis < terms.End.Value; axis++)
        {
            Kernels.AddScaled(effects, AxisVariance(axis) * Likelihood.U(axis)[level], ToTerms.Column(axis)[terms]);
        }

        return effects;
    }

    /// <summary>What a point's levels add to its mean.</summary>
    public double MeanAt(int?[] levels, double[] point)
    {
        double sum = 0;
        for (int grouping = 0; grouping < levels.Length; grouping++)
        {
            sum += levels[grouping] is { } level
                ? Kernels.Dot(Of(grouping, level), point.AsSpan(Groupings[grouping].Terms))
                : 0;
        }

        return sum;
    }

    /// <summary>The mean of one grouping's z'Dz over the data's rows, without their known weights.</summary>
    public double MeanVariance(int grouping)
    {
        double[] along = new double[data.RowCount];
        double sum = 0;
        foreach (int axis in Groupings[grouping].EachTerm)
        {
            design.Rows.Apply(Likelihood.Solver.Axes.Column(axis), along);
            for (int row = 0; row < data.RootWeights.Length; row++)
            {
                along[row] /= data.RootWeights[row];
            }

            sum += AxisVariance(axis) * Kernels.SumOfSquares(along);
        }

        return Scale * sum / along.Length;
    }

    /// <summary>What a point's new levels add.</summary>
    public abstract NewGroupEffect OfNewLevels(int?[] levels, double[] point);

    /// <summary>
    /// The variance of the error in the predicted z'b of a point's named levels, with Prasad and Rao's (1990) term for
    /// D's having been estimated, which keeps it above 0 where D is 0.
    /// </summary>
    /// <param name="gradient">
    /// The mean's, in the coefficients. It loses what the effects take back of their error.
    /// </param>
    public abstract double PredictionVariance(int?[] levels, double[] point, Span<double> gradient);

    protected double AxisVariance(int axis) =>
        Likelihood.Solver.StandardDeviations[axis] * Likelihood.Solver.StandardDeviations[axis];

    /// <summary>gradient −= X'V⁻¹ZDz.</summary>
    /// <param name="spread">Dz, along the axes.</param>
    protected void TakeBack(int?[] levels, double[] spread, Span<double> gradient)
    {
        Span<double> whitened = stackalloc double[gradient.Length];
        Span<double> taken = stackalloc double[gradient.Length];
        for (int j = 0; j < gradient.Length; j++)
        {
            foreach (var (axis, level) in NamedAxes(levels))
            {
                whitened[j] += Likelihood.B(axis, j)[level] * spread[axis];
            }

            taken[j] = Kernels.Dot(whitened[..(j + 1)], Likelihood.Solver.Factor.Column(j));
        }

        Triangular.SolveTransposed(data.Design.Basis, taken);
        Kernels.AddScaled(gradient, -1, taken);
    }

    protected IEnumerable<(int Axis, int Level)> NamedAxes(int?[] levels) =>
        levels.SelectMany(
            (named, grouping) => named is { } level ? Groupings[grouping].EachTerm.Select(axis => (axis, level)) : []
        );

    private Matrix AlongAxes(Func<int, double> value)
    {
        var diagonal = new Matrix(Count, Count);
        for (int axis = 0; axis < Count; axis++)
        {
            diagonal[axis, axis] = value(axis);
        }

        return diagonal;
    }
}

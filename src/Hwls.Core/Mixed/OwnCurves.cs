using Hwls.Core.Execution;
using Hwls.Core.Models;
using Hwls.Core.Numerics;

namespace Hwls.Core.Mixed;

/// <summary>Each row's own curve: the common coefficients, moved by the effects of its levels.</summary>
internal sealed class OwnCurves
{
    private readonly DataSet data;
    private readonly NonlinearMean mean;
    private readonly EffectTerms terms;
    private readonly CurveEffects onCurve;

    // A column for each of the data set's rows, with its effect in each term.
    private readonly Matrix effects;

    /// <summary>With no effects yet.</summary>
    public OwnCurves(DataSet data, ReadOnlySpan<double> coefficients)
    {
        if (data.Source is not { Nonlinear: { } curve, Effects: { OnCurve: { } moves } all })
        {
            throw new ArgumentException("The data have no curve with effects.", nameof(data));
        }

        this.data = data;
        mean = curve;
        terms = all;
        onCurve = moves;
        Coefficients = [.. coefficients];
        effects = new(terms.Names.Count, data.RowCount);
    }

    public double[] Coefficients { get; }

    /// <summary>By the caller's rows, once it is linearised.</summary>
    public double[] Means { get; private set; } = [];

    /// <param name="effectsOf">Gives the effects of a grouping's level.</param>
    public OwnCurves At(ReadOnlySpan<double> coefficients, Func<int, int, double[]> effectsOf)
    {
        var found = new OwnCurves(data, coefficients);
        foreach (var (index, grouping) in terms.Groupings.Index())
        {
            double[][] byLevel = [.. data.LevelIds(index).Select((_, level) => effectsOf(index, level))];
            foreach (var (row, level) in data.LevelsOfRows(index).Index())
            {
                byLevel[level].CopyTo(found.effects.Column(row)[grouping.Terms]);
            }
        }

        return found;
    }

    /// <summary>A share of the way to others, as far as the curve's limits allow.</summary>
    public OwnCurves Towards(OwnCurves target, double share)
    {
        var between = new OwnCurves(data, Coefficients);
        for (int j = 0; j < Coefficients.Length; j++)
        {
            double value = double.Lerp(Coefficients[j], target.Coefficients[j], share);
            between.Coefficients[j] = mean.Limits is [] ? value : mean.Limits[j].Clamp(value);
        }

        Kernels.AddScaled(between.effects.Values, 1 - share, effects.Values);
        Kernels.AddScaled(between.effects.Values, share, target.effects.Values);
        return between;
    }

    /// <summary>A row's mean, with its effects times a factor.</summary>
    public double Mean(int row, double factor)
    {
        Span<double> own = stackalloc double[Coefficients.Length];
        Span<double> scaled = stackalloc double[effects.Rows];
        Kernels.AddScaled(scaled, factor, effects.Column(row));
        Coefficients.CopyTo(own);
        onCurve.Apply(scaled, own);
        return mean.Evaluate(data.SourceRows[row], own, []);
    }

    /// <summary>The linear mixed model that touches these curves; null if it is not finite.</summary>
    /// <param name="levels">Those that a variance function is to keep following.</param>
    public DataSet? Linearise(double[]? levels = null)
    {
        int count = data.Source.Response.Length;
        double[][] predictors = Array.ConvertAll(Coefficients, _ => new double[count]);
        double[][] loadings = [.. terms.Names.Select(_ => new double[count])];
        Means = new double[count];
        var tangent = new Tangent(new double[count], levels ?? Means);
        double[] own = new double[Coefficients.Length];
        double[] gradient = new double[own.Length];
        double[] slopes = new double[loadings.Length];
        for (int row = 0; row < data.RowCount; row++)
        {
            Cancellation.Check();
            int source = data.SourceRows[row];
            Coefficients.AsSpan().CopyTo(own);
            onCurve.Apply(effects.Column(row), own);
            Means[source] = mean.Evaluate(source, own, gradient);
            onCurve.Split(effects.Column(row), own, gradient, slopes);
            tangent.Offsets[source] =
                Means[source] - Kernels.Dot(gradient, Coefficients) - Kernels.Dot(slopes, effects.Column(row));
            Spread(gradient, predictors, source);
            Spread(slopes, loadings, source);
        }

        var linear = data.Source with
        {
            Columns = predictors,
            Effects = terms with { Columns = loadings },
            Tangent = tangent,
        };
        return Array.TrueForAll(tangent.Offsets, double.IsFinite) ? data.With(linear) : null;
    }

    /// <summary>How far each row's mean lies from that of other curves, along a tangent.</summary>
    public double[] Beyond(OwnCurves other, Observations linear)
    {
        double[] common = new double[linear.Response.Length];
        for (int j = 0; j < Coefficients.Length; j++)
        {
            Kernels.AddScaled(common, Coefficients[j] - other.Coefficients[j], linear.Columns[j]);
        }

        double[] sums = [.. data.SourceRows.Select(source => common[source])];
        foreach (var (term, loadings) in linear.Effects?.Columns.Index() ?? [])
        {
            for (int row = 0; row < sums.Length; row++)
            {
                sums[row] += loadings[data.SourceRows[row]] * (effects[term, row] - other.effects[term, row]);
            }
        }

        return sums;
    }

    /// <summary>A row's z'b.</summary>
    public double AlongEffects(int row, Observations linear)
    {
        double sum = 0;
        var loadings = linear.Effects?.Columns ?? [];
        for (int t = 0; t < loadings.Count; t++)
        {
            sum += loadings[t][data.SourceRows[row]] * effects[t, row];
        }

        return sum;
    }

    private static void Spread(double[] values, double[][] columns, int row)
    {
        for (int j = 0; j < values.Length; j++)
        {
            columns[j][row] = values[j];
        }
    }
}

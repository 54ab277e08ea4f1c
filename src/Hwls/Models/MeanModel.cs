using Hwls.Core.Models;
using Hwls.Core.Numerics;
using Hwls.Formulas;

namespace Hwls.Models;

/// <summary>The right side of a formula, bound to the fitted data so that it can also be applied to new rows.</summary>
internal abstract class MeanModel
{
    public abstract IReadOnlyList<string> CoefficientNames { get; }

    /// <summary>The data's columns that it reads, and whether as a factor.</summary>
    public abstract IReadOnlyList<Input> Inputs { get; }

    /// <summary>Whether it has levels, between which it is not defined.</summary>
    public virtual bool HasFactors => false;

    public abstract RowMean Bind(Frame frame);

    /// <summary>As <see cref="Bind"/>, but refuses a term that is not finite.</summary>
    public virtual RowMean BindFinite(Frame frame) => Bind(frame);

    public abstract Observations Observe(Frame frame, double[] response, double[]? weights);

    public static double[] RequireFinite(double[] values, string term, Frame frame)
    {
        if (double.IsFinite(Core.Numerics.Kernels.LargestMagnitude(values)))
        {
            return values;
        }

        throw NotFinite(term, frame, Enumerable.Range(0, values.Length).Where(row => !double.IsFinite(values[row])));
    }

    protected static RefusalException NotFinite(string term, Frame frame, IEnumerable<int> rows) =>
        RefusalException.NotEstimable(
            "non-finite-term",
            $"{Phrases.Quote(term)} is not finite at {frame.NameRows(rows)}, "
                + "as with the log of 0 or the root of a negative. "
                + "Leave those rows out with 'where', or shift the value, as in log(x + 1)."
        );
}

using Hwls.Core.Mixed;
using Hwls.Core.Numerics;

namespace Hwls.Core.Inference;

/// <summary>
/// Covariance <c>corrected</c> with one grouping: <c>cluster</c>, and what that misses by taking the fitted covariance
/// as known. docs/intervals.md has the equations.
/// </summary>
internal sealed class EffectsCovariance : ClusterCovariance
{
    // Both are tuned on the effects grid. The second keeps a first-order formula from its pole.
    private const double CountedShare = 0.75;
    private const double LargestShare = 0.5;

    // With fewer df the interval is wide enough for skewed effects as it is.
    private const double LeastDfToReduce = 4;

    private readonly EffectsInfluence influence;

    /// <param name="ofFunction">How far each group, and then the prior, moves the coefficients through θ.</param>
    public EffectsCovariance(OneFactorProblem model, Cr2Scores scores, Matrix? ofFunction, EffectsGuards guards)
        : base(guards.Type, scores, SumOfOuterProducts(scores.Scores))
    {
        influence = new(model);
        if (ofFunction is not null)
        {
            Kernels.AddScaled(influence.GroupInfluences.Values, 1, ofFunction.Values);
            Meat.AddOuter(ofFunction.Column(ofFunction.Columns - 1), 1);
        }

        Kernels.AddScaled(Meat.Values, 1, SumOfOuterProducts(influence.GroupInfluences).Values);
        Kernels.AddScaled(Meat.Values, model.Likelihood.Scale, scores.Unseen.Values);

        guards.Apply(Meat);
    }

    protected override double Df(Matrix whitened)
    {
        double df = base.Df(whitened);
        if (!(Kernels.LargestMagnitude(whitened.Values) > 0))
        {
            return df;
        }

        // One effect adjusted for another is an analysis of covariance, which costs a degree of freedom.
        whitened.Orthonormalise();
        double lost = CountedShare * Math.Min(ShareOf(influence.KackarHarville), LargestShare);
        df = Math.Max(Math.Min(df, 1), df * (1 - lost));

        // Real groups are skewed. At a skewness of 0.9, the Edgeworth term of a t interval about doubles its 1/df.
        return df / (1 + (ShareOf(influence.Between) * Math.Max(0, 1 - (LeastDfToReduce / df))));

        double ShareOf(Matrix part) =>
            Enumerable.Range(0, whitened.Columns).Average(t => Math.Max(0, part.QuadraticForm(whitened.Column(t))));
    }
}

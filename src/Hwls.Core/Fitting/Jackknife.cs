using Hwls.Core.Estimators;
using Hwls.Core.Execution;
using Hwls.Core.Inference;
using Hwls.Core.Numerics;

namespace Hwls.Core.Fitting;

/// <summary>The whole estimator, refitted without each group in turn.</summary>
internal static class Jackknife
{
    /// <summary>The work is groups × rows, so that product is bounded.</summary>
    public const double MostGroupsTimesRows = 1e9;

    public static void RequireFeasible(DataSet data)
    {
        data.Clusters.RequireSome("covariance", "The jackknife", "Use covariance 'corrected'.");
        int k = data.Clusters.Count;
        if (k < 2)
        {
            throw RefusalException.NotEstimable(
                "few-groups",
                "The jackknife leaves out one group at a time, and there is only one. "
                    + "Check 'group', or use covariance 'corrected'."
            );
        }

        if ((double)k * data.RowCount > MostGroupsTimesRows)
        {
            throw RefusalException.TooLarge(
                "jackknife-too-large",
                $"This needs the jackknife, which would refit {Phrases.Count(data.RowCount)} rows for each "
                    + $"of {Phrases.Count(k)} groups; the limit on that product is "
                    + $"{Phrases.Count(MostGroupsTimesRows)}. "
                    + "Use method 'empirical-bayes' with covariance 'corrected', "
                    + "or the 'group' bootstrap with a 'percentile' interval."
            );
        }
    }

    /// <summary>Row i holds the coefficients without group i.</summary>
    public static Matrix Refit(Estimator estimator, DataSet data, double[] guess, Workers workers)
    {
        RequireFeasible(data);
        var work = new Omissions(estimator, data, guess);
        workers.Run(work);
        return work.Refits;
    }

    /// <summary>(k − 1)/k × Σ(β₍₋ᵢ₎ − mean)², on k − 1 degrees of freedom.</summary>
    /// <param name="refits">From <see cref="Refit"/>.</param>
    /// <param name="model">
    /// The model covariance. Refits that differ by a millionth of its error differ by rounding alone.
    /// </param>
    public static Covariance Covariance(Matrix refits, Matrix model)
    {
        int k = refits.Rows;
        int p = refits.Columns;
        for (int j = 0; j < p; j++)
        {
            Kernels.Shift(refits.Column(j), -Kernels.Mean(refits.Column(j)));
            if (Kernels.SumOfSquares(refits.Column(j)) < 1e-12 * model[j, j])
            {
                refits.Column(j).Clear();
            }
        }

        var qr = new HouseholderQr(p, k);
        qr.Add(refits, [], []);
        Matrix root = new(p, p);
        Matrix meat = new(p, p);
        root.SetTranspose(qr.Factor);
        meat.SetIdentity();
        Kernels.Scale(meat.Values, (k - 1.0) / k);
        return new FixedDfCovariance(CovarianceType.Jackknife, root, meat, k - 1);
    }

    private sealed class Omissions(Estimator estimator, DataSet data, double[] guess) : ChunkedWork
    {
        public Matrix Refits { get; } = new(data.Clusters.Count, data.CoefficientCount);

        public override int Length => Refits.Rows;

        public override Action<int> CreateWorker() => RefitWithout;

        public override void Write(int piece, BinaryWriter writer)
        {
            for (int j = 0; j < Refits.Columns; j++)
            {
                writer.Write(Refits[piece, j]);
            }
        }

        public override void Read(int piece, BinaryReader reader)
        {
            for (int j = 0; j < Refits.Columns; j++)
            {
                Refits[piece, j] = reader.ReadDouble();
            }
        }

        private void RefitWithout(int left)
        {
            try
            {
                var fitter = estimator.CreateFitter(
                    data.Clusters.Choose([.. Enumerable.Range(0, Length).Where(group => group != left)])
                );
                fitter.NeedsCorrected = false;
                fitter.Fit(guess);
                for (int j = 0; j < Refits.Columns; j++)
                {
                    Refits[left, j] = fitter.Problem.Coefficients[j];
                }
            }
            catch (RefusalException refusal)
            {
                throw RefusalException.NotEstimable(
                    "jackknife-failed",
                    $"The jackknife cannot refit without {data.Clusters.Name([left])}. "
                        + "Use method 'empirical-bayes' with covariance 'corrected', "
                        + "and for a 'bca' interval a scheme other than 'group'. "
                        + $"The refit said: {refusal.Message}"
                );
            }
        }
    }
}

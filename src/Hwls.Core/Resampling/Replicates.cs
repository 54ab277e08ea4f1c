using Hwls.Core.Execution;
using Hwls.Core.Fitting;
using Hwls.Core.Inference;
using Hwls.Core.Numerics;
using Hwls.Core.Resampling.Lanes;

namespace Hwls.Core.Resampling;

/// <summary>A bootstrap's refits. Every replicate has its own slot, so the pieces' order changes nothing.</summary>
internal sealed class Replicates : ChunkedWork
{
    private const double MostFailedShare = 0.1;

    private readonly FittedModel fit;
    private readonly BootstrapOptions options;
    private readonly Target[] quantities;
    private readonly double[] estimates;
    private readonly Resampler resampler;
    private readonly int pieceLength;
    private readonly ReplicateTally[] tallies;
    private int failed;

    /// <param name="options">With the scheme settled.</param>
    public Replicates(FittedModel fit, BootstrapOptions options, long seed, Target[] quantities)
    {
        this.fit = fit;
        this.options = options;
        this.quantities = quantities;
        estimates = Array.ConvertAll(quantities, quantity => quantity.Evaluate(fit.Problem.Coefficients, []));
        resampler = new(fit, options.Scheme ?? default, seed, options.Needs);
        pieceLength = ChoosePieceLength();
        tallies = new ReplicateTally[((long)options.Replicates + pieceLength - 1) / pieceLength];
        Draws = new(options.Replicates, quantities.Length, zeroed: false);
        Pivots = new(options.Needs.Studentizes ? options.Replicates : 0, quantities.Length, zeroed: false);
    }

    /// <summary>A row to each replicate and a column to each quantity; NaN where the refit failed.</summary>
    public Matrix Draws { get; }

    /// <summary>The same for the distances in standard errors. It has no rows unless they are needed.</summary>
    public Matrix Pivots { get; }

    public ReplicateTally Tally => tallies.Aggregate((total, later) => total.Then(later));

    public override int Length => tallies.Length;

    private bool TooManyFailed => Volatile.Read(ref failed) > MostFailedShare * options.Replicates;

    /// <summary>Refuses if more than a tenth fail.</summary>
    public void Run(Workers workers)
    {
        try
        {
            workers.Run(this);
        }
        catch (RefusalException) when (TooManyFailed)
        {
            // Only now are all earlier pieces done, so that the first failure is known.
        }

        if (TooManyFailed)
        {
            throw FailedTooOften();
        }
    }

    public override long UnitsBefore(int piece) => Math.Min((long)piece * pieceLength, options.Replicates);

    public override Action<int> CreateWorker()
    {
        var (lanes, fitBatch) = resampler.Open();
        double[] gradient = new double[Pivots.Rows > 0 ? fit.Data.CoefficientCount : 0];
        return piece =>
        {
            var (start, count) = RowsOf(piece);
            ReplicateTally tally = default;
            for (int done = 0; done < count; done += lanes)
            {
                var refits = fitBatch(start + done);
                for (int lane = 0; lane < Math.Min(lanes, count - done); lane++)
                {
                    var refit = refits.Select(lane);
                    tally = tally.With(refit);
                    Record(refit, start + done + lane, gradient);
                }
            }

            Count(piece, tally);
            if (tally.Failed > 0 && TooManyFailed)
            {
                throw FailedTooOften();
            }
        };
    }

    public override void Write(int piece, BinaryWriter writer)
    {
        var (start, count) = RowsOf(piece);
        writer.Write(tallies[piece].Failed);
        writer.Write(tallies[piece].NotConverged);
        writer.WriteMessage(tallies[piece].FirstFailure);
        for (int q = 0; q < quantities.Length; q++)
        {
            writer.WriteValues<double>(Draws.Column(q, start, count));
            writer.WriteValues<double>(Pivots.Rows > 0 ? Pivots.Column(q, start, count) : []);
        }
    }

    public override void Read(int piece, BinaryReader reader)
    {
        var (start, count) = RowsOf(piece);
        Count(piece, new(reader.ReadInt32(), reader.ReadInt32(), reader.ReadMessage()));
        for (int q = 0; q < quantities.Length; q++)
        {
            reader.ReadValues(Draws.Column(q, start, count));
            reader.ReadValues(Pivots.Rows > 0 ? Pivots.Column(q, start, count) : []);
        }
    }

    // An error a millionth of the distance is 0 but for rounding, and must not pass for a very large pivot.
    private static double Pivot(double distance, double variance)
    {
        if (double.IsNaN(variance))
        {
            return double.NaN;
        }

        return variance > 1e-12 * distance * distance ? distance / Math.Sqrt(variance) : double.PositiveInfinity;
    }

    // Long enough that taking a piece costs nothing beside fitting it, and short enough to be lost without regret.
    private int ChoosePieceLength()
    {
        const int MostPlainPieces = 1 << 16;
        int worthwhile = Math.Min(4000 / fit.Data.RowCount, options.Replicates / 256);
        return options.Scheme != BootstrapScheme.Pairs && LaneMethod.Width(fit.Estimator, fit.Data, options.Needs) > 1
            ? Refitters.LaneMultiple * Math.Clamp(worthwhile, 1, 64)
            : Math.Max(Math.Clamp(worthwhile, 1, 16), options.Replicates / MostPlainPieces);
    }

    private (int Start, int Count) RowsOf(int piece) =>
        ((int)UnitsBefore(piece), (int)(UnitsBefore(piece + 1) - UnitsBefore(piece)));

    private void Count(int piece, ReplicateTally tally)
    {
        Interlocked.Add(ref failed, tally.Failed - tallies[piece].Failed);
        tallies[piece] = tally;
    }

    private void Record(IRefit refit, int replicate, Span<double> gradient)
    {
        bool fitted = refit.Failure is null;
        for (int q = 0; q < quantities.Length; q++)
        {
            double value = fitted ? quantities[q].Evaluate(refit.Coefficients, gradient) : double.NaN;
            Draws[replicate, q] = value;
            if (Pivots.Rows > 0)
            {
                double distance = quantities[q].Scale.Distance(value, estimates[q]);
                Pivots[replicate, q] = distance > 0 ? Pivot(distance, refit.Variance(gradient)) : distance;
            }
        }
    }

    private BootstrapScheme SafestScheme =>
        fit.Data.Source.Effects is null ? BootstrapScheme.Wild
        : fit.Data.Clusters.AreCrossed ? BootstrapScheme.Parametric
        : BootstrapScheme.WildGroup;

    private string Advice =>
        options.Scheme == SafestScheme
            ? "The data barely determine this model: choose a simpler formula or method, or add data."
            : $"The '{Phrases.Kebab(SafestScheme)}' scheme with method 'empirical-bayes' "
                + "keeps the design and rarely fails.";

    private RefusalException FailedTooOften() =>
        RefusalException.NotEstimable(
            "bootstrap-failed",
            $"More than 10% of the '{Phrases.Kebab(options.Scheme ?? default)}' replicates could not be fitted. "
                + $"{Advice} A failed replicate said: {Tally.FirstFailure}"
        );
}

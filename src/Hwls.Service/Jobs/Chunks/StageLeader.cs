using System.Diagnostics;

namespace Hwls.Service.Jobs.Chunks;

/// <summary>Gets each stage of one attempt done: from the store, by idle workers, and by its own threads.</summary>
/// <param name="helpers">Null where there can be none.</param>
internal sealed class StageLeader(ChunkStore store, Job job, int threads, HelpCalls? helpers)
{
    // So much of a job's work is cheaper to risk than to store.
    private const double UnstoredSeconds = 2.5;

    // Long enough to tell a stage's pace.
    private const double TrialSeconds = 0.2;

    // An idle worker takes about this long to hear of a stage, and to read the job.
    private const double JoiningSeconds = 2;

    private double unstored;

    public void Run(Stage stage, CancellationToken stop)
    {
        using var worker = new StageWorker(store, job, stage, threads, stop);
        if (worker.List() is not [_, ..] && TryFinishUnstored(stage, worker))
        {
            return;
        }

        int end = 0;
        try
        {
            ComputeClaims(stage, worker, ref end, stop);
        }
        catch (RefusalException)
        {
            // Helpers must stop, and an earlier piece may refuse in other words.
            worker.Claim(stage.Length);
            Gather(stage, worker, end);
            throw;
        }

        Gather(stage, worker, stage.Length);
    }

    // Gives every piece before the end its result. A chunk that is not stored by now is computed again, which costs
    // about as long as waiting for it, and needs no guess whether its worker lives.
    private static void Gather(Stage stage, StageWorker worker, int end)
    {
        Queue<Chunk> ahead = [];
        for (int piece = stage.NextMissing(0); piece < end; piece = stage.NextMissing(piece))
        {
            if (Holding(piece, ahead) is not { IsStored: true })
            {
                ahead = new(worker.List() ?? []);
            }

            switch (Holding(piece, ahead))
            {
                case { IsStored: true } stored when worker.TryLoad(stored):
                    break;
                case { IsStored: false } claimed when claimed.End <= end:
                    worker.ComputeAndSave(claimed);
                    break;
                default:
                    worker.ComputeFrom(piece, end);
                    break;
            }
        }
    }

    // Claims leave no gaps, so it is the first that ends after the piece.
    private static Chunk? Holding(int piece, Queue<Chunk> ahead)
    {
        while (ahead.TryPeek(out var passed) && passed.End <= piece)
        {
            ahead.Dequeue();
        }

        return ahead.TryPeek(out var chunk) ? chunk : null;
    }

    // The pieces of a stage that proves long are not wasted: they are stored once they are claimed.
    private bool TryFinishUnstored(Stage stage, StageWorker worker)
    {
        var clock = Stopwatch.StartNew();
        for (int next = 0; next < stage.Length; next = worker.ComputeFrom(next, stage.Length))
        {
            double spent = clock.Elapsed.TotalSeconds;
            double expected = unstored + spent + (worker.PieceSeconds * (stage.Length - next));
            if (expected > UnstoredSeconds && unstored + spent > TrialSeconds)
            {
                return false;
            }
        }

        unstored += clock.Elapsed.TotalSeconds;
        return true;
    }

    /// <param name="begun">The first piece of the run that is being computed.</param>
    private void ComputeClaims(Stage stage, StageWorker worker, ref int begun, CancellationToken stop)
    {
        bool called = false;
        try
        {
            for (int next = 0; next < stage.Length; )
            {
                bool isWanted = !worker.IsStoreFull && worker.PieceSeconds * (stage.Length - next) > JoiningSeconds;
                if (helpers is not null && (called ? worker.IsStoreFull : isWanted))
                {
                    called ^= worker.Ask(() => called ? helpers.DismissAsync(job) : helpers.CallAsync(job, stage));
                }

                if (worker.Claim(worker.ChunkLength) is { } chunk)
                {
                    begun = chunk.First;
                    worker.ComputeAndSave(chunk);
                    next = chunk.End;
                }
                else
                {
                    begun = stage.NextMissing(next);
                    next = worker.IsOffline ? worker.ComputeFrom(begun, stage.Length) : stage.Length;
                }
            }
        }
        finally
        {
            // If this attempt is stopping, the helpers go on until the next one comes.
            if (called && helpers is not null && !stop.IsCancellationRequested)
            {
                worker.Ask(() => helpers.DismissAsync(job));
            }
        }
    }
}

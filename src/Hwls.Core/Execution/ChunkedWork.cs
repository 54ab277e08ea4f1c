namespace Hwls.Core.Execution;

/// <summary>
/// Replicated work in fixed pieces. Each piece has a result of its own, which can be written down and read elsewhere,
/// so it does not matter which thread, process or attempt computes it.
/// </summary>
internal abstract class ChunkedWork
{
    /// <summary>The number of pieces, which follows from the request alone.</summary>
    public abstract int Length { get; }

    /// <summary>The units of progress, such as replicates, in the pieces before this one.</summary>
    public virtual long UnitsBefore(int piece) => piece;

    /// <summary>Computes pieces, for one thread at a time.</summary>
    public abstract Action<int> CreateWorker();

    public abstract void Write(int piece, BinaryWriter writer);

    public abstract void Read(int piece, BinaryReader reader);
}

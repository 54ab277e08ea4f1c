using Hwls.Service.Hosting;

namespace Hwls.Service.Jobs;

/// <summary>
/// A job's request or result as the store holds it. Nothing that reads or writes one needs it in a single block.
/// </summary>
/// <param name="Name">request, file, file name, json, text, html, or that of a chunk.</param>
internal sealed record Part(string Name, IReadOnlyList<ReadOnlyMemory<byte>> Pieces)
{
    /// <summary>Small enough that a download needs no memory to speak of, and no statement runs for long.</summary>
    public const int PieceBytes = 256 * 1024;

    public long Length => Pieces.Sum(piece => (long)piece.Length);

    public static Part Of(string name, ReadOnlyMemory<byte> content)
    {
        List<ReadOnlyMemory<byte>> pieces = [];
        for (int start = 0; start < content.Length; start += PieceBytes)
        {
            pieces.Add(content.Slice(start, Math.Min(PieceBytes, content.Length - start)));
        }

        return new(name, pieces);
    }
}

/// <summary>Collects what is written to it into a part.</summary>
/// <param name="admit">Is told the length before each write, and throws if that is too much.</param>
internal sealed class PartWriter(Action<long> admit) : WriteOnlyStream
{
    private readonly List<ReadOnlyMemory<byte>> pieces = [];
    private byte[] last = [];
    private int filled;
    private long length;

    public Part ToPart(string name) => new(name, filled == 0 ? pieces : [.. pieces, last.AsMemory(0, filled)]);

    public override void Write(ReadOnlySpan<byte> buffer)
    {
        admit(length + buffer.Length);
        length += buffer.Length;
        while (!buffer.IsEmpty)
        {
            if (filled == last.Length)
            {
                StartPiece();
            }

            int count = Math.Min(buffer.Length, last.Length - filled);
            buffer[..count].CopyTo(last.AsSpan(filled));
            filled += count;
            buffer = buffer[count..];
        }
    }

    private void StartPiece()
    {
        if (filled > 0)
        {
            pieces.Add(last);
        }

        last = new byte[Part.PieceBytes];
        filled = 0;
    }
}

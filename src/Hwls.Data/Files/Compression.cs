using System.Buffers;
using System.IO.Compression;

namespace Hwls.Data.Files;

internal static class Compression
{
    /// <summary>The bytes themselves, or their expansion if they are gzip.</summary>
    public static ArraySegment<byte> Expand(ArraySegment<byte> bytes, Allowance allowance)
    {
        if (bytes.AsSpan() is not [0x1F, 0x8B, ..])
        {
            return bytes;
        }

        try
        {
            // The stated size can lie, so a first pass measures it without keeping anything.
            int length = Measure(bytes, allowance.Limits);
            allowance.Claim(length);
            byte[] expanded = GC.AllocateUninitializedArray<byte>(length);
            using var stream = Inflate(bytes);
            stream.ReadExactly(expanded);
            return expanded;
        }
        catch (Exception exception) when (exception is InvalidDataException or IOException)
        {
            throw DataFile.Unreadable("The gzip data is damaged or cut short. Compress the file again, and send it with curl's --data-binary, not --data.");
        }
    }

    private static GZipStream Inflate(ArraySegment<byte> bytes) => new(DataFile.Open(bytes), CompressionMode.Decompress);

    private static int Measure(ArraySegment<byte> bytes, DataLimits limits)
    {
        using var stream = Inflate(bytes);
        using var buffer = MemoryPool<byte>.Shared.Rent(1 << 16);
        long length = 0;
        for (int read; (read = stream.Read(buffer.Memory.Span)) > 0;)
        {
            Core.Execution.Cancellation.Check();
            length += read;
            limits.RequireBody(length);
        }

        return (int)length;
    }
}

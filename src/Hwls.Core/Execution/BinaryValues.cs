using System.Runtime.InteropServices;

namespace Hwls.Core.Execution;

/// <summary>Pieces' results as bytes. Only the build that wrote them reads them, so numbers go as they lie.</summary>
internal static class BinaryValues
{
    public static void WriteValues<T>(this BinaryWriter writer, ReadOnlySpan<T> values)
        where T : unmanaged => writer.Write(MemoryMarshal.AsBytes(values));

    public static void ReadValues<T>(this BinaryReader reader, Span<T> values)
        where T : unmanaged => reader.ReadExactly(MemoryMarshal.AsBytes(values));

    public static void WriteMessage(this BinaryWriter writer, string? message) => writer.Write(message ?? "");

    public static string? ReadMessage(this BinaryReader reader) => reader.ReadString() is [_, ..] text ? text : null;
}

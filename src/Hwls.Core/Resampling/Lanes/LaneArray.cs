using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace Hwls.Core.Resampling.Lanes;

/// <summary>Lanes on cache-line boundaries. In an ordinary array nearly every load would straddle two lines.</summary>
internal readonly struct LaneArray
{
    private readonly double[] values;
    private readonly int offset;

    public LaneArray(int length)
    {
        values = GC.AllocateArray<double>((length + 1) * Lane.Count, pinned: true);
        offset = (int)(-Marshal.UnsafeAddrOfPinnedArrayElement(values, 0) / sizeof(double) & (Lane.Count - 1));
    }

    public Span<Lane> Span => MemoryMarshal.Cast<double, Lane>(Values);

    /// <summary>Element i of a lane is at i × Lane.Count + lane.</summary>
    public Span<double> Values => values.AsSpan(offset, values.Length - Lane.Count);

    public static LaneArray Filled(int length, double value)
    {
        var array = new LaneArray(length);
        array.Values.Fill(value);
        return array;
    }

    /// <summary>The same values in every lane.</summary>
    public static LaneArray Of(IEnumerable<double> values)
    {
        Lane[] lanes = [.. values.Select(Vector512.Create)];
        var array = new LaneArray(lanes.Length);
        lanes.CopyTo(array.Span);
        return array;
    }
}

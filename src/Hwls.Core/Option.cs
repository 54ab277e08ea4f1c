using System.Numerics;

namespace Hwls.Core;

/// <summary>Range checks for init accessors, so that an options record cannot be invalid.</summary>
internal static class Option
{
    public static T Between<T>(T value, T lowest, T highest, string name)
        where T : INumber<T>
    {
        RefusalException.RequireOption(
            value >= lowest && value <= highest,
            name,
            FormattableString.Invariant($"from {lowest} to {highest}, not {value}")
        );
        return value;
    }

    public static double Positive(double value, string name)
    {
        RefusalException.RequireOption(
            value is >= 1e-250 and <= 1e250,
            name,
            $"a positive number, not {Phrases.Number(value)}"
        );
        return value;
    }

    public static double Level(double level)
    {
        RefusalException.RequireOption(level is > 0 and < 1, nameof(level), "above 0 and below 1, such as 0.95");
        return level;
    }
}

using Hwls.Core;

namespace Hwls.Assays;

/// <summary>Which of the fits under 'by' a listed sample belongs to.</summary>
internal static class SampleKeys
{
    /// <param name="fit">Its key; null without 'by'.</param>
    public static bool Belongs(SampleRequest sample, int index, IReadOnlyDictionary<string, string>? fit)
    {
        RefusalException.RequireOption(sample.Key is null || fit is not null, Field(index), "left out without 'by'");
        return sample.Key is null || (fit is not null && Matches(sample.Key, fit));
    }

    /// <summary>Refuses a sample that no fit would read.</summary>
    public static void RequireKnown(CalibrateRequest? request, IReadOnlyList<IReadOnlyDictionary<string, string>> fits)
    {
        foreach (var (index, sample) in (request?.Samples ?? []).Index())
        {
            Core.Execution.Cancellation.Check();
            if (sample.Key is { } key && !fits.Any(fit => Matches(key, fit)))
            {
                throw RefusalException.InvalidOption(
                    Field(index),
                    $"'{Field(index)}' is {Phrases.Quote(Words(key))}, which is none of the {Phrases.List("fit", fits.Select(Words))}."
                );
            }
        }
    }

    private static string Field(int index) => $"calibrate.samples[{index}].key";

    private static string Words(IReadOnlyDictionary<string, string> key) =>
        string.Join(", ", key.Select(pair => $"{pair.Key} {pair.Value}"));

    private static bool Matches(Dictionary<string, string> key, IReadOnlyDictionary<string, string> fit) =>
        key.All(asked => fit.Any(own => own.Value == asked.Value && Spelling.Key(own.Key) == Spelling.Key(asked.Key)));
}

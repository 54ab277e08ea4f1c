namespace Hwls.Hosting;

/// <summary>The most that one request may hold or ask for.</summary>
public class Limits
{
    /// <summary>The width of a worksheet.</summary>
    internal const int Columns = 16_384;

    /// <summary>Of a request or a file, also after decompression.</summary>
    public int BodyBytes { get; set; } = 256 * 1024 * 1024;

    /// <summary>Of a table.</summary>
    public int Rows { get; set; } = 5_000_000;

    /// <summary>Of a model.</summary>
    public int Coefficients { get; set; } = 500;

    /// <summary>Rows × coefficients, and rows × columns in use.</summary>
    public int Cells { get; set; } = 100_000_000;

    /// <summary>In characters.</summary>
    public int FormulaLength { get; set; } = 10_000;

    /// <summary>Of JSON and of formulas.</summary>
    public int Nesting { get; set; } = 64;

    /// <summary>Of a bootstrap or a simulation.</summary>
    public int Replicates { get; set; } = 10_000_000;

    /// <summary>Replicates × coefficients.</summary>
    public int Draws { get; set; } = 100_000_000;

    /// <summary>The different values of 'by' in one request.</summary>
    public int Fits { get; set; } = 10_000;

    /// <summary>Of a result's JSON.</summary>
    public int ResultBytes { get; set; } = 1_000_000_000;

    /// <summary>Refuses an amount beyond its limit, as <c>limit-exceeded</c>.</summary>
    public static void Require(double amount, double limit, string what, string remedy)
    {
        if (amount > limit)
        {
            throw RefusalException.TooLarge(
                "limit-exceeded",
                $"The limit on {what} is {Phrases.Count(limit)}, and this "
                    + $"request has {Phrases.Count(amount)} or more. {remedy}"
            );
        }
    }

    /// <summary>Refuses a body beyond <see cref="BodyBytes"/>.</summary>
    public void RequireBody(long bytes) =>
        Require(
            bytes,
            BodyBytes,
            "bytes in a body, also after decompression,",
            "Leave out the columns that the model does not use."
        );

    /// <summary>Refuses a result beyond <see cref="ResultBytes"/>.</summary>
    public void RequireResult(double bytes) =>
        Require(
            bytes,
            ResultBytes,
            "bytes in a result",
            "Ask for less in 'include', or for fewer estimators or predictions, or shorten the labels."
        );

    internal void RequireRows(long rows) =>
        Require(rows, Rows, "rows", "Split the data, or average replicates and give their counts as 'weights'.");

    internal void RequireReplicates(int replicates, int quantities)
    {
        Require(replicates, Replicates, "replicates", "Use fewer; 2,000 give a standard error to about 2%.");
        Require((double)replicates * quantities, Draws, "replicates times coefficients", "Use fewer replicates.");
    }

    internal void RequireFits(int count) =>
        Require(count, Fits, "different values of 'by'", "Choose some with 'where', or name a coarser column.");

    // One label may be spelt in a few ways, so spellings are refused only well past the limit.
    internal void RequireKeySpellings(int count)
    {
        if (count > 4L * Fits)
        {
            throw RefusalException
                .TooLarge(
                    "limit-exceeded",
                    $"'by' has more than the {Phrases.Count(Fits)} different values that are allowed. "
                        + "Choose some with 'where', or name a coarser column."
                )
                .At("by");
        }
    }
}

namespace Hwls.Data;

/// <summary>The most that one request's data and model may hold.</summary>
internal class DataLimits
{
    /// <summary>The width of a worksheet.</summary>
    public const int Columns = 16_384;

    /// <summary>Also after decompression.</summary>
    public int BodyBytes { get; set; } = 256 * 1024 * 1024;

    public int Rows { get; set; } = 5_000_000;

    public int Coefficients { get; set; } = 500;

    /// <summary>Rows × coefficients, and rows × columns in use.</summary>
    public int Cells { get; set; } = 100_000_000;

    public int FormulaLength { get; set; } = 10_000;

    /// <summary>Of JSON and of formulas.</summary>
    public int Nesting { get; set; } = 64;

    public static void Require(double amount, double limit, string what, string remedy)
    {
        if (amount > limit)
        {
            throw RefusalException.TooLarge("limit-exceeded", $"The limit on {what} is {Phrases.Count(limit)}, and this request has {Phrases.Count(amount)} or more. {remedy}");
        }
    }

    public void RequireRows(long rows) => Require(rows, Rows, "rows", "Split the data, or average replicates and give their counts as 'weights'.");

    public void RequireBody(long bytes) => Require(bytes, BodyBytes, "bytes in a body, also after decompression,", "Leave out the columns that the model does not use.");
}

/// <summary>A request's limits, and its way to claim memory before it spends it. A claim that cannot be met throws.</summary>
internal sealed record Allowance(DataLimits Limits, Action<long> Claim)
{
    public static Allowance Default => new(new DataLimits(), _ => { });
}

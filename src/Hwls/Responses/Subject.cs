namespace Hwls;

internal enum ModelShape
{
    /// <summary>One value for all rows.</summary>
    Mean,

    /// <summary>One numeric term, which is the last coefficient.</summary>
    Line,

    /// <summary>Factors alone.</summary>
    Levels,
    Curve,
    Other,
}

/// <summary>What a fit is about, so that a report can say it in words.</summary>
/// <param name="Unknown">The predictor that samples are solved for.</param>
internal sealed record Subject(ModelShape Shape, string Response, IReadOnlyList<string> Predictors, string? Unknown)
{
    /// <summary>Whether the response is a column as it stands, whose unit then holds.</summary>
    public bool IsAsMeasured { get; init; }

    /// <summary>That of a named curve's ec50 or half, if its dose is a column as it stands.</summary>
    public string? DoseUnit { get; init; }

    public Heading Measured =>
        IsAsMeasured ? Heading.Of(Printable.Name(Response)) : new(Printable.Name(Response), null);

    public Heading Amount => Heading.Of(Printable.Name(Unknown ?? ""));
}

/// <summary>The first rows of a table, as they were read.</summary>
/// <param name="Count">Of all its rows.</param>
internal sealed record Listing(string[] Header, IReadOnlyList<string[]> Rows, int Count)
{
    public const int MostRows = 500;
}

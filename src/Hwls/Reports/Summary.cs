using System.Diagnostics;
using System.Globalization;

namespace Hwls.Reports;

/// <summary>A table whose first column is names, and the rest figures.</summary>
internal sealed record Section(string Title, string[] Header, IReadOnlyList<string[]> Rows, string? Note = null)
{
    /// <summary>Whether only the page has room for it.</summary>
    public bool IsPageOnly { get; init; }

    /// <summary>Whether its other columns are words too, and so are set to the left.</summary>
    public bool IsText { get; init; }

    /// <summary>How to read it. Only the page has room for that.</summary>
    public string? Guide { get; init; }

    /// <summary>That of its estimates.</summary>
    public string? Unit { get; init; }

    /// <summary>The plots whose names begin so stand beside it.</summary>
    public string[] Topics { get; init; } = [];

    /// <summary>Whether each line is a row of the data, whose number stands under "Row".</summary>
    public bool ListsData { get; init; }

    public string FullTitle => Unit is null ? Title : $"{Title}, in {Unit}";
}

/// <summary>What the text and HTML reports both say of a result. Long lists are cut, so a report stays small.</summary>
internal abstract class Summary(string title, IEnumerable<WarningResponse> warnings)
{
    public const int MostRows = 100;

    public string Title => Printable.Text(title, 300);

    /// <summary>What the title is, in text.</summary>
    public virtual string TitleLabel => "Model";

    /// <summary>A page's title, in words.</summary>
    public virtual string Heading => Title;

    /// <summary>What was found, in a sentence or two.</summary>
    public virtual IEnumerable<string> Answers => [];

    public IEnumerable<(string Code, string Message)> Warnings =>
        warnings.Take(MostRows).Select(warning => (warning.Code, Printable.Text(warning.Message, 2000)));

    public virtual IReadOnlyList<Plot?> Plots => [];

    public static Summary Of(Response response) =>
        response switch
        {
            FitResponse fit => new FitSummary(fit),
            FitsResponse fits => new FitsSummary(fits),
            TablesResponse tables => new TablesSummary(tables),
            CompareResponse comparison => new CompareSummary(comparison),
            VariancesResponse variances => new VariancesSummary(variances),
            SimulationResponse study => new SimulationSummary(study),
            EfficiencyResponse efficiency => new EfficiencySummary(efficiency),
            SkewBiasResponse skewBias => new SkewBiasSummary(skewBias),
            _ => throw new UnreachableException(),
        };

    public virtual IEnumerable<(string Label, string Value)> Facts() => [];

    /// <summary>Why auto chose as it did, in sentences.</summary>
    public virtual IEnumerable<string> Reasons => [];

    /// <summary>The answers to what was asked.</summary>
    public abstract IEnumerable<Section> Results();

    /// <summary>The evidence behind them.</summary>
    public virtual IEnumerable<Section> Details() => [];

    /// <summary>The data, for the end of a page.</summary>
    public virtual IEnumerable<Section> Listings() => [];

    /// <summary>For a report whose title is not the formula that was chosen.</summary>
    protected static IEnumerable<string> Describe(ChosenResponse chosen) =>
        chosen.Reasons.Prepend($"Auto fits {chosen.Formula} by {chosen.Estimator.GetProperty("method")}.");

    protected static IEnumerable<(string Label, string Value)> Describe(FileResponse? file, int? rowsLeftOut)
    {
        if (file is not null)
        {
            string layout = file.Sheet is { } sheet
                ? $"sheet {Printable.Text(sheet)}"
                : $"{file.Encoding}, {file.Delimiter}-separated";
            string header = file.HeaderLine > 0 ? $", header on line {file.HeaderLine}" : "";
            yield return (
                "File",
                $"{layout}, decimal {file.Decimal}{header}, cells {Printable.Text(file.Range ?? "")}"
            );
        }

        string?[] skipped =
        [
            file?.UnitsLine is { } units ? $"units on line {units}" : null,
            file?.RepeatedHeaders is { } again
                ? $"the header again on {Phrases.List("line", again, line => $"{line}")}"
                : null,
            rowsLeftOut is { } count ? $"{Phrases.Count(count)} row{(count == 1 ? "" : "s")} by 'where'" : null,
        ];
        if (skipped.OfType<string>().Any())
        {
            yield return ("Left out", string.Join("; ", skipped.OfType<string>()));
        }
    }

    public static string Number(double value, int digits = 6)
    {
        // Up to a million, every whole digit is shown.
        double size = Math.Abs(value);
        int shown = size is >= 100 and < 1e6 ? Math.Max(digits, (int)Math.Log10(size) + 1) : digits;
        return double.IsFinite(value) ? value.ToString($"g{shown}", CultureInfo.InvariantCulture) : "n/a";
    }

    public static Section Table<T>(
        string title,
        string[] header,
        IReadOnlyList<T> items,
        Func<T, int, string[]> cells,
        int most = MostRows
    ) =>
        new(
            title,
            header,
            [.. items.Take(most).Select(cells).Select(row => Array.ConvertAll(row, cell => Printable.Text(cell)))],
            items.Count > most
                ? $"The first {most} of {Phrases.Count(items.Count)}; the JSON result has them all."
                : null
        );

    /// <summary>A table of estimates.</summary>
    public static Section Table<T>(
        string title,
        string[] header,
        IReadOnlyList<T> items,
        Func<T, Figures> figuresOf,
        Func<T, Figures, string[]> cells,
        int most = MostRows
    ) => Table(title, header, items, (item, _) => cells(item, figuresOf(item)), most);
}

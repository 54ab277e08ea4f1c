using System.Globalization;
using System.Text;
using Hwls.Service.Fits;

namespace Hwls.Service.Reports;

/// <summary>A table whose first column is names, and the rest figures.</summary>
internal sealed record Section(string Title, string[] Header, IReadOnlyList<string[]> Rows, string? Note = null);

/// <summary>What the text and HTML reports both say. Long lists are cut, so a report stays small.</summary>
internal sealed class Summary(Findings findings)
{
    private const int MostRows = 100;
    private const int MostGroups = 30;
    private const int LongestName = 60;

    private readonly FitResponse fit = findings.Response;

    public string Formula => Printable(findings.Model.Plan.Options.Formula, 300);

    public IEnumerable<(string Code, string Message)> Warnings => fit.Warnings.Take(MostRows).Select(warning => (warning.Code, Printable(warning.Message, 2000)));

    private string Level => (100 * fit.Level).ToString("0.####", CultureInfo.InvariantCulture) + "%";

    /// <summary>Users' text without the characters that would steer a terminal, reorder a line or break XML.</summary>
    public static string Printable(string text, int longest = LongestName)
    {
        var kept = text.EnumerateRunes().Take(longest + 1).ToArray();
        return string.Concat(kept.Take(longest).Select(rune => IsPrintable(rune) ? rune.ToString() : " ")) + (kept.Length > longest ? "..." : "");

        static bool IsPrintable(Rune rune) =>
            Rune.GetUnicodeCategory(rune) is not (UnicodeCategory.Control or UnicodeCategory.Format or UnicodeCategory.LineSeparator or UnicodeCategory.ParagraphSeparator or UnicodeCategory.OtherNotAssigned);
    }

    public IEnumerable<(string Label, string Value)> Facts()
    {
        var options = findings.Model.Plan.Options;
        yield return ("Method", fit.Method + (fit.Iterations == 0 ? "" : $", {(fit.Converged ? "done" : "NOT converged")} after {fit.Iterations} weighted solve{(fit.Iterations == 1 ? "" : "s")}"));
        yield return ("Data", $"{Phrases.Count(fit.Observations)} rows in {Phrases.Count(fit.GroupCount)} group{(fit.GroupCount == 1 ? "" : "s")} by {Printable(options.Group ?? "equal predictors")}{(options.Weights is { } weights ? $", weighted by {Printable(weights)}" : "")}");
        if (fit.File is { } file)
        {
            yield return ("File", $"{(file.Sheet is { } sheet ? $"sheet {Printable(sheet)}" : $"{file.Encoding}, {file.Delimiter}-separated")}, decimal {file.Decimal}, header on line {file.HeaderLine}");
        }

        yield return ("Errors", Phrases.Kebab(fit.Covariance.Type));
        var model = fit.VarianceModel;
        (string Name, double? Value)[] parts = [("gamma", model.Gamma), ("sigma", model.Sigma), .. model.Parameters?.Take(MostGroups).Select(pair => (pair.Key, (double?)pair.Value)) ?? []];
        if (Array.FindAll(parts, part => part.Value is not null) is { Length: > 0 } known)
        {
            yield return ("Variances", string.Join(", ", known.Select(part => $"{Printable(part.Name)} {Number(part.Value ?? 0, 4)}")));
        }
    }

    /// <summary>The answers to what was asked.</summary>
    public IEnumerable<Section> Results() => new[]
    {
        Estimates("Coefficients", fit.Coefficients),
        Estimates("Targets", fit.Targets),
        Table("Tests", ["", "F", "df1", "df2", "p"], fit.Tests, (test, _) => [test.Name, Number(test.Statistic, 4), $"{test.Df1}", Number(test.Df2, 3), Number(test.PValue, 2)]),
        Table(
            fit.Bootstrap is { } run ? $"Bootstrap: {Phrases.Count(run.Replicates)} {Phrases.Kebab(run.Scheme)} replicates, {run.Failed} failed, {Phrases.Kebab(run.Interval)} intervals, seed {run.Seed}" : "",
            ["", "Std. error", "MC error", "Bias", "Over model", .. Ends()], [.. fit.Bootstrap?.Coefficients ?? [], .. fit.Bootstrap?.Targets ?? []],
            (BootstrapEstimateResponse e, int _) => [e.Name, Number(e.StandardError, 4), Number(e.MonteCarloError, 2), Number(e.Bias, 2), Number(e.RatioToModel, 3), Number(e.Lower), Number(e.Upper)]),
        Table(
            "Predictions", ["Row", "Mean", "Std. error", .. Ends(), "New: lower", "New: upper"], fit.Predictions,
            (p, row) => [$"{row + 1}", Number(p.Estimate), Number(p.StandardError, 4), Number(p.Lower), Number(p.Upper), Number(p.PredictionLower), Number(p.PredictionUpper)]),
        Table(
            "Calibrations", ["Sample", "Estimate", "Std. error", .. Ends(), "Status"], fit.Calibrations,
            (c, _) => [c.Id, Number(c.Estimate), Number(c.StandardError, 4), Number(c.Lower), Number(c.Upper), Phrases.Kebab(c.Status)]),
    }.Where(section => section.Rows.Count > 0);

    /// <summary>The evidence behind them.</summary>
    public IEnumerable<Section> Details()
    {
        var found = fit.Diagnostics;
        (string Name, double? PValue)[] checks =
        [
            ("The model has the right shape", found.Curvature?.PValue),
            ("All groups have one variance", found.EqualVariances?.PValue), ("No group is shifted as a whole", found.GroupShift?.PValue),
            ("The variance does not follow the mean", found.VarianceTrend?.PValue), ("The errors are symmetric", found.Skewness?.PValue),
        ];
        string? efficiency = found.Efficiency.Count is > 0 and <= 10 && fit.Method != "ols" ? $"Estimated variance of OLS over this fit's, by coefficient: {string.Join(", ", found.Efficiency.Select(ratio => Number(ratio, 3)))}." : null;
        return new[]
        {
            Table("Diagnostics", ["Hypothesis", "p"], Array.FindAll(checks, check => check.PValue is not null), (check, _) => [check.Name, Number(check.PValue ?? 0, 2)]) with { Note = efficiency },
            Table("Groups", ["", "Rows", "Raw variance", "Fitted variance", "Weight"], fit.Groups, (g, _) => [g.Id, $"{g.Size}", Number(g.MeanSquaredResidual, 4), Number(g.Variance, 4), Number(g.Weight, 4)], MostGroups),
        }.Where(section => section.Rows.Count > 0);
    }

    private static string Number(double value, int digits = 6) => double.IsFinite(value) ? value.ToString($"g{(Math.Abs(value) is >= 100 and < 1e6 ? Math.Max(digits, (int)Math.Log10(Math.Abs(value)) + 1) : digits)}", CultureInfo.InvariantCulture) : "n/a";

    private static Section Table<T>(string title, string[] header, IReadOnlyList<T> items, Func<T, int, string[]> cells, int most = MostRows) => new(
        title, header, [.. items.Take(most).Select(cells).Select(row => Array.ConvertAll(row, cell => Printable(cell)))],
        items.Count > most ? $"The first {most} of {Phrases.Count(items.Count)}; the JSON result has them all." : null);

    private string[] Ends() => [$"Lower {Level}", $"Upper {Level}"];

    private Section Estimates(string title, IReadOnlyList<EstimateResponse> estimates) => Table(
        title, ["", "Estimate", "Std. error", "df", "t", "p", .. Ends()], estimates,
        (e, _) => [e.Name, Number(e.Estimate), Number(e.StandardError, 4), Number(e.Df, 3), Number(e.Statistic, 4), Number(e.PValue, 2), Number(e.Lower), Number(e.Upper)], most: 500);
}

using System.Globalization;
using System.Text;
using Hwls.Comparisons;
using Hwls.Core.Inference;
using Hwls.Core.Numerics;

namespace Hwls.Validation.Studies;

/// <summary>One factor, whose levels all have the mean 0.</summary>
internal sealed record OneWay(string Family, int[] Sizes, double[] StandardDeviations)
{
    public DataSource Draw(int dataSet)
    {
        var random = new RandomStream(Scenario.Seed, dataSet);
        var text = new StringBuilder("g,y\n");
        foreach (var (cell, size) in Sizes.Index())
        {
            for (int row = 0; row < size; row++)
            {
                text.Append(
                    CultureInfo.InvariantCulture,
                    $"c{cell:000},{StandardDeviations[cell] * random.NextNormal()}\n"
                );
            }
        }

        return DataSource.FromBytes(Encoding.UTF8.GetBytes($"{text}"));
    }
}

/// <param name="AllHold">The share of data sets in which every pair's interval holds.</param>
/// <param name="Width">The median over data sets of the pairs' mean width.</param>
/// <param name="TestHolds">The share in which the term's test does not reject.</param>
internal sealed record FamilyFigures(double AllHold, double Width, double TestHolds);

/// <summary>All pairs under auto, beside Tukey's method and that of Games and Howell.</summary>
internal static class ComparisonStudy
{
    private const int DataSets = 1000;
    private const int RandomLayouts = 30;

    public static FitRequest Auto { get; } =
        new()
        {
            Formula = "y ~ g",
            Estimator = new() { Method = Method.Auto },
            Means = new() { Of = ["g"], Compare = ComparedMeans.Pairs },
            Include = [Extra.Terms],
        };

    public static FitRequest GamesHowell { get; } = Auto with { Estimator = new() { Method = Method.Ols } };

    public static FitRequest Tukey { get; } = GamesHowell with { Covariance = CovarianceType.Model };

    public static FamilyFigures Run(OneWay layout, FitRequest request, int dataSets, double level = 0.95)
    {
        var fits = Replication.Run(dataSets, index =>
        {
            var fit = Analysis.Fit(request with { Data = layout.Draw(index), Level = level }, Library.Plain);
            var pairs = fit.Contrasts ?? throw new InvalidOperationException("The result has no contrasts.");
            return (
                AllHold: pairs.All(pair => Library.Holds(pair.Lower, pair.Upper, 0)),
                Width: pairs.Average(pair => pair.Upper - pair.Lower),
                TestHolds: fit.Terms?[0].PValue >= 1 - level
            );
        });
        return new(
            fits.Count(fit => fit.AllHold) / (double)dataSets,
            OrderStatistics.Median([.. fits.Select(fit => fit.Width)]),
            fits.Count(fit => fit.TestHolds) / (double)dataSets
        );
    }

    public static void Print()
    {
        Page.Text("# All pairs of groups");
        Page.Text(
            $"Each layout has {DataSets:N0} data sets with normal errors (error 0.7 points at 95%). A cell has the "
                + "median over layouts of the % of data sets in which all intervals hold, and in brackets the lowest. "
                + "A width is the median over data sets of the pairs' mean width, over that of Games and Howell: "
                + "its median and range over layouts. The last columns are the % in which the term's test does not "
                + "reject. Covariance `moderated` was chosen from a few forms on layouts like those of the grid. "
                + "The random ones, of 3 to 12 cells with 2 to 8 rows and deviations from 1 to 9, had no part in that."
        );
        Print("A grid of 3, 5, 8 and 12 cells, at 95%", Grid(), 0.95);
        foreach (double level in (double[])[0.95, 0.8, 0.99])
        {
            Print($"Random layouts, at {100 * level:0}%", Enumerable.Range(0, RandomLayouts).Select(Random), level);
        }
    }

    private static void Print(string title, IEnumerable<OneWay> layouts, double level)
    {
        var found = layouts
            .Select(layout =>
                (
                    layout.Family,
                    Figures: Array.ConvertAll([Tukey, GamesHowell, Auto], request =>
                        Run(layout, request, DataSets, level)
                    )
                )
            )
            .ToLookup(each => each.Family, each => each.Figures);
        var rows = found.Select(family => Row(family.Key, [.. family]));
        Page.Text($"## {title}");
        Page.Table(
            ["variances", "layouts", "Tukey", "Games-Howell", "`auto`", "its width", "test: F", "Welch", "`auto`"],
            found.Count == 1 ? rows : rows.Append(Row("all", [.. found.SelectMany(family => family)]))
        );
    }

    private static string[] Row(string name, FamilyFigures[][] layouts)
    {
        string Cell(IEnumerable<double> shares) =>
            $"{Page.Percent(OrderStatistics.Median([.. shares]))} ({Page.Percent(shares.Min())})";

        var methods = Enumerable.Range(0, 3);
        double[] widths = Array.ConvertAll(layouts, each => each[2].Width / each[1].Width);
        return
        [
            name,
            $"{layouts.Length}",
            .. methods.Select(method => Cell(layouts.Select(each => each[method].AllHold))),
            $"{OrderStatistics.Median([.. widths]):0.00} ({Page.Ratios(widths)})",
            .. methods.Select(method => Cell(layouts.Select(each => each[method].TestHolds))),
        ];
    }

    private static IEnumerable<OneWay> Grid()
    {
        foreach (int cells in (int[])[3, 5, 8, 12])
        {
            double[] places = [.. Enumerable.Range(0, cells).Select(cell => cell / (cells - 1.0))];
            int[] rising = Array.ConvertAll(places, place => (int)Math.Round(2 + (6 * place)));
            double[] Apart(double ratio) => Array.ConvertAll(places, place => Math.Pow(ratio, place));

            foreach (int size in (int[])[2, 3, 4, 8])
            {
                int[] sizes = [.. Enumerable.Repeat(size, cells)];
                yield return new("equal", sizes, Apart(1));
                yield return new("deviations 3 times apart", sizes, Apart(3));
                yield return new("9 times apart", sizes, Apart(9));
            }

            yield return new("equal", rising, Apart(1));
            foreach (double ratio in (double[])[3, 9])
            {
                yield return new("the small cells noisy", rising, Apart(1 / ratio));
                yield return new("the large cells noisy", rising, Apart(ratio));
            }
        }
    }

    private static OneWay Random(int index)
    {
        var random = new RandomStream(Scenario.Seed, -1 - index);
        var cells = Enumerable.Range(0, 3 + (int)(10 * random.NextUniform()));
        return new(
            "random",
            [.. cells.Select(_ => 2 + (int)(7 * random.NextUniform()))],
            [.. cells.Select(_ => Math.Pow(9, random.NextUniform()))]
        );
    }
}

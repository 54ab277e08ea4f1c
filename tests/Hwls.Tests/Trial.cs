using Hwls.Core.Numerics;

namespace Hwls.Tests;

/// <summary>Seeded sites that each run some days, under labels that repeat from site to site.</summary>
internal sealed record Trial(int Sites = 6, int Days = 4, int Replicates = 3, int Seed = 1)
{
    public double OfSites { get; init; } = 2;

    /// <summary>Of the days that all sites share.</summary>
    public double OfDays { get; init; }

    public double OfCells { get; init; } = 1;

    /// <summary>The spread of the sites' log standard deviations.</summary>
    public double Spread { get; init; }

    public TrialRow[] Rows()
    {
        var random = new RandomStream(Seed, 0);
        double[] days = [.. Enumerable.Range(0, Days).Select(_ => OfDays * random.NextNormal())];
        List<TrialRow> rows = [];
        for (int site = 0; site < Sites; site++)
        {
            double level = 50 + (OfSites * random.NextNormal());
            double deviation = 0.5 * Math.Exp(Spread * random.NextNormal());
            for (int day = 0; day < Days; day++)
            {
                double own = level + days[day] + (OfCells * random.NextNormal());
                for (int replicate = 0; replicate < Replicates; replicate++)
                {
                    double x = replicate + random.NextUniform();
                    double y = own + (deviation * random.NextNormal());
                    rows.Add(new($"s{site}", $"d{day}", $"k{replicate}", $"s{site}d{day}", x, y, y + (2 * x)));
                }
            }
        }

        return [.. rows];
    }
}

/// <param name="Run">Tells the days of all sites apart.</param>
/// <param name="Signal">Y with a slope of 2 in X.</param>
internal sealed record TrialRow(string Site, string Day, string Kind, string Run, double X, double Y, double Signal);

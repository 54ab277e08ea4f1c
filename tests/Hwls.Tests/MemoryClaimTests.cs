using System.Globalization;
using System.Text;
using Hwls.Hosting;

namespace Hwls.Tests;

/// <summary>A host admits work by what it claims, so it must not take more.</summary>
public sealed class MemoryClaimTests
{
    private const string Csv =
        "g,x,y\na,1,1.2\na,2,1.9\na,3,3.4\nb,1,0.7\nb,2,2.6\nb,3,2.8\nc,1,1.1\nc,2,2.1\nc,3,3.1\n";

    [Theory]
    [InlineData("studentized")]
    [InlineData("percentile")]
    [InlineData("bca")]
    [InlineData("normal")]
    public void Further_replicates_and_their_plots_take_no_more_than_they_claim(string interval)
    {
        // The first run also pays for what is set up once.
        Measure(interval, 20_000);

        var fewer = Measure(interval, 20_000);
        var more = Measure(interval, 120_000);

        Assert.InRange(more.Allocated - fewer.Allocated, 1, more.Claimed - fewer.Claimed);
    }

    [Theory]
    [InlineData(4, "")]
    [InlineData(100, "")]
    [InlineData(100, """, "where": "a > 0.01" """)]
    public void Further_rows_take_no_more_than_they_claim(int groupSize, string fields)
    {
        string request = $$"""{"formula": "y ~ a + b + c + d + e", "group": "g"{{fields}}}""";
        Measure(request, Rows(50_000, groupSize), withPlots: false);

        var fewer = Measure(request, Rows(50_000, groupSize), withPlots: false);
        var more = Measure(request, Rows(150_000, groupSize), withPlots: false);

        Assert.InRange(more.Allocated - fewer.Allocated, 1, more.Claimed - fewer.Claimed);
    }

    private static string Rows(int count, int groupSize)
    {
        var random = new Random(1);
        var csv = new StringBuilder("g,a,b,c,d,e,y\n");
        for (int row = 0; row < count; row++)
        {
            var cells = Enumerable
                .Range(0, 6)
                .Select(_ => random.NextDouble().ToString("0.0000", CultureInfo.InvariantCulture));
            csv.Append(row / groupSize).Append(',').AppendJoin(',', cells).Append('\n');
        }

        return csv.ToString();
    }

    private static (long Claimed, long Allocated) Measure(string interval, int replicates)
    {
        string request = $$"""
            {"formula": "y ~ x", "group": "g", "targets": {"twice": "2 * x"},
             "bootstrap": {"replicates": {{replicates}}, "interval": "{{interval}}"} }
            """;
        return Measure(request, Csv, withPlots: true);
    }

    private static (long Claimed, long Allocated) Measure(string request, string csv, bool withPlots)
    {
        var submission = new Submission(Encoding.UTF8.GetBytes(request), Encoding.UTF8.GetBytes(csv), seed: 1);
        long claimed = 0;
        long before = GC.GetAllocatedBytesForCurrentThread();
        Operation
            .Fit.Prepare(submission, new() { Claim = bytes => claimed += bytes, Threads = 1 }, default)
            .Run(new() { Threads = 1, WithPlots = withPlots }, default);
        return (claimed, GC.GetAllocatedBytesForCurrentThread() - before);
    }
}

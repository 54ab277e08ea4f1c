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

    private static (long Claimed, long Allocated) Measure(string interval, int replicates)
    {
        string request = $$"""
            {"formula": "y ~ x", "group": "g", "targets": {"twice": "2 * x"},
             "bootstrap": {"replicates": {{replicates}}, "interval": "{{interval}}"} }
            """;
        var submission = new Submission(Encoding.UTF8.GetBytes(request), Encoding.UTF8.GetBytes(Csv), seed: 1);
        long claimed = 0;
        long before = GC.GetAllocatedBytesForCurrentThread();
        Operation
            .Fit.Prepare(submission, new() { Claim = bytes => claimed += bytes, Threads = 1 }, default)
            .Run(new() { Threads = 1, WithPlots = true }, default);
        return (claimed, GC.GetAllocatedBytesForCurrentThread() - before);
    }
}

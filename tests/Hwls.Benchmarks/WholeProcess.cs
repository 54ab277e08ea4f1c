using Hwls.Core.Numerics;

namespace Hwls.Benchmarks;

/// <summary>`hwls fit` on the assay from start to exit, in turns with a Python script that fits one OLS.</summary>
internal static class WholeProcess
{
    private const int Rounds = 11;

    public static async Task RunAsync()
    {
        string file = Repository.PathOf("examples/assay.csv");
        string[] command = [Node.Program, "fit", file, "y ~ x", "--group", "day"];
        double[] ours = new double[Rounds];
        double[] peer = new double[Rounds];
        for (int round = 0; round < Rounds; round++)
        {
            ours[round] = await Tools.SecondsAsync(() => Tools.RunAsync("dotnet", command));
            peer[round] = await Tools.SecondsAsync(() => Tools.AskPeerAsync("assay.py", oneCore: false, file));
        }

        var (ourMedian, peerMedian) = (OrderStatistics.Median(ours), OrderStatistics.Median(peer));
        Page.Text(
            $"`hwls fit` takes {ourMedian:0.00} s and the script {peerMedian:0.00} s: "
                + $"{peerMedian / ourMedian:0.00} times as fast."
        );
    }
}

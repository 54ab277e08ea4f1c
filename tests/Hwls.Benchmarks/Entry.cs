using System.Globalization;

namespace Hwls.Benchmarks;

internal static class Entry
{
    private static readonly OrderedDictionary<string, Func<Task>> Benchmarks = new()
    {
        ["bootstrap"] = BootstrapComparison.RunAsync,
        ["paths"] = BootstrapPaths.RunAsync,
        ["large"] = LargeFiles.RunAsync,
        ["process"] = WholeProcess.RunAsync,
        ["effects"] = Effects.RunAsync,
        ["groupings"] = Groupings.RunAsync,
        ["auto"] = AutoOnAssay.RunAsync,
        ["pairs"] = AllPairs.RunAsync,
        ["plates"] = Plates.RunAsync,
        ["fits"] = ManyFits.RunAsync,
        ["cluster"] = Cluster.RunAsync,
        ["chunks"] = ChunkCost.RunAsync,
        ["throughput"] = Throughput.RunAsync,
        ["strain"] = Strain.RunAsync,
        ["soak"] = Soak.RunAsync,
        ["budget"] = Budget.RunAsync,
    };

    private static async Task<int> Main(string[] args)
    {
        CultureInfo.DefaultThreadCurrentCulture = CultureInfo.InvariantCulture;
        if (!Array.TrueForAll(args, Benchmarks.ContainsKey))
        {
            await Console.Error.WriteLineAsync($"Name some of {string.Join(", ", Benchmarks.Keys)}, or none for all.");
            return 2;
        }

        foreach (string name in args.Length > 0 ? args : [.. Benchmarks.Keys])
        {
            Page.Text($"## {name}");
            await Benchmarks[name]();
        }

        return 0;
    }
}

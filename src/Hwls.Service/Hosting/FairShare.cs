namespace Hwls.Service.Hosting;

/// <summary>How API keys share something that is limited, such as the queue.</summary>
internal static class FairShare
{
    /// <summary>
    /// A key may take more while it holds less than is still free. So one greedy key gets half, two get a third each,
    /// and there is always room for another. A lone caller may have it all.
    /// </summary>
    public static bool Admits(Settings settings, long own, long all, long limit) =>
        (settings.ApiKeys.Count > 1 ? own : 0) < limit - all;
}

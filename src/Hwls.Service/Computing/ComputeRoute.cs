using Hwls.Service.Requests;

namespace Hwls.Service.Computing;

/// <summary>A route that computes. One with data is also a command of the same name.</summary>
/// <param name="Name">The operation's id.</param>
internal sealed record ComputeRoute(string Path, string Name, string Summary, Operation Operation)
{
    /// <summary>Empty if the route takes no data, and so no file.</summary>
    public IReadOnlyList<QueryOption> QueryOptions { get; init; } = [];

    /// <summary>JSON comes first.</summary>
    public IReadOnlyList<Format> Formats { get; init; } = [Format.Json];

    public bool HasReports => Formats.Contains(Format.Html);

    /// <summary>The last part of a route, which names its jobs and its examples.</summary>
    public static string KindOf(string path) => path.Split('/')[^1];
}

using Hwls.Core.Execution;
using Hwls.Data;
using Hwls.Service.Hosting;
using Hwls.Service.Requests;

namespace Hwls.Service.Computing;

/// <summary>A request that has been read and checked. It runs the same way inline and as a job.</summary>
internal abstract class Computation
{
    /// <summary>Seconds of one core, judged from sizes alone.</summary>
    public abstract double Seconds { get; }

    /// <summary>Before queueing: finds what refusals it can in about this many seconds, so that the caller hears of them at once.</summary>
    public virtual void Rehearse(double seconds)
    {
    }

    public abstract Outcome Run(Workers workers);
}

/// <summary>A response's body, and its other renderings where the route has them.</summary>
internal sealed record Outcome(object Body, Func<string>? Text = null, Func<string>? Html = null);

/// <summary>What a computation is made from.</summary>
internal sealed record Order(Submission Submission, LimitSettings Limits, Allowance Allowance, int Threads)
{
    /// <summary>A number with its comma. A field's name is about as long again.</summary>
    public const int BytesPerNumber = 24;

    public T Parse<T>() => RequestParser.Parse<T>(Submission, Allowance);

    /// <summary>The bytes of some texts in JSON, each repeated so often. It refuses as soon as they alone pass the limit.</summary>
    public double TextBytes(IEnumerable<(string Text, double Repeats)> texts)
    {
        double bytes = 0;
        foreach (var (text, repeats) in texts)
        {
            Cancellation.Check();
            bytes += repeats * WireJson.EncodedLength(text);
            Limits.RequireResult(bytes);
        }

        return bytes;
    }

    /// <summary>Claims room for a result of about this size: as objects, as JSON, and on its way to the store.</summary>
    public void ClaimResult(double bytes)
    {
        Limits.RequireResult(bytes);
        Allowance.Claim((long)(3 * bytes));
    }
}

/// <summary>A route that computes.</summary>
/// <param name="Name">The operation's id, and the prefix of its examples.</param>
internal sealed record ComputeRoute(string Path, string Name, string Summary, Type Request, Type Response, Func<Order, Computation> Prepare)
{
    /// <summary>Empty if the route takes no data, and so no file.</summary>
    public IReadOnlyList<QueryOption> QueryOptions { get; init; } = [];

    public bool HasReports { get; init; }
}

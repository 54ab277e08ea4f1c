using System.Globalization;
using System.Text;
using System.Text.Json;
using Hwls.Service.Hosting;
using Hwls.Service.Requests;

namespace Hwls.Service.Computing;

/// <summary>
/// Fits a made-up file while the service starts, which leaves all cores but one idle. The first caller would otherwise
/// wait for some 3,000 methods to be compiled.
/// </summary>
internal static class WarmUp
{
    // Enough for the paths of a large file.
    private const int Rows = 40_000;

    /// <summary>Nothing waits for it, and nothing depends on its success.</summary>
    public static void Start(Settings settings)
    {
        if (settings.Threads > 1)
        {
            _ = Task.Factory.StartNew(() => Run(Stream.Null), TaskCreationOptions.LongRunning);
        }
    }

    /// <summary>Takes a request's way from its body to its JSON, outside the limits and the metrics.</summary>
    public static void Run(Stream output)
    {
        var route = ComputeRoutes.At("/v1/fit");
        var resources = new Resources { Threads = 1 };
        var envelope = new Envelope(Csv(), "text/csv", new("?formula=y~a%2Bb%2Bc&group=g"));
        var submission = envelope.Open(route.QueryOptions, resources, default);
        var result = route
            .Operation.Prepare(submission, resources, default)
            .Run(new() { Threads = 1, WithPlots = false }, default);
        JsonSerializer.SerializeAsync(output, result, result.GetType(), ContractJson.Options).GetAwaiter().GetResult();
    }

    private static byte[] Csv()
    {
        var random = new Random(1);
        var text = new StringBuilder("g,a,b,c,y\n");
        for (int row = 0; row < Rows; row++)
        {
            // Errors that are nearly normal raise no warning, whose advice would take time to work out.
            int error = Next() + Next() + Next() + Next() + Next() + Next();
            text.Append(CultureInfo.InvariantCulture, $"{row / 20},{Next()},{Next()},{Next()},{error}.5\n");
        }

        return Encoding.ASCII.GetBytes(text.ToString());

        int Next() => random.Next(1000, 10_000);
    }
}

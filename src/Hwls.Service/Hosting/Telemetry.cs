using System.Diagnostics;
using System.Diagnostics.Metrics;
using OpenTelemetry;
using OpenTelemetry.Metrics;
using OpenTelemetry.Resources;
using OpenTelemetry.Trace;

namespace Hwls.Service.Hosting;

/// <summary>The service's own measurements, and their export.</summary>
internal static class Telemetry
{
    private const string Name = "Hwls";
    private static readonly Meter Meter = new(Name);

    private static readonly Histogram<double> FitSeconds = Meter.CreateHistogram(
        "hwls.fit.duration",
        "s",
        "Time to fit, with any bootstrap.",
        advice: new InstrumentAdvice<double>
        {
            HistogramBucketBoundaries = [0.0001, 0.001, 0.01, 0.1, 0.5, 2, 10, 60, 600, 3600],
        }
    );

    private static readonly Counter<long> Replicates = Meter.CreateCounter<long>(
        "hwls.replicates",
        description: "Bootstrap and simulation refits, by outcome."
    );
    private static readonly Counter<long> Failures = Meter.CreateCounter<long>(
        "hwls.failures",
        description: "Requests and jobs that ended in a problem, by its code."
    );
    private static readonly Counter<long> FinishedJobs = Meter.CreateCounter<long>(
        "hwls.jobs.finished",
        description: "Jobs that this worker ended, by status."
    );
    private static readonly Counter<long> Chunks = Meter.CreateCounter<long>(
        "hwls.chunks",
        description: "Chunks that this worker computed for the store, of its own jobs and of others'."
    );
    private static readonly Counter<long> MemoryWaits = Meter.CreateCounter<long>(
        "hwls.jobs.memory_waits",
        description: "Times that a job found its memory claimed by other work, and waited a second."
    );

    private static readonly Gauge<long> QueuedJobs = Meter.CreateGauge<long>(
        "hwls.jobs.queued",
        description: "Jobs waiting in the store."
    );
    private static readonly Gauge<long> RunningJobs = Meter.CreateGauge<long>(
        "hwls.jobs.running",
        description: "Jobs running on any worker."
    );
    private static readonly UpDownCounter<long> ComputingThreads = Meter.CreateUpDownCounter<long>(
        "hwls.computations.active",
        description: "Requests and jobs computing on threads of their own."
    );

    public static ActivitySource Activities { get; } = new(Name);

    public static void AddTelemetry(this WebApplicationBuilder builder)
    {
        var telemetry = builder
            .Services.AddOpenTelemetry()
            .ConfigureResource(resource => resource.AddService(builder.Configuration["OTEL_SERVICE_NAME"] ?? "hwls"))
            .WithMetrics(metrics =>
                metrics
                    .AddMeter(Name, "Microsoft.AspNetCore.Hosting", "System.Runtime")
                    .AddPrometheusExporter(exporter => exporter.ScrapeResponseCacheDurationMilliseconds = 0)
            );
        if (builder.Configuration["OTEL_EXPORTER_OTLP_ENDPOINT"] is { Length: > 0 } endpoint)
        {
            StartupException.Require(
                Uri.TryCreate(endpoint, UriKind.Absolute, out var address) && address.Scheme is "http" or "https",
                "OTEL_EXPORTER_OTLP_ENDPOINT",
                "a URL such as http://collector:4317"
            );
            telemetry.WithTracing(tracing => tracing.AddSource(Name).AddAspNetCoreInstrumentation()).UseOtlpExporter();
        }
    }

    public static void MapMetrics(this WebApplication app) => app.MapPrometheusScrapingEndpoint();

    public static void RecordChunk() => Chunks.Add(1);

    public static void RecordMemoryWait() => MemoryWaits.Add(1);

    /// <summary>Counts the fits and replicates in a result, and passes it on.</summary>
    public static Response Record(Response result)
    {
        switch (result)
        {
            case FitResponse fit:
                RecordFit(fit);
                break;
            case FitsResponse several:
                foreach (var keyed in several.Fits.Select(each => each.Result).OfType<FitResponse>())
                {
                    RecordFit(keyed);
                }

                break;
            case CompareResponse comparison:
                foreach (var compared in comparison.Fits.Select(each => each.Result).OfType<FitResponse>())
                {
                    RecordFit(compared);
                }

                break;
            case SimulationResponse study:
                RecordReplicates(
                    (long)study.Replicates * study.Estimators.Count,
                    study.Estimators.Sum(estimator => (long)estimator.Failed)
                );
                break;
        }

        return result;
    }

    public static void RecordFailure(string code) => Failures.Add(1, Tag("code", code));

    public static void RecordFinishedJob(string status) => FinishedJobs.Add(1, Tag("status", status));

    public static void RecordQueue(long queued, long running)
    {
        QueuedJobs.Record(queued);
        RunningJobs.Record(running);
    }

    public static void RecordComputing(int change) => ComputingThreads.Add(change);

    private static void RecordFit(FitResponse fit)
    {
        FitSeconds.Record(fit.Elapsed.TotalSeconds, Tag("method", fit.Method));
        if (fit.Bootstrap is { } bootstrap)
        {
            RecordReplicates(bootstrap.Replicates, bootstrap.Failed);
        }
    }

    private static void RecordReplicates(long total, long failed)
    {
        Replicates.Add(total - failed, Tag("outcome", "fitted"));
        Replicates.Add(failed, Tag("outcome", "failed"));
    }

    private static KeyValuePair<string, object?> Tag(string name, string value) => new(name, value);
}

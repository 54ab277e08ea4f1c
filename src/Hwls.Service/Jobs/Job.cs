using System.Data;
using System.Data.Common;
using System.Text.Json;
using System.Text.Json.Nodes;
using Hwls.Service.Computing;
using Hwls.Service.Hosting;
using Hwls.Service.Requests;

namespace Hwls.Service.Jobs;

internal enum JobStatus
{
    Queued,
    Running,
    Succeeded,
    Failed,
    Cancelled,
}

/// <summary>A job's row, without its request and result.</summary>
/// <param name="Turn">Its place in the queue, as the time at which it counts as due.</param>
/// <param name="EstimatedSeconds">Of one core; null if the estimate is unknown, or has proved wrong.</param>
internal sealed record Job(
    string Owner,
    string Fingerprint,
    string Route,
    long Seed,
    long Attempts,
    string AttemptToken,
    DateTimeOffset Turn,
    double? EstimatedSeconds,
    JobResponse State
)
{
    public const string Columns =
        "owner, fingerprint, route, seed, attempts, id, status, completed, total, created_at, started_at, "
        + "finished_at, expires_at, error, attempt_token, turn, estimated_ms";

    public bool IsFinished => State.Status is not (JobStatus.Queued or JobStatus.Running);

    public static Job Read(DbDataReader row)
    {
        string? Text(string column) => row.IsDBNull(column) ? null : row.GetString(column);
        DateTimeOffset? Time(string column) =>
            row.IsDBNull(column) ? null : DateTimeOffset.FromUnixTimeMilliseconds(row.GetInt64(column));

        string route = row.GetString("route");
        var state = new JobResponse(
            Id: row.GetString("id"),
            Kind: ComputeRoute.KindOf(route),
            Status: Enum.Parse<JobStatus>(row.GetString("status"), ignoreCase: true),
            Progress: new(row.GetInt64("completed"), row.GetInt64("total")),
            CreatedAt: Time("created_at") ?? default,
            StartedAt: Time("started_at"),
            FinishedAt: Time("finished_at"),
            ExpiresAt: Time("expires_at"),
            Result: null,
            Error: Text("error") is { } error ? JsonSerializer.Deserialize<Problem>(error, ContractJson.Options) : null
        );
        return new(
            Owner: row.GetString("owner"),
            Fingerprint: row.GetString("fingerprint"),
            Route: route,
            Seed: row.GetInt64("seed"),
            Attempts: row.GetInt64("attempts"),
            AttemptToken: Text("attempt_token") ?? "",
            Turn: Time("turn") ?? default,
            EstimatedSeconds: row.IsDBNull("estimated_ms") ? null : row.GetInt64("estimated_ms") / 1000.0,
            State: state
        );
    }
}

[Description("Queued work.")]
internal sealed record JobResponse(
    [Description("Poll it at /v1/jobs/{id}.")] string Id,
    [Description("The last part of its route, such as fit.")] string Kind,
    [Description("Where it stands. The last three are final.")] JobStatus Status,
    [Description("How far it has got.")] ProgressResponse Progress,
    [Description("When it was accepted.")] DateTimeOffset CreatedAt,
    [Description("When a worker first took it.")] DateTimeOffset? StartedAt,
    [Description("When it ended.")] DateTimeOffset? FinishedAt,
    [Description("When it will be removed.")] DateTimeOffset? ExpiresAt,
    [Description("Once it has succeeded: exactly the body that a 200 would have had.")] JsonObject? Result,
    [Description("Once it has failed: why.")] Problem? Error
);

[Description(
    "Units of work, such as replicates. The total grows as further stages begin, and an interrupted job goes on."
)]
internal sealed record ProgressResponse(
    [Description("The units done.")] long Completed,
    [Description("The units known of so far.")] long Total
);

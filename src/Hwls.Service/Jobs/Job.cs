using System.Data.Common;
using System.Text.Json;
using System.Text.Json.Nodes;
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
internal sealed record Job(
    string Owner,
    string Fingerprint,
    string Route,
    long Seed,
    long Attempts,
    string AttemptToken,
    DateTimeOffset Turn,
    JobResponse State
)
{
    public const string Columns =
        "owner, fingerprint, route, seed, attempts, id, status, completed, total, created_at, started_at, "
        + "finished_at, expires_at, error, attempt_token, turn";

    public bool IsFinished => State.Status is not (JobStatus.Queued or JobStatus.Running);

    public static Job Read(DbDataReader row)
    {
        DateTimeOffset? Time(int column) =>
            row.IsDBNull(column) ? null : DateTimeOffset.FromUnixTimeMilliseconds(row.GetInt64(column));
        return new(
            row.GetString(0),
            row.GetString(1),
            row.GetString(2),
            row.GetInt64(3),
            row.GetInt64(4),
            row.IsDBNull(14) ? "" : row.GetString(14),
            Time(15) ?? default,
            new(
                row.GetString(5),
                row.GetString(2).Split('/')[^1],
                Enum.Parse<JobStatus>(row.GetString(6), ignoreCase: true),
                new(row.GetInt64(7), row.GetInt64(8)),
                Time(9) ?? default,
                Time(10),
                Time(11),
                Time(12),
                null,
                row.IsDBNull(13) ? null : JsonSerializer.Deserialize<Problem>(row.GetString(13), ContractJson.Options)
            )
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
    "Units of work, such as replicates. The total grows as further stages begin, and a rerun starts again from 0."
)]
internal sealed record ProgressResponse(
    [Description("The units done.")] long Completed,
    [Description("The units known of so far.")] long Total
);

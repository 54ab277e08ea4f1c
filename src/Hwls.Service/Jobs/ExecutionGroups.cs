using Quartz;

namespace Hwls.Service.Jobs;

/// <summary>
/// Jobs of each length have places of their own on a worker, so that a short one does not wait behind long ones. The
/// names are stored with Quartz's triggers.
/// </summary>
internal static class ExecutionGroups
{
    public const string Help = "help";

    /// <summary>Short, medium and long.</summary>
    public const int Lengths = 3;

    private const string Short = "short";
    private const string Medium = "medium";

    /// <summary>Null for a long job, and for one whose length is unknown.</summary>
    public static string? Of(Job job) =>
        job.EstimatedSeconds switch
        {
            <= 3 => Short,
            <= 100 => Medium,
            _ => null,
        };

    public static ExecutionLimits Limits(JobSettings settings, bool isIdle) =>
        ExecutionLimitsBuilder
            .Create()
            .ForGroup(Short, settings.Concurrency)
            .ForGroup(Medium, settings.Concurrency)
            .ForDefaultGroup(settings.Concurrency)
            .ForGroup(Help, isIdle ? 1 : 0)
            .Build();
}

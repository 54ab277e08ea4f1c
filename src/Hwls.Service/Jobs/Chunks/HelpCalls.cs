using Quartz;

namespace Hwls.Service.Jobs.Chunks;

/// <summary>A stage that wants help.</summary>
internal sealed record HelpCall(string JobId, string Build, string Stage, int Length);

/// <summary>
/// Calls idle workers to a job, by a trigger that fires again and again. Only an idle worker takes a firing, and it
/// stays as long as there are chunks to claim.
/// </summary>
internal sealed class HelpCalls(IScheduler scheduler, StoreHealth health)
{
    private const string Group = "help";
    private static readonly TimeSpan Interval = TimeSpan.FromMilliseconds(500);

    /// <summary>Replaces any earlier call of the job.</summary>
    public Task<bool> CallAsync(Job job, Stage stage)
    {
        var detail = JobBuilder
            .Create<Firing>()
            .WithIdentity(job.State.Id, Group)
            .UsingJobData(nameof(HelpCall.Build), ChunkStore.Build)
            .UsingJobData(nameof(HelpCall.Stage), stage.Name)
            .UsingJobData(nameof(HelpCall.Length), $"{stage.Length}")
            .Build();
        var trigger = TriggerBuilder
            .Create()
            .WithIdentity(job.State.Id, Group)
            .WithExecutionGroup(ExecutionGroups.Help)
            .WithSimpleSchedule(schedule => schedule.WithInterval(Interval).RepeatForever())
            .Build();
        return GuardAsync(async () =>
        {
            await scheduler.DeleteJob(detail.Key);
            await scheduler.ScheduleJob(detail, trigger);
        });
    }

    public Task<bool> DismissAsync(Job job) => DismissAsync(job.State.Id);

    public Task<bool> DismissAsync(string id) => GuardAsync(async () => await scheduler.DeleteJob(new(id, Group)));

    /// <summary>The ids of the jobs that call.</summary>
    public async Task<string[]> ListAsync()
    {
        string[] ids = [];
        await GuardAsync(async () =>
            ids = [.. (await scheduler.GetJobKeys(GroupMatcher<JobKey>.GroupEquals(Group))).Select(key => key.Name)]
        );
        return ids;
    }

    // False if the scheduler would not, as when it is stopping. The job goes on without help.
    private async Task<bool> GuardAsync(Func<Task> call)
    {
        try
        {
            await call();
            return true;
        }
        catch (SchedulerException exception)
            when (exception is JobPersistenceException and not ObjectAlreadyExistsException)
        {
            throw health.Report(exception);
        }
        catch (SchedulerException)
        {
            return false;
        }
    }

    /// <summary>Quartz stores this type's full name with every call, so it is part of the stored format.</summary>
    internal sealed class Firing(JobHelper helper) : IJob
    {
        public async ValueTask Execute(IJobExecutionContext context, CancellationToken cancellationToken)
        {
            var data = context.JobDetail.JobDataMap;
            var call = new HelpCall(
                context.JobDetail.Key.Name,
                data.GetString(nameof(HelpCall.Build)) ?? "",
                data.GetString(nameof(HelpCall.Stage)) ?? "",
                data.GetInt(nameof(HelpCall.Length))
            );
            await helper.HelpAsync(call, cancellationToken);
        }
    }
}

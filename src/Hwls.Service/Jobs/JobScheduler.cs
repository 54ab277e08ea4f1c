using Hwls.Service.Hosting;
using Microsoft.Data.Sqlite;
using Npgsql;
using Quartz;
using Quartz.Impl;

namespace Hwls.Service.Jobs;

/// <summary>Quartz, which knows a job by its id alone and sees that some worker runs it at least once.</summary>
internal sealed class JobScheduler(StandaloneSchedulerFactory factory, IScheduler scheduler)
{
    public static async Task<JobScheduler> CreateAsync(Settings settings, JobDatabase database, JobRunner runner, ILoggerFactory logs)
    {
        var factory = QuartzSchedulerBuilder.Create(quartz =>
        {
            quartz.Services.AddSingleton(logs).AddSingleton(runner);
            Configure(quartz, settings, database);
        }).Build();
        try
        {
            return new(factory, await factory.GetScheduler());
        }
        catch (SchedulerException exception)
        {
            await factory.DisposeAsync();
            throw new StoreUnavailableException(exception);
        }
    }

    public Task StartAsync(CancellationToken cancellation) => GuardAsync(() => scheduler.Start(cancellation));

    /// <summary>Interrupts the running jobs and hands them back.</summary>
    public async Task StopAsync(CancellationToken cancellation)
    {
        await scheduler.Shutdown(waitForJobsToComplete: true, cancellation);
        await factory.DisposeAsync();
    }

    public Task ScheduleAsync(JobResponse job) => GuardAsync(async () =>
    {
        var detail = JobBuilder.Create<Firing>().WithIdentity(job.Id).RequestRecovery().Build();

        // Without IgnoreMisfires an old backlog runs out of order.
        var trigger = TriggerBuilder.Create().WithIdentity(job.Id).StartAt(job.CreatedAt)
            .WithSimpleSchedule(schedule => schedule.WithMisfireInstruction(SimpleTriggerMisfireInstruction.IgnoreMisfires)).Build();
        try
        {
            await scheduler.ScheduleJob(detail, trigger);
        }
        catch (ObjectAlreadyExistsException)
        {
            // A sweep, or a repeat of the request, came first.
        }
    });

    public Task RemoveAsync(string id) => GuardAsync(async () => await scheduler.DeleteJob(new JobKey(id)));

    public async Task<HashSet<string>> ListAsync()
    {
        HashSet<string> ids = [];
        await GuardAsync(async () => ids = [.. (await scheduler.GetJobKeys(GroupMatcher<JobKey>.AnyGroup())).Select(key => key.Name)]);
        return ids;
    }

    private static async Task GuardAsync(Func<ValueTask> call)
    {
        try
        {
            await call();
        }
        catch (SchedulerException exception)
        {
            throw new StoreUnavailableException(exception);
        }
    }

    private static void Configure(IQuartzBuilder quartz, Settings settings, JobDatabase database)
    {
        quartz.ConfigureScheduler(options =>
        {
            options.InstanceName = "hwls";
            options.InstanceId = database.IsPostgres ? JobStore.NewId() : options.InstanceId;
            options.IdleWaitTime = TimeSpan.FromSeconds(1);
            options.ShutdownJobInterruption = ShutdownJobInterruption.Always;
        });
        _ = settings.Role == Role.Api ? quartz.UseThreadPool<ZeroSizeThreadPool>() : quartz.UseDefaultThreadPool(settings.Jobs.Concurrency);
        quartz.UsePersistentStore(store =>
        {
            if (database.IsPostgres)
            {
                store.UsePostgres(NpgsqlFactory.Instance, database.ConnectionString);
                store.UseClustering(cluster => (cluster.CheckinInterval, cluster.CheckinMisfireThreshold) = (TimeSpan.FromSeconds(2), TimeSpan.FromSeconds(10)));
            }
            else
            {
                store.UseSqlite(SqliteFactory.Instance, database.ConnectionString);
            }

            store.ProvisionSchema();

            // Without the recovery flag, SIGTERM would complete a running job's firing and so lose it.
            store.ConfigureStore(options => (options.StoreJobDataAsStrings, options.RecoverFiringsCancelledByShutdown, options.DbRetryInterval) = (true, true, TimeSpan.FromSeconds(2)));
        });
    }

    /// <summary>Quartz stores this type's full name with every job, so it is part of the stored format.</summary>
    internal sealed class Firing(JobRunner runner) : IJob
    {
        public async ValueTask Execute(IJobExecutionContext context, CancellationToken cancellationToken) => await runner.RunAsync(context.JobDetail.Key.Name, cancellationToken);
    }
}

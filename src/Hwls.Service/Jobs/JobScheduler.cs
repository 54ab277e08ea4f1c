using Hwls.Service.Hosting;
using Microsoft.Data.Sqlite;
using Quartz;
using Quartz.Impl;

namespace Hwls.Service.Jobs;

/// <summary>Quartz, which knows a job by its id alone and sees that some worker runs it at least once.</summary>
internal sealed class JobScheduler(StandaloneSchedulerFactory factory, IScheduler scheduler, StoreHealth health)
{
    public static async Task<JobScheduler> CreateAsync(
        Settings settings,
        JobDatabase database,
        StoreHealth health,
        JobRunner runner,
        ILoggerFactory logs
    )
    {
        var factory = QuartzSchedulerBuilder
            .Create(quartz =>
            {
                // Quartz uses the factory only if it also finds a provider.
                var quartzLogs = new QuartzLogs(logs, health);
                quartz
                    .Services.AddSingleton<ILoggerFactory>(quartzLogs)
                    .AddSingleton<ILoggerProvider>(quartzLogs)
                    .AddSingleton(runner);
                Configure(quartz, settings, database);
            })
            .Build();
        try
        {
            return new(factory, await factory.GetScheduler(), health);
        }
        catch (SchedulerException exception)
        {
            await factory.DisposeAsync();
            throw health.Report(exception);
        }
    }

    public Task StartAsync(CancellationToken cancellation) => GuardAsync(() => scheduler.Start(cancellation));

    /// <summary>Interrupts the running jobs and hands them back.</summary>
    public async Task StopAsync(CancellationToken cancellation)
    {
        await scheduler.Shutdown(waitForJobsToComplete: true, cancellation);
        await factory.DisposeAsync();
    }

    public Task ScheduleAsync(Job job) =>
        GuardAsync(async () =>
        {
            var detail = JobBuilder.Create<Firing>().WithIdentity(job.State.Id).RequestRecovery().Build();

            // Without IgnoreMisfires an old backlog runs out of order.
            var trigger = TriggerBuilder
                .Create()
                .WithIdentity(job.State.Id)
                .StartAt(job.Turn)
                .WithSimpleSchedule(schedule =>
                    schedule.WithMisfireInstruction(SimpleTriggerMisfireInstruction.IgnoreMisfires)
                )
                .Build();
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
        await GuardAsync(async () =>
            ids = [.. (await scheduler.GetJobKeys(GroupMatcher<JobKey>.AnyGroup())).Select(key => key.Name)]
        );
        return ids;
    }

    private async Task GuardAsync(Func<ValueTask> call)
    {
        try
        {
            await call();
        }
        catch (SchedulerException exception)
        {
            throw health.Report(exception);
        }
    }

    private static void Configure(IQuartzBuilder quartz, Settings settings, JobDatabase database)
    {
        quartz.ConfigureScheduler(options =>
        {
            options.InstanceName = "hwls";
            if (database.IsPostgres)
            {
                options.InstanceId = JobStore.NewId();
            }

            options.IdleWaitTime = TimeSpan.FromSeconds(1);
            options.ShutdownJobInterruption = ShutdownJobInterruption.Always;
        });
        if (settings.Role == Role.Api)
        {
            quartz.UseThreadPool<ZeroSizeThreadPool>();
        }
        else
        {
            quartz.UseDefaultThreadPool(settings.Jobs.Concurrency);
        }

        quartz.UsePersistentStore(store =>
        {
            if (database.IsPostgres)
            {
                store.UsePostgres(source => source.DataSourceFactory = _ => database.Source);
                store.UseClustering(cluster =>
                {
                    cluster.CheckinInterval = TimeSpan.FromSeconds(2);
                    cluster.CheckinMisfireThreshold = TimeSpan.FromSeconds(10);
                });
            }
            else
            {
                store.UseSqlite(SqliteFactory.Instance, database.ConnectionString);
            }

            store.ProvisionSchema();

            // Without the recovery flag, SIGTERM would complete a running job's firing and so lose it.
            store.ConfigureStore(options =>
            {
                options.RecoverFiringsCancelledByShutdown = true;
                options.StoreJobDataAsStrings = true;
                options.DbRetryInterval = TimeSpan.FromSeconds(2);
            });
        });
    }

    /// <summary>Quartz stores this type's full name with every job, so it is part of the stored format.</summary>
    internal sealed class Firing(JobRunner runner) : IJob
    {
        public async ValueTask Execute(IJobExecutionContext context, CancellationToken cancellationToken) =>
            await runner.RunAsync(context.JobDetail.Key.Name, cancellationToken);
    }
}

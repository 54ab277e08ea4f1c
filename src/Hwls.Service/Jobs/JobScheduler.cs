using Hwls.Service.Hosting;
using Hwls.Service.Jobs.Chunks;
using Microsoft.Data.Sqlite;
using Quartz;
using Quartz.Impl;

namespace Hwls.Service.Jobs;

/// <summary>Quartz, which knows a job by its id alone and sees that some worker runs it at least once.</summary>
internal sealed class JobScheduler(StandaloneSchedulerFactory factory, IScheduler scheduler, StoreHealth health)
{
    public HelpCalls HelpCalls { get; } = new(scheduler, health);

    /// <param name="services">Has what the firings need.</param>
    public static async Task<JobScheduler> CreateAsync(
        Settings settings,
        JobDatabase database,
        StoreHealth health,
        IServiceProvider services
    )
    {
        var factory = QuartzSchedulerBuilder
            .Create(quartz =>
            {
                // Quartz uses the factory only if it also finds a provider.
                var quartzLogs = new QuartzLogs(services.GetRequiredService<ILoggerFactory>(), health);
                quartz
                    .Services.AddSingleton<ILoggerFactory>(quartzLogs)
                    .AddSingleton<ILoggerProvider>(quartzLogs)
                    .AddSingleton(services.GetRequiredService<JobRunner>())
                    .AddSingleton(services.GetRequiredService<JobHelper>())
                    .AddSingleton(services.GetRequiredService<WorkerSlots>());
                Configure(quartz, settings, database);
            })
            .Build();
        try
        {
            var scheduler = await factory.GetScheduler();
            await scheduler.SetExecutionLimits(ExecutionGroups.Limits(settings.Jobs, isIdle: true));
            return new(factory, scheduler, health);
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
                .WithExecutionGroup(ExecutionGroups.Of(job))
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
            ids = [
                .. (await scheduler.GetJobKeys(GroupMatcher<JobKey>.GroupEquals(JobKey.DefaultGroup))).Select(key =>
                    key.Name
                ),
            ]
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
            // The last thread is for helping.
            quartz.UseDefaultThreadPool(WorkerSlots.Count(settings) + 1);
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
    internal sealed class Firing(JobRunner runner, WorkerSlots slots) : IJob
    {
        public async ValueTask Execute(IJobExecutionContext context, CancellationToken cancellationToken)
        {
            await slots.CountJobAsync(1, context.Scheduler);
            try
            {
                await runner.RunAsync(context.JobDetail.Key.Name, context.Scheduler, cancellationToken);
            }
            finally
            {
                await slots.CountJobAsync(-1, context.Scheduler);
            }
        }
    }
}

using Hwls.Service.Jobs.Chunks;

namespace Hwls.Service.Jobs;

internal static class JobRoutes
{
    public static void AddJobs(this IServiceCollection services)
    {
        services
            .AddSingleton<JobDatabase>()
            .AddSingleton<JobStore>()
            .AddSingleton<WorkerSlots>()
            .AddSingleton<JobRunner>()
            .AddSingleton<JobEngine>()
            .AddSingleton<JobEndpoints>();
        services
            .AddSingleton<PartStore>()
            .AddSingleton<StoreSpace>()
            .AddSingleton<StoreHealth>()
            .AddSingleton<JobIntake>()
            .AddSingleton<JobEraser>()
            .AddSingleton<JobResponses>();
        services.AddSingleton<ChunkStore>().AddSingleton<JobHelper>();
        services.AddHostedService(provider => provider.GetRequiredService<JobEngine>());
        services.AddHealthChecks().AddCheck<StoreHealth>("jobs");
    }

    public static void MapJobs(this WebApplication app)
    {
        const string IdHelp = "The id that the 202 gave.";
        app.MapGet("/v1/jobs/{id}", (HttpContext context, [Description(IdHelp)] string id, JobEndpoints jobs) =>
                jobs.PollAsync(context, id)
            )
            .WithName("getJob")
            .WithSummary("Poll a job, and get its result once it has succeeded")
            .WithTags("Jobs")
            .Produces<JobResponse>();
        app.MapMethods("/v1/jobs/{id}", [HttpMethods.Head], (HttpContext context, string id, JobEndpoints jobs) =>
                jobs.PollAsync(context, id)
            )
            .ExcludeFromDescription();
        app.MapDelete("/v1/jobs/{id}", (HttpContext context, [Description(IdHelp)] string id, JobEndpoints jobs) =>
                jobs.DeleteAsync(context, id)
            )
            .WithName("deleteJob")
            .WithSummary("Cancel an unfinished job, or remove a finished one")
            .WithTags("Jobs");
    }
}

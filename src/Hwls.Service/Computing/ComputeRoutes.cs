using Hwls.Service.Fits;
using Hwls.Service.Simulations;
using Hwls.Service.Theory;
using Hwls.Service.Variances;

namespace Hwls.Service.Computing;

internal static class ComputeRoutes
{
    public static IReadOnlyList<ComputeRoute> All { get; } =
        [FitComputation.Route, CompareComputation.Route, VariancesComputation.Route, SimulationComputation.Route, EfficiencyComputation.Route, SkewBiasComputation.Route];

    public static void AddComputing(this IServiceCollection services) => services.AddSingleton<MemoryBudget>().AddSingleton<InlineSlots>().AddSingleton<Dispatcher>();

    public static void MapComputations(this WebApplication app)
    {
        var dispatcher = app.Services.GetRequiredService<Dispatcher>();
        foreach (var route in All)
        {
            // A cancellation token in the signature makes this a route handler, which the OpenAPI document lists.
            app.MapPost(route.Path, (HttpContext context, CancellationToken _) => dispatcher.HandleAsync(route, context))
                .WithName(route.Name).WithSummary(route.Summary).WithTags(route.QueryOptions.Count > 0 ? "Analyses" : "Theory").WithMetadata(route)
                .Accepts(route.Request, "*/*").Produces(StatusCodes.Status200OK, route.Response);
        }
    }
}

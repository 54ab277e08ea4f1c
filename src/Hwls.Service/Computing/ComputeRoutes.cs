using Hwls.Service.Requests;

namespace Hwls.Service.Computing;

internal static class ComputeRoutes
{
    private static readonly QueryOption Precision = new("precision", "precision")
    {
        FieldName = "interval",
        WhenBare = "corrected",
    };

    private static readonly QueryOption[] AnalysisOptions =
    [
        .. QueryOption.OfData,
        new("covariance"),
        Precision,
        new("means", "means") { FieldName = "of", IsList = true },
        new("within", "means") { FieldName = "by", IsList = true },
        new("compare", "means"),
        new("adjust", "means"),
        new("potency", "potency") { FieldName = "of" },
        new("reference", "potency"),
        new("include") { IsList = true },
        new("replicates", "bootstrap", IsNumber: true),
        new("seed", "bootstrap", IsNumber: true),
    ];

    public static IReadOnlyList<ComputeRoute> All { get; } =
    [
        new(
            "/v1/fit",
            "fit",
            "Fit one model, with optional tests, predictions, calibrations and bootstrap",
            Operation.Fit
        )
        {
            QueryOptions = [.. AnalysisOptions, new("method", "estimator")],
            Formats = Enum.GetValues<Format>(),
        },
        new("/v1/fits", "fits", "Fit one model apart for each analyte, plate or the like", Operation.Fits)
        {
            QueryOptions = [.. AnalysisOptions, new("method", "estimator"), new("by") { IsList = true }],
            Formats = Enum.GetValues<Format>(),
        },
        new("/v1/tables", "tables", "Show what is in a file, and how it would be read", Operation.Tables)
        {
            QueryOptions = QueryOption.OfSource,
            Formats = [Format.Json, Format.Text, Format.Html],
        },
        new("/v1/compare", "compare", "Fit the same data by every method, side by side", Operation.Compare)
        {
            QueryOptions = AnalysisOptions,
        },
        new(
            "/v1/variances",
            "variances",
            "Estimate every group's variance in several ways, side by side",
            Operation.Variances
        )
        {
            QueryOptions = [.. QueryOption.OfData, new("seed", IsNumber: true)],
        },
        new(
            "/v1/simulations",
            "simulate",
            "Study the estimators' accuracy and coverage on a design of your own",
            Operation.Simulate
        )
        {
            QueryOptions =
            [
                .. QueryOption.OfData,
                new("covariance"),
                Precision,
                new("replicates", IsNumber: true),
                new("seed", IsNumber: true),
            ],
        },
        new(
            "/v1/theory/efficiency",
            "efficiency",
            "The methods' large-sample variances, from Hooper and from Chen and Shao",
            Operation.Efficiency
        ),
        new(
            "/v1/theory/skew-bias",
            "skewBias",
            "The bias that skewed errors give empirical Bayes, from Jiang",
            Operation.SkewBias
        ),
    ];

    public static ComputeRoute At(string path) => All.Single(route => route.Path == path);

    public static void AddComputing(this IServiceCollection services) =>
        services.AddSingleton<MemoryBudget>().AddSingleton<InlineSlots>().AddSingleton<Dispatcher>();

    public static void MapComputations(this WebApplication app)
    {
        var dispatcher = app.Services.GetRequiredService<Dispatcher>();
        foreach (var route in All)
        {
            // A cancellation token in the signature makes this a route handler, which the OpenAPI document lists.
            app.MapPost(route.Path, (HttpContext context, CancellationToken _) =>
                    dispatcher.HandleAsync(route, context)
                )
                .WithName(route.Name)
                .WithSummary(route.Summary)
                .WithTags(route.QueryOptions.Count > 0 ? "Analyses" : "Theory")
                .WithMetadata(route)
                .Accepts(route.Operation.RequestType, "*/*")
                .Produces(StatusCodes.Status200OK, route.Operation.ResponseType);
        }
    }
}

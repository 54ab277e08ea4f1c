using Hwls.Service.Hosting;
using Microsoft.AspNetCore.StaticFiles;

namespace Hwls.Service.App;

/// <summary>Serves the page for people with a spreadsheet, and its examples, from embedded files.</summary>
internal static partial class AppRoutes
{
    private const string Policy =
        "default-src 'none'; script-src 'self'; style-src 'self'; connect-src 'self'; img-src data:; "
        + "base-uri 'none'; form-action 'none'; frame-ancestors 'none'";

    private static readonly FileExtensionContentTypeProvider Types = new();

    public static void MapApp(this WebApplication app, Settings settings)
    {
        // The page's links are relative, so that they hold under any prefix.
        app.MapGet("/app/{**name}", (HttpContext context, string? name) =>
                name is null && context.Request.Path.Value is [.., '/']
                    ? Results.Redirect($"{context.Request.PathBase}/app")
                    : Serve(context.Response, name ?? "index.html")
            )
            .AlsoHead()
            .ExcludeFromDescription();
        app.Lifetime.ApplicationStarted.Register(() =>
        {
            if (app.Urls.FirstOrDefault() is { } address)
            {
                LogAddresses(app.Logger, address + settings.PathBase);
            }
        });
    }

    private static IResult Serve(HttpResponse response, string name)
    {
        string resource = name.StartsWith("examples/", StringComparison.Ordinal) ? name : $"app/{name}";
        if (!Embedded.Names.Contains(resource) || !Types.TryGetContentType(name, out string? type))
        {
            return Results.NotFound();
        }

        response.Headers.ContentSecurityPolicy = Policy;
        response.Headers.CacheControl = "no-cache";
        return Results.Stream(
            Embedded.Open(resource),
            type.StartsWith("text/", StringComparison.Ordinal) ? $"{type}; charset=utf-8" : type
        );
    }

    [LoggerMessage(LogLevel.Information, "With a spreadsheet, open {Address}/app; the API is at /swagger beside it")]
    private static partial void LogAddresses(ILogger logger, string address);
}

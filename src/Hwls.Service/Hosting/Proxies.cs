using Microsoft.Net.Http.Headers;

namespace Hwls.Service.Hosting;

/// <summary>Being reached under a path prefix, and from pages of other origins.</summary>
internal static class Proxies
{
    /// <summary>
    /// A proxy may pass the prefix on or strip it, and probes reach a node without it. Links always carry it.
    /// </summary>
    public static void UsePathPrefix(this WebApplication app, Settings settings)
    {
        if (settings.PathBase.Length > 0)
        {
            var prefix = new PathString(settings.PathBase);
            app.Use(
                (context, next) =>
                {
                    if (context.Request.Path.StartsWithSegments(prefix, out var rest))
                    {
                        context.Request.Path = rest;
                    }

                    context.Request.PathBase = prefix;
                    return next(context);
                }
            );
        }

        app.UseRouting();
    }

    /// <summary>It comes before the keys are checked, since a browser's preflight carries none.</summary>
    public static void UseAllowedOrigins(this WebApplication app, Settings settings)
    {
        if (settings.AllowedOrigins.Count > 0)
        {
            app.UseCors(policy =>
                policy
                    .WithOrigins([.. settings.AllowedOrigins.Select(origin => origin.TrimEnd('/'))])
                    .WithMethods(HttpMethods.Get, HttpMethods.Head, HttpMethods.Post, HttpMethods.Delete)
                    .AllowAnyHeader()
                    .WithExposedHeaders(
                        HeaderNames.Location,
                        HeaderNames.RetryAfter,
                        HeaderNames.ContentDisposition,
                        "Preference-Applied"
                    )
            );
        }
    }
}

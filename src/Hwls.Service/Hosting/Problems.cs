using System.Diagnostics;
using System.Net.Mime;
using Hwls.Service.Requests;
using Microsoft.AspNetCore.WebUtilities;

namespace Hwls.Service.Hosting;

/// <summary>Makes every failure a problem body.</summary>
internal static class Problems
{
    private const int ClientClosedRequest = 499;

    public static void UseProblems(this WebApplication app) =>
        app.Use(
            async (context, next) =>
            {
                context.Response.Headers.XContentTypeOptions = "nosniff";
                Problem? problem = null;
                try
                {
                    await next(context);
                    problem = context.Response.HasStarted ? null : ForBareStatus(context);
                }
                catch (Exception exception)
                    when (context.RequestAborted.IsCancellationRequested
                        || exception is Microsoft.AspNetCore.Connections.ConnectionResetException
                    )
                {
                    if (!context.Response.HasStarted)
                    {
                        context.Response.StatusCode = ClientClosedRequest;
                    }
                }
                catch (Exception exception) when (!context.Response.HasStarted)
                {
                    problem = Describe(exception, app.Logger);
                }
                catch (Exception exception)
                {
                    // Part of a result has gone out. Only a broken connection tells the caller that it is not the
                    // whole.
                    Telemetry.RecordFailure(Describe(exception, app.Logger).Code);
                    context.Abort();
                }

                if (problem is not null)
                {
                    await WriteAsync(context.Response, problem);
                }
            }
        );

    public static Problem Create(int status, string code, string detail) =>
        new()
        {
            Status = status,
            Title = ReasonPhrases.GetReasonPhrase(status),
            Code = code,
            Detail = detail,
        };

    public static Problem Traced(this Problem problem) =>
        problem with
        {
            TraceId = Activity.Current?.TraceId.ToString(),
        };

    public static Problem Describe(Exception exception, ILogger logger)
    {
        switch (exception)
        {
            case RefusalException refusal:
                return Problem.Of(refusal);
            case ProblemException refusal:
                return refusal.Problem;
            case OutOfMemoryException:
                return Create(
                    429,
                    "busy",
                    "Other requests are using the service's memory. "
                        + "Send this one again after the seconds in Retry-After."
                );
            case BadHttpRequestException bad:
                return Create(
                    bad.StatusCode,
                    "unreadable-body",
                    $"The body did not arrive whole. Send it again. {bad.Message}"
                );
            default:
                logger.LogFault(exception);
                return Create(
                    500,
                    "internal-error",
                    "The service met a fault of its own. Give its operator the traceId."
                );
        }
    }

    private static Problem? ForBareStatus(HttpContext context) =>
        context.Response.StatusCode switch
        {
            404 when context.RequestServices.GetRequiredService<Settings>().Role == Role.Worker => Create(
                404,
                "unknown-route",
                "This node is a worker, and serves only /health and /metrics. Send requests to an API node."
            ),
            404 => Create(404, "unknown-route", "There is no such route. The routes are listed at /swagger."),
            405 => Create(405, "wrong-method", $"This route takes {context.Response.Headers.Allow}. See /swagger."),
            429 => Create(
                429,
                "rate-limited",
                "This key has sent too many requests. Go on after the seconds in Retry-After."
            ),
            _ => null,
        };

    private static Task WriteAsync(HttpResponse response, Problem problem)
    {
        Telemetry.RecordFailure(problem.Code);
        response.StatusCode = problem.Status;
        response.ContentLength = null;
        if (problem.Status is 429 or 503)
        {
            response.Headers.RetryAfter = problem.Code == "rate-limited" ? "1" : "5";
        }

        return response.WriteAsJsonAsync(
            problem.Traced(),
            ContractJson.Options,
            MediaTypeNames.Application.ProblemJson
        );
    }
}

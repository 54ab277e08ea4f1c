using System.Security.Cryptography;
using System.Text;
using System.Threading.RateLimiting;

namespace Hwls.Service.Hosting;

/// <summary>API keys, and a rate limit for each.</summary>
internal static class AccessControl
{
    public const string KeyHeader = "X-Api-Key";
    private const string BearerPrefix = "Bearer ";

    private sealed record Caller(string Id);

    /// <summary>The digest of the caller's key, or empty in an open service. Jobs are filed under it.</summary>
    public static string CallerId(this HttpContext context) => context.Features.Get<Caller>()?.Id ?? "";

    public static void AddAccessControl(this IServiceCollection services, Settings settings) =>
        services.AddRateLimiter(limiter =>
        {
            limiter.RejectionStatusCode = StatusCodes.Status429TooManyRequests;
            limiter.GlobalLimiter = PartitionedRateLimiter.Create<HttpContext, string>(context =>
                context.CallerId() is { Length: > 0 } caller
                    ? RateLimitPartition.GetTokenBucketLimiter(caller, _ => new()
                        {
                            TokenLimit = settings.RateLimit.Burst,
                            TokensPerPeriod = settings.RateLimit.RequestsPerSecond,
                            ReplenishmentPeriod = TimeSpan.FromSeconds(1),
                        })
                    : RateLimitPartition.GetNoLimiter("")
            );
        });

    public static void UseAccessControl(this WebApplication app, Settings settings)
    {
        if (settings.ApiKeys.Count == 0)
        {
            return;
        }

        var digests = settings.ApiKeys.ConvertAll(Digest);
        app.Use(
            (context, next) =>
            {
                if (context.Request.Path.StartsWithSegments("/v1"))
                {
                    context.Features.Set(Identify(context, digests));
                }

                return next(context);
            }
        );
        app.UseRateLimiter();
    }

    // Digests are equally long and every one is compared, so the time taken says nothing of any key.
    private static Caller Identify(HttpContext context, List<byte[]> digests)
    {
        string key = context.Request.Headers[KeyHeader].ToString();
        string authorization = context.Request.Headers.Authorization.ToString();
        byte[] offered = Digest(
            key.Length == 0 && authorization.StartsWith(BearerPrefix, StringComparison.OrdinalIgnoreCase)
                ? authorization[BearerPrefix.Length..].Trim()
                : key
        );
        if (
            digests.Aggregate(false, (found, digest) =>
                found | CryptographicOperations.FixedTimeEquals(digest, offered)
            )
        )
        {
            return new(Convert.ToHexStringLower(offered));
        }

        context.Response.Headers.WWWAuthenticate = "Bearer";
        throw new ProblemException(
            401,
            "unauthorized",
            $"Send a valid key in the {KeyHeader} header, or as a bearer token. The service's operator gives them out."
        );
    }

    private static byte[] Digest(string key) => SHA256.HashData(Encoding.UTF8.GetBytes(key));
}

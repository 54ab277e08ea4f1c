using System.Diagnostics;
using System.Net.Sockets;

namespace Hwls.Service.Tests;

/// <summary>Path prefixes behind a real nginx, other origins, and the Accept header.</summary>
[Trait("Speed", "Slow")]
public sealed class ProxyTests(InProcess service) : IClassFixture<InProcess>
{
    private static readonly string? Nginx = Shell.Find("nginx", "/usr/sbin");

    // With a slash after the address, nginx strips the prefix.
    [NginxTheory]
    [InlineData("")]
    [InlineData("/")]
    public async Task Every_link_works_under_a_prefix(string upstreamPath)
    {
        using var site = new Site(postgres: false);
        var node = await site.StartAsync("Hwls:PathBase=/tools/hwls", "Hwls:ApiKeys=key");
        int port = FreePort();
        using var nginx = StartNginx(
            site.Folder,
            port,
            $"http://127.0.0.1:{node.Client.BaseAddress?.Port}{upstreamPath}"
        );
        using var client = new HttpClient(new SocketsHttpHandler { UseProxy = false })
        {
            BaseAddress = new($"http://127.0.0.1:{port}"),
        };
        try
        {
            await Calls.UntilAsync(
                () =>
                    client
                        .ReadAsync("/tools/hwls/health/live")
                        .ContinueWith(call => call.IsCompletedSuccessfully, TaskScheduler.Default),
                up => up,
                seconds: 30
            );

            var page = await client.ReadAsync("/tools/hwls/");
            Assert.Equal(
                (200, "/tools/hwls/swagger/index.html"),
                (page.Status, page.Message.RequestMessage?.RequestUri?.AbsolutePath)
            );
            Assert.Contains(
                "../openapi/v1.json",
                (await client.ReadAsync("/tools/hwls/swagger/index.js")).Body,
                StringComparison.Ordinal
            );
            Assert.Equal(
                "/tools/hwls",
                (await client.ReadAsync("/tools/hwls/openapi/v1.json")).Json.Text("servers.0.url")
            );
            (await client.PostAsync("/tools/hwls/v1/fit", Work.Short, [])).ExpectProblem(401, "unauthorized");
            var accepted = await client.PostAsync("/tools/hwls/v1/fit", Work.Short, Calls.Async, "X-Api-Key: key");
            await Calls.UntilAsync(
                () => client.ReadAsync($"{accepted.Message.Headers.Location}", "X-Api-Key: key"),
                reply => reply.Expect(200).Text("status") == "succeeded"
            );
            Assert.Equal("Healthy", (await node.Client.ReadAsync("/health/ready")).Body);
        }
        finally
        {
            nginx.Kill();
        }
    }

    [Fact]
    public async Task Only_allowed_origins_may_call_and_they_can_read_refusals_and_locations()
    {
        const string Ours = "Origin: https://lims.example.org";
        using var site = new Site(postgres: false);
        var client = (
            await site.StartAsync(
                "Hwls:AllowedOrigins=https://lims.example.org, http://localhost:3000",
                "Hwls:ApiKeys=key"
            )
        ).Client;
        static string Header(Reply reply, string name) =>
            reply.Message.Headers.TryGetValues($"Access-Control-{name}", out var values)
                ? string.Join(',', values)
                : "";

        var preflight = await client.CallAsync(
            HttpMethod.Options,
            "/v1/fit",
            null,
            Ours,
            "Access-Control-Request-Method: POST",
            "Access-Control-Request-Headers: x-api-key"
        );
        Assert.Equal(
            (204, "https://lims.example.org", "x-api-key"),
            (preflight.Status, Header(preflight, "Allow-Origin"), Header(preflight, "Allow-Headers"))
        );
        var refused = await client.PostAsync("/v1/fit", Work.Short, Ours);
        Assert.Equal((401, "https://lims.example.org"), (refused.Status, Header(refused, "Allow-Origin")));
        Assert.Contains(
            "Location",
            Header(await client.PostAsync("/v1/fit", Work.Short, Ours, "X-Api-Key: key"), "Expose-Headers"),
            StringComparison.Ordinal
        );
        Assert.Empty(
            Header(
                await client.PostAsync("/v1/fit", Work.Short, "Origin: https://other.example.org", "X-Api-Key: key"),
                "Allow-Origin"
            )
        );
        Assert.Empty(Header(await service.Client.PostAsync("/v1/fit", Work.Short, Ours), "Allow-Origin"));
    }

    [Theory]
    [InlineData("text/*", "text/plain")]
    [InlineData("application/json;q=0, */*", "text/plain")]
    [InlineData("text/*, text/plain;q=0", "text/html")]
    [InlineData("*/*", "application/json")]
    [InlineData("application/*, text/*;q=0.9", "application/json")]
    [InlineData("*/*, text/html", "text/html")]
    [InlineData("text/html, application/json", "text/html")]
    [InlineData("application/json, text/plain, */*", "application/json")]
    [InlineData("image/png", "application/json")]
    public async Task The_most_exact_range_decides_a_formats_quality(string accept, string mediaType) =>
        Assert.Equal(
            mediaType,
            (await service.Client.PostAsync("/v1/fit", Repository.Assay(), $"Accept: {accept}"))
                .Message
                .Content
                .Headers
                .ContentType
                ?.MediaType
        );

    private static int FreePort()
    {
        using var listener = new TcpListener(IPAddress.Loopback, 0);
        listener.Start();
        return ((IPEndPoint)listener.LocalEndpoint).Port;
    }

    private static Process StartNginx(string folder, int port, string upstream)
    {
        string temporaries = string.Concat(
            ((string[])["client_body", "proxy", "fastcgi", "uwsgi", "scgi"]).Select(kind =>
                $"{kind}_temp_path {folder}/{kind};"
            )
        );
        string configuration = Path.Combine(folder, "nginx.conf");
        File.WriteAllText(
            configuration,
            $$"""
            daemon off; master_process off; pid {{folder}}/nginx.pid; events {}
            http { access_log off; {{temporaries}}
              server { listen 127.0.0.1:{{port}}; location /tools/hwls/ { proxy_pass {{upstream}}; } } }
            """
        );
        return Process.Start(Nginx ?? "nginx", ["-e", "stderr", "-c", configuration]);
    }

    private sealed class NginxTheoryAttribute : TheoryAttribute
    {
        public NginxTheoryAttribute() => Skip = Nginx is null ? "Install nginx." : null;
    }
}

namespace Hwls.Service.Tests;

/// <summary>What caches, link checkers and pages of other origins rely on.</summary>
public sealed class HeaderTests(RealProcess service) : IClassFixture<RealProcess>
{
    [Fact]
    public async Task Head_has_the_headers_of_get_and_no_body()
    {
        var client = service.Node.Client;
        string id = await client.SubmitAsync(Work.Short);
        await client.ResultAsync(id);

        foreach (
            string path in (string[])["/app", "/app/main.js", "/openapi/v1.json", "/health/ready", $"/v1/jobs/{id}"]
        )
        {
            var head = await client.CallAsync(HttpMethod.Head, path);
            var whole = await client.ReadAsync(path);

            Assert.Equal((200, ""), (head.Status, head.Body));
            Assert.Equal(whole.Message.Content.Headers.ContentType, head.Message.Content.Headers.ContentType);
        }

        Assert.Equal(404, (await client.CallAsync(HttpMethod.Head, "/v1/jobs/0")).Status);
    }

    [Fact]
    public async Task A_download_says_what_it_varies_by_and_shows_its_name_to_other_origins()
    {
        await using var open = new InProcess("Hwls:AllowedOrigins=https://a.example,https://b.example");

        var reply = await open.Client.PostAsync("/v1/fit", Work.Short, "Accept: text/csv", "Origin: https://a.example");

        Assert.Equal(["Accept", "Origin", "Prefer"], reply.Message.Headers.Vary.Order());
        Assert.Contains(
            "Content-Disposition",
            string.Concat(reply.Message.Headers.GetValues("Access-Control-Expose-Headers"))
        );
    }

    [Fact]
    public async Task A_spreadsheet_that_its_labels_would_swell_beyond_memory_is_refused_for_good()
    {
        await using var small = new InProcess("Hwls:Limits:MemoryBytes=200000000");
        var request = Repository.Assay(""" "by": ["lot"], "estimator": {"method": "ols"} """);
        request["data"]?["lot"] = new string('a', 20_000);
        request["predict"] = Json.Parse($$"""{"data": {"x": [{{string.Join(',', Enumerable.Repeat(1, 5000))}}]} }""");
        string id = (await small.Client.PostAsync("/v1/fits", request, Calls.Async)).Expect(202).Text("id");
        await small.Client.ResultAsync(id);

        (await small.Client.ReadAsync($"/v1/jobs/{id}", "Accept: text/csv")).ExpectProblem(413, "memory-exceeded");
        (await small.Client.PostAsync("/v1/fits", request, "Accept: text/csv")).ExpectProblem(413, "memory-exceeded");
    }
}

using Hwls.Client;

namespace Hwls.Service.Tests;

public sealed class OpenApiTests(InProcess service) : IClassFixture<InProcess>
{
    private static readonly JsonNode Committed = Json.Parse(Repository.Read("docs/openapi.json"));

    [Fact]
    public async Task The_committed_document_is_the_one_that_is_served() =>
        Repository.ExpectGenerated("docs/openapi.json", (await service.Client.ReadAsync("/openapi/v1.json")).Body);

    [Fact]
    public void Every_field_is_described()
    {
        string[] fields =
        [
            .. from schema in Members(Committed.At("components.schemas"))
            from field in Members(schema.Value["properties"])
            select $"{schema.Name}.{field.Name}: {field.Value["description"]}",
        ];
        Assert.Contains(fields, field => field.StartsWith("EstimatorRequest.gammaBounds", StringComparison.Ordinal));
        Assert.All(fields, field => Assert.Matches(@": \S+ \S+", field));
    }

    [Fact]
    public async Task Every_computing_route_has_examples_that_work()
    {
        var routes = Members(Committed["paths"]).Where(path => path.Value["post"] is not null).ToArray();
        Assert.Equal(8, routes.Length);
        foreach (var (path, operations) in routes)
        {
            var examples = Members(operations.At("post.requestBody.content.application/json.examples"));
            Assert.NotEmpty(examples);
            await Assert.AllAsync(examples, async example =>
                Assert.Contains(
                    "warnings",
                    (await service.Client.ComputeAsync(path, example.Value.Text("value"))).ToJsonString()
                )
            );
        }
    }

    [Fact]
    public async Task The_root_leads_to_Swagger_UI() =>
        Assert.Equal("/swagger", (await service.Client.ReadAsync("/")).Message.Headers.Location?.ToString());

    [Fact]
    public async Task A_generated_client_fits_and_polls_a_job()
    {
        var client = new HwlsClient(service.Client);
        var request = new Client.FitRequest
        {
            Formula = "y ~ x",
            Data = new { x = new[] { 1, 2, 3, 4 }, y = new[] { 1, 3, 2, 6 } },
            Estimator = new() { Method = EstimatorRequestMethod.Ols },
            Group = "x",
        };
        Assert.Equal(1.4, (await client.FitAsync(request)).Coefficients.Last().Estimate ?? 0, 1e-12);

        var accepted = await Assert.ThrowsAsync<ApiException<JobResponse>>(() =>
            client.FitAsync(request, prefer: "respond-async")
        );
        var job = await Calls.UntilAsync(
            () => client.GetJobAsync(accepted.Result.Id),
            polled => polled.Status == JobResponseStatus.Succeeded
        );
        Assert.Equal(1.4, Json.Parse($"{job.Result}").Number("coefficients.1.estimate"), 1e-12);
    }

    [Fact]
    public async Task A_client_generated_from_the_first_release_still_works()
    {
        var client = new ReleasedClient.HwlsClient(service.Client);
        var request = new ReleasedClient.FitRequest
        {
            Formula = "y ~ x",
            Data = new { x = new[] { 1, 2, 3, 4 }, y = new[] { 1, 3, 2, 6 } },
            Estimator = new() { Method = ReleasedClient.EstimatorRequestMethod.Ols },
        };
        Assert.Equal(1.4, (await client.FitAsync(request)).Coefficients.Last().Estimate ?? 0, 1e-12);

        var accepted = await Assert.ThrowsAsync<ReleasedClient.ApiException<ReleasedClient.JobResponse>>(() =>
            client.FitAsync(request, prefer: "respond-async")
        );
        var job = await Calls.UntilAsync(
            () => client.GetJobAsync(accepted.Result.Id),
            polled => polled.Result is not null
        );
        Assert.Equal(1.4, Json.Parse($"{job.Result}").Number("coefficients.1.estimate"), 1e-12);

        request.Group = "dya";
        var refused = await Assert.ThrowsAsync<ReleasedClient.ApiException<ReleasedClient.Problem>>(() =>
            client.FitAsync(request)
        );
        Assert.Equal("unknown-column", refused.Result.Code);
    }

    private static (string Name, JsonNode Value)[] Members(JsonNode? node) =>
        [.. (node?.AsObject() ?? []).Select(member => (member.Key, member.Value ?? new JsonObject()))];
}

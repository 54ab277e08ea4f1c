using System.Text;

namespace Hwls.Service.Tests.Support;

internal sealed record Reply(int Status, string Body, HttpResponseMessage Message)
{
    public JsonNode Json => Support.Json.Parse(Body);

    public override string ToString() => $"{Status} {Body}";

    public JsonNode Expect(int status)
    {
        Assert.True(Status == status, $"Status {Status}, not {status}: {Body}");
        return Json;
    }

    public void ExpectProblem(int status, string code, params string[] mentions)
    {
        var problem = Expect(status);
        Assert.Equal(
            ("application/problem+json", code),
            (Message.Content.Headers.ContentType?.MediaType, problem.Text("code"))
        );
        Assert.All(mentions, words => Assert.Contains(words, problem.Text("detail"), StringComparison.Ordinal));
    }
}

/// <summary>The service as a caller uses it. Headers are written "Name: value".</summary>
internal static class Calls
{
    public const string Async = "Prefer: respond-async";

    public static async Task<Reply> CallAsync(
        this HttpClient client,
        HttpMethod method,
        string path,
        HttpContent? content = null,
        params string[] headers
    )
    {
        using var request = new HttpRequestMessage(method, path) { Content = content };
        Array.ForEach(headers, header =>
            request.Headers.TryAddWithoutValidation(header.Split(": ")[0], header.Split(": ")[1])
        );
        var response = await client.SendAsync(request);
        return new((int)response.StatusCode, await response.Content.ReadAsStringAsync(), response);
    }

    public static Task<Reply> PostAsync(this HttpClient client, string path, object body, params string[] headers) =>
        client.CallAsync(
            HttpMethod.Post,
            path,
            body as HttpContent
                ?? new ByteArrayContent(
                    body as byte[] ?? Encoding.UTF8.GetBytes((body as JsonNode)?.ToJsonString() ?? $"{body}")
                ),
            headers
        );

    public static Task<Reply> ReadAsync(this HttpClient client, string path, params string[] headers) =>
        client.CallAsync(HttpMethod.Get, path, null, headers);

    /// <summary>The result, whether it comes at once or through a job.</summary>
    public static async Task<JsonNode> ComputeAsync(this HttpClient client, string path, object body)
    {
        var reply = await client.PostAsync(path, body, []);
        return reply.Status == 202 ? await client.ResultAsync(reply.Json.Text("id")) : reply.Expect(200);
    }

    public static Task<JsonNode> FitAsync(this HttpClient client, object body) => client.ComputeAsync("/v1/fit", body);

    public static async Task<string> SubmitAsync(this HttpClient client, object body, params string[] headers) =>
        (await client.PostAsync("/v1/fit", body, [Async, .. headers])).Expect(202).Text("id");

    public static async Task<JsonNode> JobAsync(this HttpClient client, string id) =>
        (await client.ReadAsync($"/v1/jobs/{id}")).Expect(200);

    public static Task<JsonNode> EndAsync(this HttpClient client, string id) =>
        UntilAsync(() => client.JobAsync(id), job => job.Text("status") is not ("queued" or "running"));

    public static async Task<JsonNode> ResultAsync(this HttpClient client, string id)
    {
        var job = await client.EndAsync(id);
        return job["result"] ?? throw new InvalidOperationException($"The job has no result: {job}");
    }

    public static Task<Reply> DeleteJobAsync(this HttpClient client, string id, params string[] headers) =>
        client.CallAsync(HttpMethod.Delete, $"/v1/jobs/{id}", null, headers);

    /// <summary>The sum of a Prometheus metric over the series whose lines begin so and hold the label.</summary>
    public static async Task<double> MetricAsync(this HttpClient client, string name, string label = "") =>
        (await client.ReadAsync("/metrics"))
            .Body.Split('\n')
            .Where(line =>
                line.StartsWith(name + "{", StringComparison.Ordinal) && line.Contains(label, StringComparison.Ordinal)
            )
            .Sum(line =>
                double.Parse(
                    line[(line.LastIndexOf('}') + 2)..].Split(' ')[0],
                    System.Globalization.CultureInfo.InvariantCulture
                )
            );

    public static async Task<T> UntilAsync<T>(Func<Task<T>> read, Func<T, bool> done, double seconds = 120)
    {
        for (var deadline = DateTime.UtcNow.AddSeconds(seconds); ; await Task.Delay(50))
        {
            var value = await read();
            if (done(value))
            {
                return value;
            }

            Assert.True(DateTime.UtcNow < deadline, $"Still waiting after {seconds} s, at {value}");
        }
    }
}

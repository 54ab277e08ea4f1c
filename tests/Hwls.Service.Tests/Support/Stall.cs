using System.Net.Sockets;

namespace Hwls.Service.Tests.Support;

/// <summary>A caller who begins a request to a node, and then neither writes nor reads.</summary>
internal sealed class Stall : IDisposable
{
    private readonly TcpClient connection = new() { ReceiveBufferSize = 4096 };

    /// <summary>Declares a body of 256 MiB, and sends 1 MB of it.</summary>
    public static Task<Stall> UploadAsync(Node node, params string[] headers) =>
        BeginAsync(node, "POST /v1/fit?formula=y~x", [$"Content-Length: {256 << 20}", .. headers], new byte[1_000_000]);

    public static async Task<Stall> DownloadAsync(Node node, string job, params string[] headers)
    {
        var stall = await BeginAsync(node, $"GET /v1/jobs/{job}", headers, []);
        await Calls.UntilAsync(() => Task.FromResult(stall.connection.Available), arrived => arrived > 0);
        return stall;
    }

    /// <summary>What arrives until the node closes or breaks the connection.</summary>
    public async Task<string> ReadToEndAsync()
    {
        using var received = new MemoryStream();
        var copying = connection.GetStream().CopyToAsync(received);
        await Task.WhenAny(copying).WaitAsync(TimeSpan.FromMinutes(2));
        return Encoding.UTF8.GetString(received.ToArray());
    }

    public void Dispose() => connection.Dispose();

    private static async Task<Stall> BeginAsync(Node node, string request, string[] headers, byte[] body)
    {
        var stall = new Stall();
        await stall.connection.ConnectAsync(IPAddress.Loopback, node.Client.BaseAddress?.Port ?? 0);
        string head = string.Join("\r\n", [$"{request} HTTP/1.1", "Host: localhost", .. headers, "", ""]);
        await stall.connection.GetStream().WriteAsync((byte[])[.. Encoding.ASCII.GetBytes(head), .. body]);
        return stall;
    }
}

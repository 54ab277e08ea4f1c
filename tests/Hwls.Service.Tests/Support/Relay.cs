using System.Collections.Concurrent;
using System.Net.Sockets;

namespace Hwls.Service.Tests.Support;

/// <summary>
/// Forwards connections to the test database, so that one test can have an outage while the others go on.
/// </summary>
internal sealed class Relay : IDisposable
{
    private readonly TcpListener listener = new(IPAddress.Loopback, 0);
    private readonly ConcurrentDictionary<TcpClient, bool> open = [];
    private volatile bool isCut;
    private volatile bool isPaused;

    public Relay(string host, int port)
    {
        listener.Start();
        _ = Task.Run(async () =>
        {
            while (true)
            {
                _ = ForwardAsync(await listener.AcceptTcpClientAsync(), host, port);
            }
        });
    }

    public int Port => listener.LocalEndpoint is IPEndPoint endpoint ? endpoint.Port : 0;

    public void Cut()
    {
        isCut = true;
        Array.ForEach([.. open.Keys], client => client.Dispose());
    }

    /// <summary>Connections stay open and nothing passes, as with a server that is stopped or swapped out.</summary>
    public void Pause() => isPaused = true;

    public void Mend()
    {
        isCut = false;
        isPaused = false;
    }

    public void Dispose()
    {
        listener.Dispose();
        Cut();
    }

    private async Task CopyAsync(NetworkStream from, NetworkStream to)
    {
        byte[] buffer = new byte[1 << 16];
        while (await from.ReadAsync(buffer) is > 0 and var count)
        {
            while (isPaused && !isCut)
            {
                await Task.Delay(20);
            }

            await to.WriteAsync(buffer.AsMemory(0, count));
        }
    }

    private async Task ForwardAsync(TcpClient accepted, string host, int port)
    {
        using TcpClient near = accepted,
            far = new() { NoDelay = true };
        open[near] = near.NoDelay = true;
        if (!isCut)
        {
            await far.ConnectAsync(host, port);
            await Task.WhenAny(
                CopyAsync(near.GetStream(), far.GetStream()),
                CopyAsync(far.GetStream(), near.GetStream())
            );
        }

        open.TryRemove(near, out _);
    }
}

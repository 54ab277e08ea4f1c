using System.Collections.Concurrent;
using System.Net.Sockets;

namespace Hwls.Service.Tests.Support;

/// <summary>Forwards connections to the test database, so that one test can have an outage while the others go on.</summary>
internal sealed class Relay : IDisposable
{
    private readonly TcpListener listener = new(IPAddress.Loopback, 0);
    private readonly ConcurrentDictionary<TcpClient, bool> open = [];
    private volatile bool isCut;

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

    public void Mend() => isCut = false;

    public void Dispose()
    {
        listener.Dispose();
        Cut();
    }

    private async Task ForwardAsync(TcpClient accepted, string host, int port)
    {
        using TcpClient near = accepted, far = new() { NoDelay = true };
        open[near] = near.NoDelay = true;
        if (!isCut)
        {
            await far.ConnectAsync(host, port);
            await Task.WhenAny(near.GetStream().CopyToAsync(far.GetStream()), far.GetStream().CopyToAsync(near.GetStream()));
        }

        open.TryRemove(near, out _);
    }
}

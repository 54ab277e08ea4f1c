namespace Hwls.Service.Tests.Support;

/// <summary>One service on a port, for all the tests of a class.</summary>
public sealed class RealProcess : IAsyncLifetime, IDisposable
{
    /// <summary>A browser beside it can starve short work until that becomes a job.</summary>
    public const string Patient = "Hwls:Inline:BudgetSeconds=30";

    private readonly Site site = new(postgres: false);

    public Uri Address => Node.Client.BaseAddress ?? throw new InvalidOperationException("It has no address.");

    internal Node Node
    {
        get => field ?? throw new InvalidOperationException("It has not started.");
        private set;
    }

    public async Task InitializeAsync() => Node = await site.StartAsync(Patient);

    public Task DisposeAsync() => Task.CompletedTask;

    public void Dispose() => site.Dispose();
}

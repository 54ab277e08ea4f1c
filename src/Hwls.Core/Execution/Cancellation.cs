namespace Hwls.Core.Execution;

/// <summary>
/// The token of the computation on this thread. Computations are synchronous, so the innermost
/// numeric loops can honour it without every signature carrying it.
/// </summary>
internal static class Cancellation
{
    [ThreadStatic]
    private static CancellationToken current;

    public static CancellationToken Current => current;

    public static void Check() => current.ThrowIfCancellationRequested();

    public static Scope Enter(CancellationToken token)
    {
        var scope = new Scope(current);
        if (token.CanBeCanceled)
        {
            current = token;
        }

        return scope;
    }

    internal readonly struct Scope(CancellationToken outer) : IDisposable
    {
        public void Dispose() => current = outer;
    }
}

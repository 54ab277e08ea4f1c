using System.Globalization;
using Hwls.Core.Execution;

namespace Hwls;

/// <summary>
/// Surrounds every public call: the numeric loops see its token, and no result depends on the caller's culture.
/// </summary>
internal readonly struct ComputeScope : IDisposable
{
    private readonly Cancellation.Scope cancellation;
    private readonly CultureInfo outer = CultureInfo.CurrentCulture;

    public ComputeScope(CancellationToken token)
    {
        token.ThrowIfCancellationRequested();
        cancellation = Cancellation.Enter(token);
        SwitchTo(CultureInfo.InvariantCulture);
    }

    public void Dispose()
    {
        SwitchTo(outer);
        cancellation.Dispose();
    }

    private static void SwitchTo(CultureInfo culture)
    {
        if (!ReferenceEquals(CultureInfo.CurrentCulture, culture))
        {
            CultureInfo.CurrentCulture = culture;
        }
    }
}

namespace Hwls.Service.Computing;

/// <summary>Keeps a computation's latest progress, for whoever polls it.</summary>
internal sealed class LatestProgress : IProgress<WorkProgress>
{
    private readonly Lock gate = new();
    private WorkProgress latest;

    public WorkProgress Value
    {
        get
        {
            lock (gate)
            {
                return latest;
            }
        }
    }

    public void Report(WorkProgress value)
    {
        lock (gate)
        {
            latest = value;
        }
    }
}

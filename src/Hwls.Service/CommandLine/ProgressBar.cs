using Hwls.Service.Computing;

namespace Hwls.Service.CommandLine;

/// <summary>One line of a terminal, which appears only if the work takes a while and is erased when it ends.</summary>
internal sealed class ProgressBar : IDisposable
{
    private const int Width = 30;
    private static readonly TimeSpan FirstDraw = TimeSpan.FromMilliseconds(500);
    private static readonly TimeSpan Redraw = TimeSpan.FromMilliseconds(100);

    private readonly Lock gate = new();
    private readonly TextWriter terminal;
    private readonly Timer timer;
    private int drawn;
    private bool ended;

    public ProgressBar(TextWriter terminal)
    {
        this.terminal = terminal;
        timer = new(_ => Draw(), null, FirstDraw, Redraw);
    }

    public LatestProgress Progress { get; } = new();

    public void Dispose()
    {
        timer.Dispose();
        lock (gate)
        {
            ended = true;
            terminal.Write(drawn > 0 ? $"\r{new string(' ', drawn)}\r" : "");
        }
    }

    private void Draw()
    {
        var (completed, total) = Progress.Value;
        lock (gate)
        {
            if (ended || total == 0)
            {
                return;
            }

            string filled = new('#', (int)(Width * completed / total));
            string line = $"[{filled.PadRight(Width)}] {100 * completed / total, 3}% of {Phrases.Count(total)}";
            terminal.Write($"\r{line}");
            drawn = line.Length;
        }
    }
}

namespace Hwls.Service.CommandLine;

/// <summary>A file that is replaced whole or not at all.</summary>
internal sealed class OutputFile(string path)
{
    /// <summary>Contents are compared, since links and standard input hide which file a name means.</summary>
    public bool Holds(ReadOnlySpan<byte> bytes) =>
        Target() is { Exists: true, Length: > 0 } file
        && file.Length == bytes.Length
        && bytes.SequenceEqual(File.ReadAllBytes(file.FullName));

    public void Write(Action<Stream> write)
    {
        var target = Target();
        string draft = Path.Combine(target.DirectoryName ?? "", $".hwls-{Path.GetRandomFileName()}");

        // A device or a pipe has no length. It must not be replaced, and has nothing to lose.
        bool isInPlace = target is { Exists: true, Length: 0 } || IsDescriptor();
        if (isInPlace)
        {
            using var stream = File.Create(path);
            write(stream);
            return;
        }

        try
        {
            WriteDraft(draft, target, write);
            File.Move(draft, target.FullName, overwrite: true);
        }
        finally
        {
            File.Delete(draft);
        }
    }

    private static void WriteDraft(string draft, FileInfo target, Action<Stream> write)
    {
        using var stream = new FileStream(draft, FileMode.CreateNew, FileAccess.Write);
        if (target.Exists)
        {
            // Renaming would replace even a file that is read-only.
            target.OpenWrite().Dispose();
            if (!OperatingSystem.IsWindows())
            {
                File.SetUnixFileMode(stream.SafeFileHandle, target.UnixFileMode);
            }
        }

        write(stream);
        stream.Flush(flushToDisk: true);
    }

    private bool IsDescriptor() =>
        Path.GetFullPath(path).Split('/') is ["", "proc", ..] or ["", "dev", "fd" or "stdout" or "stderr", ..];

    private FileInfo Target()
    {
        var named = new FileInfo(path);
        return named.LinkTarget is null
            ? named
            : new(named.ResolveLinkTarget(returnFinalTarget: true)?.FullName ?? path);
    }
}

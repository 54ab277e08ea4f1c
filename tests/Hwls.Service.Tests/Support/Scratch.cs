namespace Hwls.Service.Tests.Support;

/// <summary>A folder that lasts for one test.</summary>
internal sealed class Scratch : IDisposable
{
    public string Path { get; } = Directory.CreateTempSubdirectory("hwls-test-").FullName;

    public void Dispose() => Directory.Delete(Path, recursive: true);
}

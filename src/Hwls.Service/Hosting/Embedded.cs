namespace Hwls.Service.Hosting;

/// <summary>Files that are built into the service.</summary>
internal static class Embedded
{
    public static string[] Names => typeof(Embedded).Assembly.GetManifestResourceNames();

    public static Stream Open(string name) =>
        typeof(Embedded).Assembly.GetManifestResourceStream(name)
        ?? throw new InvalidOperationException($"{name} is not embedded.");

    public static string Read(string name)
    {
        using var reader = new StreamReader(Open(name));
        return reader.ReadToEnd();
    }
}

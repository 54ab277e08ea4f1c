namespace Hwls.Service.Hosting;

/// <summary>Text files that are built into the service.</summary>
internal static class Embedded
{
    public static string[] Names => typeof(Embedded).Assembly.GetManifestResourceNames();

    public static string Read(string name)
    {
        using var reader = new StreamReader(
            typeof(Embedded).Assembly.GetManifestResourceStream(name)
                ?? throw new InvalidOperationException($"{name} is not embedded.")
        );
        return reader.ReadToEnd();
    }
}

namespace Hwls.Service.Hosting;

/// <summary>A fault of the set-up that the operator must mend. It is printed without a stack trace.</summary>
internal sealed class StartupException(string message) : Exception(message)
{
    public static void Require(bool holds, string setting, string rule)
    {
        if (!holds)
        {
            throw new StartupException($"The setting {setting} must be {rule}.");
        }
    }
}

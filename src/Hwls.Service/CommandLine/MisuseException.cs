namespace Hwls.Service.CommandLine;

/// <summary>The command was mistyped.</summary>
internal sealed class MisuseException(string message) : Exception(message);

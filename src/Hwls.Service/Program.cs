using Hwls.Service.CommandLine;
using Hwls.Service.Hosting;

return Commands.ServerArguments(args) is { } settings
    ? await WebService.RunAsync(settings)
    : await Commands.RunAsync(args);

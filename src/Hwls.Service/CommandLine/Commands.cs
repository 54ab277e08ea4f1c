using System.CommandLine;
using System.CommandLine.Help;
using System.CommandLine.Parsing;
using System.Globalization;
using Hwls.Service.Computing;

namespace Hwls.Service.CommandLine;

/// <summary>The commands of hwls. All but serve run in this process, with no server and no data directory.</summary>
internal static class Commands
{
    public const int Misused = 2;
    private const string Serve = "serve";

    private static readonly string[] HelpWords = ["--help", "-h", "-?", "/h", "/?"];

    /// <summary>
    /// The service's settings, if the arguments ask for it: by the word serve, or by having no command at all.
    /// </summary>
    public static string[]? ServerArguments(string[] args) =>
        args switch
        {
            _ when AsksForHelp(args) => null,
            [] => [],
            [Serve, .. var settings] => settings,
            ["--version", ..] => null,
            [var first, ..] => IsSetting(first) ? args : null,
        };

    public static async Task<int> RunAsync(string[] args)
    {
        CultureInfo.DefaultThreadCurrentCulture = CultureInfo.InvariantCulture;
        var root = new Command(
            "hwls",
            """Regression for groups with different, unknown variances. Try: hwls fit assay.csv "y ~ x" --group day"""
        )
        {
            new HelpOption(),
            new VersionOption(),
        };
        foreach (var route in ComputeRoutes.All.Where(route => route.QueryOptions.Count > 0))
        {
            root.Add(new AnalysisCommand(route));
        }

        // Listed for its help alone. ASP.NET Core reads the service's arguments itself.
        root.Add(
            new Command(
                Serve,
                "Start the HTTP service, as hwls with no command does. Any setting may follow, such as --Hwls:Threads 4"
            )
            {
                new Option<string>("--urls") { Description = "Where to listen. Default http://localhost:5080." },
            }
        );

        // A file's name or a label may begin with @.
        var given = root.Parse(args, new() { ResponseFileTokenReplacer = null });
        if (!AsksForHelp(args) && FindMistake(given, args) is { } mistake)
        {
            var command = given.CommandResult.Command;
            Complain($"{mistake} See hwls {(command == root ? "" : $"{command.Name} ")}--help.");
            return Misused;
        }

        return await given.InvokeAsync();
    }

    /// <summary>
    /// Writes to standard error. A message may quote the user's data, which must not steer the terminal.
    /// </summary>
    public static void Complain(string message) =>
        Console.Error.WriteLine(
            $"hwls: {string.Concat(message.Select(symbol => char.IsControl(symbol) ? ' ' : symbol))}"
        );

    // After --, a word is a file or a formula, whatever it begins with.
    private static IEnumerable<string> BeforeDashes(string[] args) => args.TakeWhile(word => word != "--");

    private static bool AsksForHelp(string[] args) => BeforeDashes(args).Intersect(HelpWords).Any();

    // ASP.NET Core reads --key value, /key value and key=value.
    private static bool IsSetting(string word) =>
        (word is ['-' or '/', ..] || word.Contains('=')) && !File.Exists(word);

    private static string Unknown(string kind, string word, IEnumerable<Symbol> known) =>
        $"There is no {kind} {Phrases.Quote(word)}." + RequestReader.SuggestName(word, known.Select(each => each.Name));

    private static string? FindMistake(ParseResult given, string[] args)
    {
        var command = given.CommandResult.Command;

        // The parser takes an unknown flag for an argument.
        var arguments = given
            .CommandResult.Children.OfType<ArgumentResult>()
            .SelectMany(argument => argument.Tokens)
            .Select(token => token.Value);
        var words = arguments.Concat(given.UnmatchedTokens).Intersect(BeforeDashes(args));
        if (words.FirstOrDefault(word => word is ['-', _, ..]) is { } flag)
        {
            return Unknown("option", flag, command.Options);
        }

        if (given.UnmatchedTokens is [var extra, ..])
        {
            return command.Subcommands.Count > 0
                ? Unknown("command", extra, command.Subcommands)
                : $"{Phrases.Quote(extra)} is one word too many. Name one file, and put the formula in quotes.";
        }

        return given.Errors is [var first, ..] ? first.Message : null;
    }
}

using System.CommandLine;
using System.Text.Json;
using System.Text.Json.Nodes;
using Hwls.Service.Computing;
using Hwls.Service.Hosting;
using Hwls.Service.Requests;

namespace Hwls.Service.CommandLine;

/// <summary>A route as a command. Its flags are the route's query options.</summary>
internal sealed class AnalysisCommand : Command
{
    private const int Refused = 1;
    private const int Interrupted = 130;

    private readonly Operation operation;
    private readonly bool hasSpreadsheets;
    private readonly Dictionary<QueryOption, Option<string>> flags = [];
    private readonly Argument<string> data = new("file")
    {
        Description = "The data: CSV, TSV, space-separated text, xlsx or xls, plain or gzipped; - for standard input.",
        Arity = ArgumentArity.ZeroOrOne,
    };
    private readonly Argument<string> formula = new("formula")
    {
        Description = """The model in R's notation, in quotes, such as "y ~ x".""",
        Arity = ArgumentArity.ZeroOrOne,
    };
    private readonly Option<string> request = new("--request")
    {
        Description = "A JSON file with any other fields of the API's request; - for standard input.",
        HelpName = "file",
    };
    private readonly Option<string> format = new("--format")
    {
        Description = "Default text, or what the name of --output ends in.",
    };
    private readonly Option<string> output = new("--output", "-o")
    {
        Description = "Write to this file, and not to standard output.",
        HelpName = "file",
    };

    public AnalysisCommand(ComputeRoute route)
        : base(route.Name, route.Summary)
    {
        operation = route.Operation;
        hasSpreadsheets = route.Formats.Any(Formats.IsSpreadsheet);
        Add(data);
        Add(formula);
        foreach (var option in route.QueryOptions)
        {
            string help = option.Help(operation.RequestType);
            flags[option] = new($"--{option.Name}")
            {
                Description =
                    option.Name == "method"
                        ? help.Replace("Default empirical-bayes", "Default auto", StringComparison.Ordinal)
                        : help,
            };
            flags[option].Arity = option.WhenBare is null ? ArgumentArity.ExactlyOne : ArgumentArity.ZeroOrOne;
            Add(flags[option]);
        }

        Add(request);
        string[] names =
        [
            "text",
            "json",
            "html",
            .. route.Formats.Where(Formats.IsSpreadsheet).Select(each => Phrases.Kebab(each)),
        ];
        format.HelpName = string.Join('|', names);
        Add(format.AcceptOnlyFromAmong(names));
        Add(output);
        SetAction((given, cancellation) => Task.Run(() => Run(given, cancellation), CancellationToken.None));
    }

    private bool DefaultsToAuto => operation == Operation.Fit || operation == Operation.Fits;

    private static int Complain(Problem problem, int exitCode)
    {
        Commands.Complain($"{problem.Code}: {problem.Detail}");
        return exitCode;
    }

    // The errors of several fits are in the result, which is written. A script must still learn that none stands.
    private static int ExitCodeOf(Response result)
    {
        Problem?[] errors = result switch
        {
            FitsResponse several => [.. several.Fits.Select(fit => fit.Error)],
            CompareResponse comparison => [.. comparison.Fits.Select(fit => fit.Error)],
            _ => [],
        };
        return errors is [{ } first, ..] && !errors.Contains(null)
            ? Complain(first with { Detail = $"Every fit was refused. The first: {first.Detail}" }, Refused)
            : 0;
    }

    private int Refuse(Problem problem, ParseResult given)
    {
        var blamed = flags.Where(flag => flag.Key.Pointer == problem.JsonPointer).Select(flag => flag.Value);
        bool isMistyped = problem.Code switch
        {
            "invalid-field" or "invalid-option" => blamed.Any(flag => given.GetValue(flag) is not null),
            "missing-field" => blamed.Any() && given.GetValue(request) is null,
            _ => false,
        };
        return Complain(problem, isMistyped ? Commands.Misused : Refused);
    }

    private int Run(ParseResult given, CancellationToken cancellation)
    {
        try
        {
            var destination = new Destination(given.GetValue(output), given.GetValue(format), hasSpreadsheets);
            var resources = new Resources();
            var (asked, submission) = Read(given, new(resources, destination.Spare), cancellation);
            var result = Compute(asked.Prepare(submission, resources, cancellation), destination.Format, cancellation);
            destination.Write(result, resources);
            return ExitCodeOf(result);
        }
        catch (MisuseException mistake)
        {
            Commands.Complain(mistake.Message);
            return Commands.Misused;
        }
        catch (OperationCanceledException)
        {
            Commands.Complain("stopped.");
            return Interrupted;
        }
        catch (RefusalException refusal)
        {
            return Refuse(Problem.Of(refusal), given);
        }
        catch (ProblemException refusal)
        {
            return Refuse(refusal.Problem, given);
        }
        catch (OutOfMemoryException)
        {
            const string Detail = "There is not enough memory. Use fewer rows, terms or replicates.";
            return Complain(Problems.Create(413, "memory-exceeded", Detail), Refused);
        }
    }

    private static Response Compute(Computation computation, Format format, CancellationToken cancellation)
    {
        using var bar = Console.IsErrorRedirected ? null : new ProgressBar(Console.Error);
        return computation.Run(
            new()
            {
                Progress = bar?.Progress,
                WithPlots = format == Format.Html,
                ForReports = format == Format.Text,
            },
            cancellation
        );
    }

    private (Operation, Submission) Read(ParseResult given, Inputs inputs, CancellationToken cancellation)
    {
        var (json, file) = inputs.Read(given.GetValue(request), given.GetValue(data), cancellation);
        string? fileName = Inputs.NameOfContent(given.GetValue(data));
        var values = flags
            .Select(flag =>
                (Option: flag.Key, Value: given.GetResult(flag.Value) is null ? null : given.GetValue(flag.Value) ?? "")
            )
            .Append((new("formula"), given.GetValue(formula)));
        var chosen = values.Where(each => each.Value is not null).ToArray();

        var parsed = chosen.Length > 0 || DefaultsToAuto ? QueryOption.ParseRequest(json) : null;
        if (chosen.Length == 0 && parsed is null)
        {
            return (operation, new(json, file) { FileName = fileName });
        }

        var fields = parsed
            ?? throw ProblemException.BadRequest(
                "invalid-json",
                """The request is not a well-formed JSON object. Write it as {"formula": "y ~ x"}."""
            );
        foreach (var (option, value) in chosen)
        {
            if (!option.TryAddTo(fields, value ?? ""))
            {
                throw ProblemException.BadRequest(
                    "duplicate-field",
                    $"{Phrases.Quote(option.Name)} is given twice, on the command line or in the request. Remove one."
                );
            }
        }

        // Options without a method are those of the API's default, which then stands.
        if (DefaultsToAuto && fields["estimator"] is null or JsonObject { Count: 0 })
        {
            fields["estimator"] = new JsonObject { ["method"] = "auto" };
        }

        // Any request that the page saves runs under one command.
        var asked = operation == Operation.Fit && fields["by"] is not null ? Operation.Fits : operation;
        return (asked, new(JsonSerializer.SerializeToUtf8Bytes(fields), file) { FileName = fileName });
    }
}

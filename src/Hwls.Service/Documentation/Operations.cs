using System.Net.Mime;
using Hwls.Service.Computing;
using Hwls.Service.Hosting;
using Hwls.Service.Jobs;
using Hwls.Service.Requests;
using Microsoft.AspNetCore.OpenApi;
using Microsoft.OpenApi;

namespace Hwls.Service.Documentation;

/// <summary>
/// Describes the routes' bodies, options and answers. They read their own bodies, so none of this can be inferred.
/// </summary>
internal sealed class Operations(OpenApiOperation operation, OpenApiOperationTransformerContext context)
{
    private static readonly Dictionary<int, string> ProblemMeanings = new()
    {
        [400] = "The request is unreadable or ill-formed.",
        [401] = "The service has keys, and none that is valid was sent.",
        [404] = "The job is unknown, expired, or another key's.",
        [408] = "The body stalled.",
        [409] = "The Idempotency-Key was used for a different request.",
        [413] = "The request is beyond a limit.",
        [415] = "The Content-Encoding is not gzip.",
        [422] = "The request is well-formed, but the model cannot be estimated.",
        [429] = "The service is busy. Retry-After says when to try again.",
        [503] = "The job store cannot be reached. Retry-After says when to try again.",
    };

    public static void Describe(OpenApiOperation operation, OpenApiOperationTransformerContext context)
    {
        var describer = new Operations(operation, context);
        if (context.Description.ActionDescriptor.EndpointMetadata.OfType<ComputeRoute>().FirstOrDefault() is { } route)
        {
            describer.DescribeComputation(route);
        }
        else
        {
            describer.DescribeJob();
        }
    }

    private static OpenApiSchema Text(string? description = null, string? format = null) =>
        new()
        {
            Type = JsonSchemaType.String,
            Description = description,
            Format = format,
        };

    private static OpenApiParameter Header(string name, string description) =>
        new()
        {
            Name = name,
            In = ParameterLocation.Header,
            Description = description,
            Schema = Text(),
        };

    private static OpenApiParameter Query(QueryOption option, Type request)
    {
        var declared = option.FieldOf(request).PropertyType;
        var schema = (Nullable.GetUnderlyingType(declared) ?? declared) switch
        {
            _ when option.IsList => new() { Type = JsonSchemaType.Array, Items = Text() },
            { IsEnum: true } choices => new() { Type = JsonSchemaType.String, Enum = Schemas.NamesOf(choices) },
            var type when type == typeof(double) => new() { Type = JsonSchemaType.Number, Format = "double" },
            _ when option.IsNumber => new() { Type = JsonSchemaType.Integer, Format = "int64" },
            _ => Text(),
        };
        return new()
        {
            Name = option.Name,
            In = ParameterLocation.Query,
            Description = $"With a file only. {option.Help(request)}",
            Schema = schema,
            Explode = !option.IsList,
        };
    }

    private void DescribeComputation(ComputeRoute route)
    {
        var bodies = new Dictionary<string, OpenApiMediaType>
        {
            [MediaTypeNames.Application.Json] = new()
            {
                Schema = Schema(route.Operation.RequestType),
                Examples = Examples.For(route),
            },
        };
        if (route.QueryOptions.Count > 0)
        {
            const string FileHelp = "CSV, TSV, space-separated text, xlsx or xls, plain or gzipped.";
            var rest = Schemas.Wrap(Schema(route.Operation.RequestType), isNullable: false);
            rest.Description =
                "The other fields, as JSON. Any that the query gives, even the formula, must be left out.";
            rest.Examples = [Examples.BesideFile(route)];
            bodies["multipart/form-data"] = new()
            {
                Schema = new OpenApiSchema
                {
                    Type = JsonSchemaType.Object,
                    Required = new HashSet<string> { "file" },
                    Properties = new Dictionary<string, IOpenApiSchema>
                    {
                        ["file"] = Text(FileHelp, "binary"),
                        ["request"] = rest,
                    },
                },
            };
            bodies["text/csv"] = new()
            {
                Schema = Text($"A file as the whole body, with its options in the query string: {FileHelp}"),
                Example = Examples.AssayFile,
            };
        }

        operation.RequestBody = new OpenApiRequestBody { Required = true, Content = bodies };
        operation.Parameters =
        [
            Header(JobEndpoints.PreferHeader, $"{JobEndpoints.RespondAsync} makes a job of even short work."),
            Header(JobEndpoints.IdempotencyHeader, "A repeat of the request with the same key returns the same job."),
            .. route.QueryOptions.Select(option => Query(option, route.Operation.RequestType)),
        ];
        var accepted = Answer("The work is long, and has been queued.", typeof(JobResponse), []);
        accepted.Headers = new Dictionary<string, IOpenApiHeader>
        {
            ["Location"] = new OpenApiHeader { Description = "Where to poll the job.", Schema = Text() },
            ["Retry-After"] = new OpenApiHeader { Description = "Seconds to wait between polls.", Schema = Text() },
        };
        SetResponses(
            new() { ["200"] = Answer("The result.", route.Operation.ResponseType, route.Formats), ["202"] = accepted },
            ProblemMeanings.Keys.Except([404])
        );
    }

    private void DescribeJob() =>
        SetResponses(
            context.Description.HttpMethod == HttpMethods.Get
                ? new()
                {
                    ["200"] = Answer(
                        "The job. One of fit, fits or tables that has succeeded can also be had as text or "
                            + "as a report, and one of fit or fits as a spreadsheet.",
                        typeof(JobResponse),
                        Enum.GetValues<Format>()
                    ),
                }
                : new()
                {
                    ["204"] = new OpenApiResponse
                    {
                        Description = "The job is cancelled, or removed if it had finished.",
                    },
                },
            [401, 404, 429, 503]
        );

    private void SetResponses(OpenApiResponses responses, IEnumerable<int> problems)
    {
        var schema = Schema(typeof(Problem));
        foreach (int status in problems)
        {
            responses[$"{status}"] = new OpenApiResponse
            {
                Description = ProblemMeanings[status],
                Content = new Dictionary<string, OpenApiMediaType>
                {
                    [MediaTypeNames.Application.ProblemJson] = new() { Schema = schema },
                },
            };
        }

        operation.Responses = responses;
    }

    private OpenApiResponse Answer(string description, Type body, IEnumerable<Format> formats)
    {
        var content = new Dictionary<string, OpenApiMediaType>
        {
            [MediaTypeNames.Application.Json] = new() { Schema = Schema(body) },
        };
        foreach (var format in formats.Except([Format.Json]))
        {
            content[format.MediaType()] = new()
            {
                Schema = format switch
                {
                    Format.Text => Text("A summary table."),
                    Format.Html => Text("A self-contained report with plots."),
                    Format.Csv => Text("One table, whose first column says which list each row is from."),
                    _ => Text("A workbook with a sheet for each list.", "binary"),
                },
            };
        }

        return new() { Description = description, Content = content };
    }

    // The routes' metadata has had these generated already.
    private OpenApiSchemaReference Schema(Type type) => new(type.Name, context.Document);
}

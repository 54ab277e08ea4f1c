using System.Text.Json;
using System.Text.Json.Serialization.Metadata;
using Hwls.Service.Computing;
using Hwls.Service.Jobs;
using Microsoft.OpenApi;

namespace Hwls.Service.Documentation;

/// <summary>The schemas that no .NET type shows: the shapes of data, and a job's result by its kind.</summary>
internal sealed class UnionSchemas(OpenApiDocument document)
{
    private const string Cell = "Cell";
    private const string Columns = "DataColumns";
    private const string Rows = "DataRows";

    // Generators that know no unions take the first choice. Of this one they make a plain object, which holds any data.
    private static OpenApiSchema NoColumns =>
        new()
        {
            Type = JsonSchemaType.Object,
            MaxProperties = 0,
            Description = "No columns.",
        };

    /// <summary>Null for a field whose generated schema is right.</summary>
    public OpenApiSchema? For(JsonPropertyInfo field) =>
        field switch
        {
            { Name: "groups" } when field.PropertyType == typeof(DataSource) => new()
            {
                Type = JsonSchemaType.Array,
                Items = new OpenApiSchema { OneOf = [NoColumns, Named(Columns)] },
            },
            _ when field.PropertyType == typeof(DataSource) => new()
            {
                OneOf = [NoColumns, Named(Columns), Named(Rows)],
            },
            { Name: "estimator" } when field.PropertyType == typeof(JsonElement) => Schemas.Wrap(
                Named(nameof(EstimatorRequest)),
                isNullable: false
            ),
            _ => null,
        };

    public void AddComponents()
    {
        Add(
            Cell,
            new()
            {
                Description = "A number, a label or a truth value. Null is missing.",
                AnyOf =
                [
                    new OpenApiSchema { Type = JsonSchemaType.Number | JsonSchemaType.Null, Format = "double" },
                    new OpenApiSchema { Type = JsonSchemaType.String },
                    new OpenApiSchema { Type = JsonSchemaType.Boolean },
                ],
            }
        );
        Add(
            Columns,
            new()
            {
                Description = "Each column's cells, by its name. A lone value repeats down its column.",
                Type = JsonSchemaType.Object,
                MinProperties = 1,
                AdditionalProperties = new OpenApiSchema { AnyOf = [ListOf(Named(Cell)), Named(Cell)] },
            }
        );
        var rows = ListOf(new OpenApiSchema { Type = JsonSchemaType.Object, AdditionalProperties = Named(Cell) });
        rows.Description = "An object for each row, with its cells by column.";
        Add(Rows, rows);

        // Generators that know no unions pass over an 'anyOf', and keep the job's own fields.
        if (document.Components?.Schemas?[nameof(JobResponse)] is OpenApiSchema job)
        {
            job.AllOf = [new OpenApiSchema { AnyOf = [.. ComputeRoutes.All.Select(ResultOf)] }];
        }
    }

    private static OpenApiSchema ListOf(IOpenApiSchema items) => new() { Type = JsonSchemaType.Array, Items = items };

    private OpenApiSchema ResultOf(ComputeRoute route) =>
        new()
        {
            Description = $"A job of {route.Path}.",
            Type = JsonSchemaType.Object,
            Required = new HashSet<string> { "kind", "result" },
            Properties = new Dictionary<string, IOpenApiSchema>
            {
                ["kind"] = new OpenApiSchema { Type = JsonSchemaType.String, Enum = [ComputeRoute.KindOf(route.Path)] },
                ["result"] = Schemas.Wrap(Named(route.Operation.ResponseType.Name), isNullable: true),
            },
        };

    private OpenApiSchemaReference Named(string name) => new(name, document);

    private void Add(string name, OpenApiSchema schema) => document.AddComponent<IOpenApiSchema>(name, schema);
}

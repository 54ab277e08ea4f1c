using Hwls.Service.Hosting;
using Hwls.Service.Requests;
using Microsoft.OpenApi;

namespace Hwls.Service.Documentation;

/// <summary>The OpenAPI document, and Swagger UI on it.</summary>
internal static class DocumentationRoutes
{
    public static void AddDocumentation(this IServiceCollection services)
    {
        services.ConfigureHttpJsonOptions(json => WireJson.Describe(json.SerializerOptions));
        services.AddOpenApi(openApi =>
        {
            // Client generators read 3.0 far more reliably than 3.1.
            openApi.OpenApiVersion = OpenApiSpecVersion.OpenApi3_0;
            openApi.CreateSchemaReferenceId = Schemas.ReferenceId;
            openApi.AddSchemaTransformer((schema, context, _) => Done(() => Schemas.Describe(schema, context)))
                .AddOperationTransformer((operation, context, _) => Done(() => Operations.Describe(operation, context)))
                .AddDocumentTransformer((document, _, _) => Done(() => Describe(document)));
        });
    }

    public static void MapDocumentation(this WebApplication app)
    {
        app.MapOpenApi();
        app.MapGet("/", () => TypedResults.Redirect("/swagger")).ExcludeFromDescription();
        app.UseSwaggerUI(ui =>
        {
            ui.SwaggerEndpoint("../openapi/v1.json", "HWLS");
            ui.DocumentTitle = "HWLS";
            ui.EnableTryItOutByDefault();
            ui.DisplayRequestDuration();
        });
    }

    private static Task Done(Action transform)
    {
        transform();
        return Task.CompletedTask;
    }

    private static void Describe(OpenApiDocument document)
    {
        Schemas.Finish(document);
        document.Info = new()
        {
            Title = "HWLS",
            Version = "1",
            Description = "Regression when groups of observations have different, unknown variances. Open **POST /v1/fit** and press **Execute** to fit an assay run on 15 days (Shao 1992, Table 5). To upload a file, choose multipart/form-data as the request body.",
        };

        // Relative, so that the document is the same on every host and behind any proxy.
        document.Servers = [new() { Url = "/" }];
        document.AddComponent<IOpenApiSecurityScheme>("apiKey", new OpenApiSecurityScheme { Type = SecuritySchemeType.ApiKey, In = ParameterLocation.Header, Name = AccessControl.KeyHeader, Description = "Needed only if the operator has set keys." });
        document.AddComponent<IOpenApiSecurityScheme>("bearer", new OpenApiSecurityScheme { Type = SecuritySchemeType.Http, Scheme = "bearer", Description = "The same key, as a bearer token." });
        document.Security = [new() { [new("apiKey", document)] = [] }, new() { [new("bearer", document)] = [] }, []];
    }
}

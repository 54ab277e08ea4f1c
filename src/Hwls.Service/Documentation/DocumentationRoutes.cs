using Hwls.Service.Hosting;
using Hwls.Service.Requests;
using Microsoft.OpenApi;

namespace Hwls.Service.Documentation;

/// <summary>The OpenAPI document, and Swagger UI on it.</summary>
internal static class DocumentationRoutes
{
    public static void AddDocumentation(this IServiceCollection services)
    {
        services.ConfigureHttpJsonOptions(json => Schemas.UseContractNames(json.SerializerOptions));
        services.AddOpenApi(openApi =>
        {
            // Client generators read 3.0 far more reliably than 3.1.
            openApi.OpenApiVersion = OpenApiSpecVersion.OpenApi3_0;
            openApi.CreateSchemaReferenceId = Schemas.ReferenceId;
            openApi
                .AddSchemaTransformer((schema, context, _) => Done(() => Schemas.Describe(schema, context)))
                .AddOperationTransformer((operation, context, _) => Done(() => Operations.Describe(operation, context)))
                .AddDocumentTransformer(
                    (document, context, _) =>
                        Done(() => Describe(document, context.ApplicationServices.GetRequiredService<Settings>()))
                );
        });
    }

    public static void MapDocumentation(this WebApplication app)
    {
        app.MapOpenApi().AlsoHead();
        app.MapGet("/", (HttpRequest request) => TypedResults.Redirect($"{request.PathBase}/swagger"))
            .AlsoHead()
            .ExcludeFromDescription();
        app.UseSwaggerUI(ui =>
        {
            ui.SwaggerEndpoint("../openapi/v1.json", "HWLS");
            ui.DocumentTitle = "HWLS";
            ui.EnableTryItOutByDefault();
            ui.DisplayRequestDuration();
            ui.InjectJavascript("../app/swagger-upload.js");
            ui.ConfigObject.Plugins = ["keepBodiesApart"];
            ui.UseRequestInterceptor("function (request) { return window.letBoxesWin(request); }");

            // One line to an option, or the many that serve file uploads push Execute two screens down.
            ui.HeadContent += """
                <style>
                .swagger-ui .parameters .parameter__type, .swagger-ui .parameters .parameter__in { display: none; }
                .swagger-ui table.parameters tbody tr td { padding: 0; }
                .swagger-ui td.parameters-col_description {
                  display: flex; flex-direction: row-reverse; justify-content: flex-end; align-items: center;
                  gap: 12px; width: auto; margin: 0; font-size: 12px;
                }
                .swagger-ui td.parameters-col_description :is(input, select) {
                  flex: none; width: 180px; margin: 1px 0; padding: 3px 6px;
                }
                .swagger-ui td.parameters-col_description p { margin: 0; }
                .swagger-ui .parameter__name { font-size: 14px; white-space: nowrap; }
                </style>
                """;

            // Swagger UI offers Execute while it is still loading an operation, when a press would send nothing.
            ui.HeadContent += """
                <style>
                .swagger-ui .opblock-loading-animation ~ .execute-wrapper { display: none; }
                </style>
                """;
        });
    }

    private static Task Done(Action transform)
    {
        transform();
        return Task.CompletedTask;
    }

    private static void Describe(OpenApiDocument document, Settings settings)
    {
        Schemas.Finish(document);
        document.Info = new()
        {
            Title = "HWLS",
            Version = "1",
            Description =
                "Regression when groups of observations have different, unknown variances. "
                + $"With a spreadsheet, **[use the page]({settings.PathBase}/app)**, which ends in a report. "
                + "To try the API, open **POST /v1/fit** and press **Execute** "
                + "to fit an assay run on 15 days (Shao 1992, "
                + "Table 5). To upload a file, choose multipart/form-data as the request body. A box that you "
                + "fill in then takes the place of that field in `request`.",
        };

        // Relative, so that the document is the same on every host and behind any proxy.
        document.Servers = [new() { Url = settings.PathBase is "" ? "/" : settings.PathBase }];
        document.AddComponent<IOpenApiSecurityScheme>(
            "apiKey",
            new OpenApiSecurityScheme
            {
                Type = SecuritySchemeType.ApiKey,
                In = ParameterLocation.Header,
                Name = AccessControl.KeyHeader,
                Description = "Needed only if the operator has set keys.",
            }
        );
        document.AddComponent<IOpenApiSecurityScheme>(
            "bearer",
            new OpenApiSecurityScheme
            {
                Type = SecuritySchemeType.Http,
                Scheme = "bearer",
                Description = "The same key, as a bearer token.",
            }
        );
        document.Security = [new() { [new("apiKey", document)] = [] }, new() { [new("bearer", document)] = [] }, []];
    }
}

using System.Globalization;
using System.Text.Json.Nodes;
using Hwls.Service.Computing;
using Hwls.Service.Hosting;
using Microsoft.OpenApi;

namespace Hwls.Service.Documentation;

/// <summary>
/// The requests in the repository's examples folder, which are named for their route, as Swagger UI offers them.
/// </summary>
internal static class Examples
{
    private const string Folder = "examples/";

    public static string AssayFile => Embedded.Read($"{Folder}assay.csv");

    public static Dictionary<string, IOpenApiExample> For(ComputeRoute route) =>
        Names(route)
            .ToDictionary(
                name => name[Folder.Length..],
                IOpenApiExample (name) => new OpenApiExample { Value = Load(name, route) }
            );

    /// <summary>The route's first example, for the form's request part. A user's file has other groups.</summary>
    public static JsonObject BesideFile(ComputeRoute route)
    {
        var request = JsonNode.Parse(Embedded.Read(Names(route).First()))?.AsObject() ?? [];
        request.Remove("group");
        return request;
    }

    private static IEnumerable<string> Names(ComputeRoute route) =>
        Embedded.Names.Where(name => IsNamedFor(name, route)).Order(StringComparer.Ordinal);

    // fit-assay.json is for /v1/fit, and fits.json is not.
    private static bool IsNamedFor(string name, ComputeRoute route)
    {
        string start = Folder + ComputeRoute.KindOf(route.Path);
        return name == start || name.StartsWith($"{start}-", StringComparison.Ordinal);
    }

    // An example without data of its own is meant to be uploaded with the assay file.
    private static JsonObject Load(string name, ComputeRoute route)
    {
        var request = JsonNode.Parse(Embedded.Read(name))?.AsObject() ?? [];
        if (route.QueryOptions.Count > 0 && !request.ContainsKey("data") && !request.ContainsKey("groups"))
        {
            string[][] lines =
            [
                .. AssayFile.Split('\n', StringSplitOptions.RemoveEmptyEntries).Select(line => line.Split(',')),
            ];
            request["data"] = new JsonObject(
                lines[0]
                    .Select(
                        (column, j) =>
                            KeyValuePair.Create<string, JsonNode?>(
                                column,
                                new JsonArray([
                                    .. lines
                                        .Skip(1)
                                        .Select(cells =>
                                            JsonValue.Create(decimal.Parse(cells[j], CultureInfo.InvariantCulture))
                                        ),
                                ])
                            )
                    )
            );
        }

        return request;
    }
}

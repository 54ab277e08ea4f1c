namespace Hwls.Service.Hosting;

internal static class HeadRequests
{
    /// <summary>Lets a GET route answer HEAD too, for which the server drops the body.</summary>
    public static T AlsoHead<T>(this T route)
        where T : IEndpointConventionBuilder =>
        route.WithMetadata(new HttpMethodMetadata([HttpMethods.Get, HttpMethods.Head]));
}

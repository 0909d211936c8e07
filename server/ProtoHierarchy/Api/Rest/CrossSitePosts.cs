using Microsoft.AspNetCore.Http;

namespace ProtoHierarchy.Api.Rest;

/// <summary>
/// A page of any site can make a browser POST with the user's cookies, unless the request has a JSON type or a bearer
/// token: for those, the browser asks CORS first. A body needs that type anyway, so this is about an action with none.
/// </summary>
internal static class CrossSitePosts
{
    public static void Refuse(HttpRequest request)
    {
        if (
            HttpMethods.IsPost(request.Method)
            && !request.HasJsonContentType()
            && !request.Headers.Authorization.ToString().StartsWith("Bearer ", StringComparison.OrdinalIgnoreCase)
            && IsFromOtherOrigin(request)
        )
        {
            throw new ApiException(
                ErrorReason.PermissionDenied,
                "A POST from a page of another origin needs Content-Type: application/json."
            );
        }
    }

    /// <summary>Browsers send the first header only to a secure origin, and the second with every POST.</summary>
    private static bool IsFromOtherOrigin(HttpRequest request) =>
        request.Headers["Sec-Fetch-Site"] is [{ } site, ..]
            ? site is not ("same-origin" or "none")
            : request.Headers.Origin is [{ } origin, ..]
                && !origin.EndsWith($"://{request.Host}", StringComparison.OrdinalIgnoreCase);
}

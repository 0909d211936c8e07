using System.Security.Claims;
using Microsoft.AspNetCore.Http;
using Microsoft.Extensions.DependencyInjection;

namespace ProtoHierarchy.Api.Access;

/// <summary>The application's own way to tell one caller from another.</summary>
internal sealed record CallerNames(Func<HttpContext, string?> Find)
{
    /// <summary>Null for a caller with no name. A token's subject is the name identifier where claims are not mapped.</summary>
    public static string? Of(HttpContext http) =>
        http.RequestServices.GetService<CallerNames>() is { } own
            ? own.Find(http)
            : (http.User.FindFirst(ClaimTypes.NameIdentifier) ?? http.User.FindFirst("sub"))?.Value
                ?? http.User.Identity?.Name;
}

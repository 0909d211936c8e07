using Microsoft.AspNetCore.Http;

namespace Shop;

/// <summary>Who is calling. A real shop takes this from a signed-in user's claims, never from headers.</summary>
public class Visitor(IHttpContextAccessor http)
{
    public string Tenant { get; } = $"{http.HttpContext?.Request.Headers["X-Tenant"]}";

    public string Clerk { get; } = $"{http.HttpContext?.Request.Headers["X-Clerk"]}";

    public bool IsManager => Clerk == "manager";
}

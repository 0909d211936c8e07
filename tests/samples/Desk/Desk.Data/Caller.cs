using System.Security.Claims;
using Microsoft.AspNetCore.Http;

namespace Desk.Data;

public class Caller(IHttpContextAccessor http)
{
    public string? Id => User.FindFirstValue(ClaimTypes.NameIdentifier);

    public string? Tenant => User.FindFirstValue("tenant");

    public bool IsStaff => User.IsInRole("staff");

    private ClaimsPrincipal User => http.HttpContext?.User ?? new();
}

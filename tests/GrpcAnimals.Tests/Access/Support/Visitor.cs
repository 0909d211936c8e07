using System.Security.Claims;
using System.Text.Encodings.Web;
using Microsoft.AspNetCore.Authentication;
using Microsoft.AspNetCore.Http;
using Microsoft.Extensions.Logging;
using Microsoft.Extensions.Options;

namespace GrpcAnimals.Tests.Support;

internal sealed class Visitor(IHttpContextAccessor http)
{
    public string? Name => http.HttpContext?.User.FindFirstValue(ClaimTypes.NameIdentifier);

    public string? Tenant => http.HttpContext?.User.FindFirstValue("tenant");

    public bool IsBoss => http.HttpContext?.User.IsInRole("boss") == true;
}

/// <summary>Signs in whoever a header with the scheme's name says: a name, a tenant and roles.</summary>
internal sealed class HeaderSignIn(
    IOptionsMonitor<AuthenticationSchemeOptions> options,
    ILoggerFactory logs,
    UrlEncoder encoder
) : AuthenticationHandler<AuthenticationSchemeOptions>(options, logs, encoder)
{
    protected override Task<AuthenticateResult> HandleAuthenticateAsync()
    {
        if (Request.Headers[Scheme.Name].ToString().Split(' ') is not [var name, var tenant, .. var roles])
        {
            return Task.FromResult(AuthenticateResult.NoResult());
        }

        Claim[] claims =
        [
            new(ClaimTypes.NameIdentifier, name),
            new("tenant", tenant),
            .. roles.Select(role => new Claim(ClaimTypes.Role, role)),
        ];
        return Task.FromResult(
            AuthenticateResult.Success(new(new(new ClaimsIdentity(claims, Scheme.Name)), Scheme.Name))
        );
    }
}

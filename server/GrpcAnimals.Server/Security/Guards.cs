using GrpcAnimals.Server.Hosting;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.HttpOverrides;
using Microsoft.Extensions.DependencyInjection;
using ProtoHierarchy;

namespace GrpcAnimals.Server.Security;

/// <summary>What every call passes before its handler, the same for gRPC and REST.</summary>
internal static class Guards
{
    private static readonly string[] s_exposedHeaders =
    [
        "ETag",
        "Location",
        "Retry-After",
        "Idempotent-Replayed",
        "Grpc-Status",
        "Grpc-Message",
        "Grpc-Status-Details-Bin",
    ];

    public static void AddGuards(this IServiceCollection services, ServerOptions options)
    {
        services.AddCors().AddSingleton<Callers>().AddSingleton<LoadLimits>().AddSingleton<StreamPlaces>();
        services.AddGrpc(grpc => grpc.Interceptors.Add<StreamPlaces>());
        if (options.HasAccessControl)
        {
            services.AddAuthorization();
        }

        if (options.JwtAuthority is not null)
        {
            AddJwt(services, options);
        }
    }

    /// <summary>Takes the caller's address, and the scheme, host and prefix that it used, from the proxies that are named.</summary>
    public static void UseTrustedProxies(this WebApplication app, ServerOptions options)
    {
        if (options.TrustedProxies.Length == 0)
        {
            return;
        }

        // Loopback is trusted by default, and only the nearest proxy.
        var forwarding = new ForwardedHeadersOptions { ForwardedHeaders = ForwardedHeaders.All, ForwardLimit = null };
        forwarding.KnownProxies.Clear();
        forwarding.KnownIPNetworks.Clear();
        Array.ForEach(options.TrustedProxies, forwarding.KnownIPNetworks.Add);
        app.UseForwardedHeaders(forwarding);
    }

    public static void UseGuards(this WebApplication app, ServerOptions options)
    {
        if (options.CorsOrigins.Length > 0)
        {
            app.UseCors(cors =>
                cors.WithOrigins(options.CorsOrigins)
                    .AllowAnyMethod()
                    .AllowAnyHeader()
                    .WithExposedHeaders(s_exposedHeaders)
            );
        }

        app.UseMiddleware<Gate>();
        if (options.JwtAuthority is not null)
        {
            // Otherwise the host puts it first, where callers would take turns to wait for an issuer that is down.
            app.UseAuthentication();
        }

        if (options.HasAccessControl)
        {
            app.UseAuthorization();
        }
    }

    /// <summary>What the gate goes by, as a policy. The library asks that about the rows which a call reaches on its way.</summary>
    public static void Guard(this HierarchyEndpoints services, ServerOptions options)
    {
        static bool HasAccess(HttpContext context) =>
            Caller.Of(context).Access >= RequiredAccess.Of(context.GetEndpoint());

        _ = options.HasAccessControl
            ? services.RequireAuthorization(policy =>
                policy.RequireAssertion(asked => HasAccess((HttpContext)asked.Resource!))
            )
            : services.AllowAnonymous();
    }

    private static void AddJwt(IServiceCollection services, ServerOptions options)
    {
        services
            .AddSingleton<TokenIssuer>()
            .AddAuthentication()
            .AddJwtBearer(jwt =>
            {
                jwt.Authority = options.JwtAuthority;
                jwt.Audience = options.JwtAudience;
                jwt.MapInboundClaims = false;
                jwt.BackchannelTimeout = TokenIssuer.Patience;

                // The options allow http for an authority on loopback only.
                jwt.RequireHttpsMetadata = options.JwtAuthority!.StartsWith(
                    "https:",
                    StringComparison.OrdinalIgnoreCase
                );
            });

        // Authentication brings data protection along, which at start-up would write unused keys to the user's home.
        services.Remove(services.Single(service => service.ImplementationType?.Name == "DataProtectionHostedService"));
    }
}

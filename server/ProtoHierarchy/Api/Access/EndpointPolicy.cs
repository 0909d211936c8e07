using Microsoft.AspNetCore.Authentication;
using Microsoft.AspNetCore.Authorization;
using Microsoft.AspNetCore.Authorization.Policy;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Http.Features;
using Microsoft.AspNetCore.Http.Features.Authentication;
using Microsoft.AspNetCore.Routing;
using Microsoft.Extensions.DependencyInjection;

namespace ProtoHierarchy.Api.Access;

/// <summary>Asks what ASP.NET Core's authorization would say if the caller of one endpoint called another.</summary>
internal static class EndpointPolicy
{
    public static bool IsAnonymous(this Endpoint endpoint) =>
        endpoint.Metadata.GetMetadata<IAllowAnonymous>() is not null;

    /// <summary>Whether this metadata guards an endpoint.</summary>
    public static bool IsGuard(object metadata) =>
        metadata is IAuthorizeData or AuthorizationPolicy or IAuthorizationRequirementData;

    /// <summary>Null if the caller would be let in.</summary>
    public static async ValueTask<Refusal?> FindRefusalAsync(HttpContext http, Endpoint endpoint)
    {
        if (endpoint.IsAnonymous() || await PolicyOfAsync(http, endpoint) is not { } policy)
        {
            return null;
        }

        // Handlers see the other endpoint, and none of this one's route values. The request itself is left as it is.
        var (features, other) = (new FeatureCollection(http.Features), new OtherEndpoint { Endpoint = endpoint });
        features.Set<IEndpointFeature>(other);
        features.Set<IRouteValuesFeature>(other);
        features.Set<IHttpAuthenticationFeature>(new HttpAuthenticationFeature { User = http.User });
        var asked = new DefaultHttpContext(features);
        if (
            policy.AuthenticationSchemes.Count == 0
            && await PolicyOfAsync(http, http.GetEndpoint()) is { AuthenticationSchemes.Count: > 0 }
        )
        {
            // This endpoint's own schemes have replaced the user, and the other would not ask them.
            var usual = await http
                .RequestServices.GetRequiredService<IAuthenticationSchemeProvider>()
                .GetDefaultAuthenticateSchemeAsync();
            asked.User = (usual is null ? null : (await http.AuthenticateAsync(usual.Name)).Principal) ?? new();
        }

        var evaluator = http.RequestServices.GetRequiredService<IPolicyEvaluator>();
        var result = await evaluator.AuthorizeAsync(
            policy,
            await evaluator.AuthenticateAsync(policy, asked),
            asked,
            asked
        );
        return result.Succeeded ? null : new(policy, result);
    }

    /// <summary>Null if nothing guards the endpoint, not even a fallback policy.</summary>
    private static async Task<AuthorizationPolicy?> PolicyOfAsync(HttpContext http, Endpoint? endpoint)
    {
        if (endpoint is null || http.RequestServices.GetService<IAuthorizationPolicyProvider>() is not { } provider)
        {
            return null;
        }

        var all = endpoint.Metadata;
        var policy = await AuthorizationPolicy.CombineAsync(
            provider,
            all.GetOrderedMetadata<IAuthorizeData>(),
            all.GetOrderedMetadata<AuthorizationPolicy>()
        );
        return
            all.GetOrderedMetadata<IAuthorizationRequirementData>().SelectMany(data => data.GetRequirements()).ToList()
                is [_, ..] more
            ? new([.. policy?.Requirements ?? [], .. more], policy?.AuthenticationSchemes ?? [])
            : policy;
    }

    /// <summary>Why a policy would not let the caller in.</summary>
    internal sealed record Refusal(AuthorizationPolicy Policy, PolicyAuthorizationResult Result)
    {
        /// <summary>Answers as that endpoint would have: with a challenge, or as forbidden.</summary>
        public Task AnswerAsync(HttpContext http) =>
            http
                .RequestServices.GetRequiredService<IAuthorizationMiddlewareResultHandler>()
                .HandleAsync(_ => Task.CompletedTask, http, Policy, Result);
    }

    private sealed class OtherEndpoint : IEndpointFeature, IRouteValuesFeature
    {
        public Endpoint? Endpoint { get; set; }

        public RouteValueDictionary RouteValues { get; set; } = [];
    }
}

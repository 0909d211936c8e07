using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;
using Microsoft.AspNetCore.Routing.Matching;
using Microsoft.AspNetCore.Routing.Patterns;
using ProtoHierarchy.Querying;

namespace ProtoHierarchy.Api.Routing;

/// <summary>
/// Leaves to the application each request that it had a route for before the library came. A route that catches all,
/// or a fallback, does not count: beside one, the library could serve nothing.
/// </summary>
internal sealed class YieldPolicy : MatcherPolicy, IEndpointSelectorPolicy
{
    /// <summary>After the policies that rule endpoints out by verb, host or version.</summary>
    public override int Order => int.MaxValue - 1000;

    public static bool IsApplications(Endpoint endpoint) =>
        endpoint is RouteEndpoint { Order: < int.MaxValue, RoutePattern: var pattern }
        && endpoint.Metadata.GetMetadata<LibraryEndpoint>() is null
        && pattern.PathSegments is not [{ Parts: [RoutePatternParameterPart { IsCatchAll: true }] }]
        && !pattern.Parameters.Any(parameter => parameter.Name.StartsWith("unimplemented", StringComparison.Ordinal));

    public bool AppliesToEndpoints(IReadOnlyList<Endpoint> endpoints) =>
        endpoints.Any(Yields) && endpoints.Any(IsApplications);

    public Task ApplyAsync(HttpContext httpContext, CandidateSet candidates)
    {
        var valid = Enumerable.Range(0, candidates.Count).Where(candidates.IsValidCandidate).ToList();
        if (valid.Exists(index => IsApplications(candidates[index].Endpoint)))
        {
            valid
                .FindAll(index => Yields(candidates[index].Endpoint))
                .ForEach(index => candidates.SetValidity(index, false));
        }

        return Task.CompletedTask;
    }

    private static bool Yields(Endpoint endpoint) => endpoint.Metadata.GetMetadata<LibraryEndpoint>()?.Yields == true;
}

using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;
using Microsoft.AspNetCore.Routing.Matching;
using Microsoft.AspNetCore.Routing.Patterns;
using ProtoHierarchy.Querying;

namespace ProtoHierarchy.Api.Routing;

/// <summary>
/// Leaves to the application each request that it had a route for before the library came. A fallback, or a route that
/// starts with a variable, does not count: beside one, the library could serve next to nothing.
/// </summary>
internal sealed class YieldPolicy : MatcherPolicy, IEndpointSelectorPolicy
{
    /// <summary>After the policies that rule endpoints out by verb, host or version.</summary>
    public override int Order => int.MaxValue - 1000;

    public static bool IsApplications(Endpoint endpoint) =>
        endpoint is RouteEndpoint { Order: < int.MaxValue } route
        && endpoint.Metadata.GetMetadata<LibraryEndpoint>() is null
        && SegmentsOf(route) is not ["*" or "**", ..];

    /// <summary>The path with each variable as a star, or two if it catches all. A conventional route's names are filled in.</summary>
    public static string[] SegmentsOf(RouteEndpoint endpoint)
    {
        string TextOf(RoutePatternPart part) =>
            part switch
            {
                RoutePatternLiteralPart literal => literal.Content,
                RoutePatternParameterPart variable => endpoint.RoutePattern.RequiredValues.GetValueOrDefault(
                    variable.Name
                ) as string
                    ?? (variable.IsCatchAll ? "**" : "*"),
                _ => ".",
            };

        return
        [
            .. endpoint.RoutePattern.PathSegments.Select(segment =>
                string.Concat(segment.Parts.Select(TextOf)).ToUpperInvariant()
            ),
        ];
    }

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

using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;
using Microsoft.AspNetCore.Routing.Matching;
using ProtoHierarchy.Api.Rest;

namespace ProtoHierarchy.Api.Pages;

/// <summary>
/// A resource named Doc has <c>/docs</c> and <c>/docs/{id}</c> too. A browser that goes there gets the page, and any other
/// caller the resource. The page's other files lie deeper, where no such route reaches.
/// </summary>
internal sealed class NavigationPolicy : MatcherPolicy, IEndpointSelectorPolicy
{
    /// <summary>After the page has stepped aside for the application's own routes.</summary>
    public override int Order => int.MaxValue - 999;

    public bool AppliesToEndpoints(IReadOnlyList<Endpoint> endpoints) =>
        endpoints.Any(PageRoutes.IsPage) && endpoints.Any(IsRest);

    public Task ApplyAsync(HttpContext httpContext, CandidateSet candidates)
    {
        var valid = Enumerable.Range(0, candidates.Count).Where(candidates.IsValidCandidate).ToList();

        // Browsers send this header when they go to an address, and not for a script's calls.
        if (
            httpContext.Request.Headers.UpgradeInsecureRequests == "1"
            && valid.Exists(index => IsStart(candidates[index]))
        )
        {
            valid
                .FindAll(index => IsRest(candidates[index].Endpoint))
                .ForEach(index => candidates.SetValidity(index, false));
        }

        return Task.CompletedTask;
    }

    private static bool IsStart(CandidateState candidate) =>
        PageRoutes.IsPage(candidate.Endpoint) && candidate.Values?["file"] is null or "" or "index.html";

    private static bool IsRest(Endpoint endpoint) => endpoint.Metadata.GetMetadata<RestRoute>() is not null;
}

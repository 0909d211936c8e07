using Microsoft.AspNetCore.Http;

namespace ProtoHierarchy.Api.Access;

/// <summary>Any answer may depend on its caller, by a cookie or a header that the library cannot know of.</summary>
internal static class PrivateAnswers
{
    /// <summary>Keeps it out of shared caches, unless the application has said otherwise.</summary>
    public static void Mark(HttpResponse response)
    {
        if (response.Headers.CacheControl.Count == 0)
        {
            response.Headers.CacheControl = "private";
        }
    }
}

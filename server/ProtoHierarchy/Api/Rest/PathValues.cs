using System.Text.RegularExpressions;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Http.Features;
using ProtoHierarchy.Querying;

namespace ProtoHierarchy.Api.Rest;

/// <summary>
/// Any text as a segment of a path. It is percent-encoded. What no path can hold, as <c>..</c>, or would be taken for a
/// verb, as <c>a:undelete</c>, goes into the query, with a dash in its place.
/// </summary>
internal static partial class PathValues
{
    public const string InQuery = "-";

    public static string Write(string id) =>
        id is "" or "." or ".." || EndsWithVerb().IsMatch(id)
            ? $"{InQuery}?id={Uri.EscapeDataString(id)}"
            : Uri.EscapeDataString(id).Replace("%2C", ",");

    /// <summary>
    /// The path that a create was sent to, with its own segments as they were spelled. For one under a parent, that of
    /// its method's first route, where the row can be read.
    /// </summary>
    public static string CollectionOf(HttpRequest request, RestRoute route)
    {
        var path = request.Path.Value!.TrimEnd('/');
        var own =
            path.Contains('%') && RawSegments(request) is var raw && raw.Length >= path.Count('/')
                ? "/"
                    + string.Join(
                        '/',
                        raw[^path.Count('/')..].Select(segment => Uri.EscapeDataString(Uri.UnescapeDataString(segment)))
                    )
                : request.Path.ToUriComponent().TrimEnd('/');
        if (
            route.Variables.Count > 0
            && route.Method.GetOptions().GetExtension(Google.Api.AnnotationsExtensions.Http).Post is ['/', ..] first
            && !first.Contains('{')
        )
        {
            own = string.Join('/', own.Split('/')[..^route.Template.TrimEnd('/').Count('/')]) + first.TrimEnd('/');
        }

        return request.PathBase.ToUriComponent().TrimEnd('/') + own;
    }

    /// <summary>The server decodes all of a path but <c>%2F</c>, and so leaves <c>%2F</c> and <c>%252F</c> alike.</summary>
    public static string Read(HttpRequest request, RestRoute route, string key)
    {
        var value = (string)request.RouteValues[key]!;
        if (!value.Contains("%2F", StringComparison.OrdinalIgnoreCase))
        {
            return value;
        }

        var (template, raw) = (route.Template.TrimEnd('/').Split('/'), RawSegments(request));
        var place = Array.FindIndex(template, segment => segment.Contains($"{{{key}}}"));
        var literals = template[place].Split($"{{{key}}}");
        var segment = Uri.UnescapeDataString(raw.ElementAtOrDefault(^(template.Length - place)) ?? "");
        var exact =
            segment.Length >= literals.Sum(literal => literal.Length)
                ? segment[literals[0].Length..^literals[1].Length]
                : "";

        // Middleware may have rewritten the path since.
        static string Alike(string text) => text.Replace("%2F", "/", StringComparison.OrdinalIgnoreCase);
        return Alike(exact) == Alike(value) ? exact : Alike(value);
    }

    private static string[] RawSegments(HttpRequest request) =>
        (request.HttpContext.Features.Get<IHttpRequestFeature>()?.RawTarget ?? "").Split('?')[0].Trim('/').Split('/');

    [GeneratedRegex(@":[A-Za-z]+\z")]
    private static partial Regex EndsWithVerb();
}

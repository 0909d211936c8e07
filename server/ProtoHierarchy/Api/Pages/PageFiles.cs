using System.Collections.Frozen;
using System.Security.Cryptography;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.StaticFiles;
using Microsoft.Net.Http.Headers;

namespace ProtoHierarchy.Api.Pages;

/// <summary>The files of the pages, which are in the assembly as they were written.</summary>
internal static class PageFiles
{
    private const string Folder = "files/";

    private static readonly FrozenDictionary<string, IResult> s_files = typeof(PageFiles)
        .Assembly.GetManifestResourceNames()
        .Where(name => name.StartsWith(Folder, StringComparison.Ordinal))
        .ToFrozenDictionary(name => name.Replace('\\', '/'), Load);

    /// <summary>Lets a page load and call only what is on its own server, and run no script that is in its text.</summary>
    /// <param name="response">The answer with one of its files.</param>
    /// <param name="more">Further directives.</param>
    public static void Confine(HttpResponse response, string more)
    {
        response.Headers.ContentSecurityPolicy =
            $"default-src 'none'; script-src 'self'; style-src 'self'; connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'; {more}";
        response.Headers.XContentTypeOptions = "nosniff";
        response.Headers["Referrer-Policy"] = "no-referrer";
    }

    /// <summary>Null if there is no such file.</summary>
    public static Task? TrySend(HttpContext context, string path)
    {
        if (!s_files.TryGetValue(path, out var file))
        {
            return null;
        }

        // The names stay the same from version to version, so a browser must ask each time.
        context.Response.Headers.CacheControl = "no-cache";
        return file.ExecuteAsync(context);
    }

    private static IResult Load(string name)
    {
        using var stream = typeof(PageFiles).Assembly.GetManifestResourceStream(name)!;
        var bytes = new byte[stream.Length];
        stream.ReadExactly(bytes);
        return Results.Bytes(
            bytes,
            $"{new FileExtensionContentTypeProvider().Mappings[Path.GetExtension(name)]}; charset=utf-8",
            entityTag: new EntityTagHeaderValue($"\"{Convert.ToHexStringLower(SHA256.HashData(bytes), 0, 8)}\"")
        );
    }
}

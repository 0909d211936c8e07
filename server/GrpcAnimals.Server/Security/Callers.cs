using System.Security.Cryptography;
using System.Text;
using GrpcAnimals.Server.Hosting;
using Microsoft.AspNetCore.Authentication;
using Microsoft.AspNetCore.Http;
using Microsoft.Extensions.DependencyInjection;

namespace GrpcAnimals.Server.Security;

/// <summary>Who makes a call. The name is null without valid credentials, and never holds them.</summary>
internal readonly record struct Caller(string? Name, Access Access)
{
    /// <summary>Whether it sent a token that could not be checked.</summary>
    public bool IsUnchecked { get; init; }

    /// <summary>Whose request ids it uses, and what revisions call it. Unlike the name, this stays when its key is replaced.</summary>
    public string? Owner { get; init; } = Name;

    /// <summary>The one that the gate has let in.</summary>
    public static Caller Of(HttpContext context) => context.Items[typeof(Caller)] as Caller? ?? default;
}

/// <summary>Recognises API keys and JWTs.</summary>
internal sealed class Callers(ServerOptions options)
{
    private const string Scheme = "Bearer";

    // Write keys come last, so that a key in both lists may write.
    private readonly (byte[] Hash, Caller Caller)[] _keys =
    [
        .. options.ReadKeys.Select((key, index) => (Hash(key), new Caller($"read key {index}", Access.Read))),
        .. options.WriteKeys.Select(
            (key, index) => (Hash(key), new Caller($"write key {index}", Access.Write) { Owner = OwnerOf(key) })
        ),
    ];

    public async ValueTask<Caller> IdentifyAsync(HttpContext context)
    {
        var header = context.Request.Headers.Authorization.ToString();
        if (!options.HasAccessControl || !header.StartsWith(Scheme + " ", StringComparison.OrdinalIgnoreCase))
        {
            return default;
        }

        // Every key is compared, as a hash, so the time shows neither a key's length nor how near a guess came.
        var sent = Hash(header[Scheme.Length..].Trim());
        var caller = default(Caller);
        foreach (var key in _keys)
        {
            caller = CryptographicOperations.FixedTimeEquals(sent, key.Hash) ? key.Caller : caller;
        }

        // A JWT has three parts. Anything else is a wrong key, whatever state the issuer is in.
        if (caller.Name is not null || options.JwtAuthority is null || header.AsSpan().Count('.') != 2)
        {
            return caller;
        }

        if (!await context.RequestServices.GetRequiredService<TokenIssuer>().HasKeysAsync(context.RequestAborted))
        {
            return caller with { IsUnchecked = true };
        }

        if ((await context.AuthenticateAsync(Scheme)).Principal is not { } user)
        {
            return caller;
        }

        var scopes = user.FindAll(claim => claim.Type is "scope" or "scp")
            .SelectMany(claim => claim.Value.Split(' '))
            .ToList();
        var access =
            scopes.Contains("animals.write") ? Access.Write
            : scopes.Contains("animals.read") ? Access.Read
            : Access.None;
        return new($"subject {(user.FindFirst("sub") ?? user.FindFirst("client_id"))?.Value}", access);
    }

    /// <summary>
    /// Keys with the same name before a colon are one caller's, and so are all that have none. Revisions show the name, so
    /// what follows must be a secret by itself.
    /// </summary>
    private static string OwnerOf(string key) =>
        key.Split(':', 2) is [var name, { Length: >= 16 }] ? $"key {name}" : "key";

    private static byte[] Hash(string key) => SHA256.HashData(Encoding.UTF8.GetBytes(key));
}

using System.Text.Json;
using System.Text.Json.Serialization;
using Microsoft.AspNetCore.Hosting.Server;
using Microsoft.AspNetCore.Hosting.Server.Features;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;
using Microsoft.Extensions.DependencyInjection;
using ProtoHierarchy.Model;

namespace ProtoHierarchy.Api.Pages;

/// <summary>The page that browses the resources, and what it needs to know of them. It gets its rows from the REST API.</summary>
internal static class BrowsePage
{
    public const string Name = "browse";

    private static readonly JsonSerializerOptions s_json = new(JsonSerializerDefaults.Web)
    {
        DefaultIgnoreCondition = JsonIgnoreCondition.WhenWritingDefault,
    };

    public static void Map(IServiceProvider services, PageRoutes pages)
    {
        var outline = new Lazy<ModelOutline>(() =>
            new(
                services.GetRequiredService<HierarchyModel>(),
                services.GetRequiredService<EndpointDataSource>().Endpoints
            )
        );
        pages.MapDescription($"{Name}/model.json", context => Task.FromResult(
                JsonSerializer.Serialize(
                    new
                    {
                        outline.Value.Title,
                        outline.Value.Resources,

                        // Relative, so that it holds under any prefix that a proxy adds.
                        Root = string.Concat(Enumerable.Repeat("../", pages.Prefix.Count('/') + 1)),
                        Docs = PageRoutes.PathOf(context, DocsPage.Name),
                        Grpc = OtherPortOfGrpc(context),
                    },
                    s_json
                )
            ));
        pages.MapFiles(Name, SendAsync);
    }

    private static Task SendAsync(HttpContext context, string file)
    {
        if (file.Length == 0 && !context.Request.Path.Value!.EndsWith('/'))
        {
            return Results.Redirect($"{Name}/").ExecuteAsync(context);
        }

        PageFiles.Confine(context.Response, "img-src 'self'; require-trusted-types-for 'script'; trusted-types 'none'");
        return PageFiles.TrySend(context, file.Length == 0 ? "files/browse/index.html" : file)
            ?? Results.NotFound().ExecuteAsync(context);
    }

    /// <summary>The server does not say which port takes what. If this request's takes no gRPC, another one is meant to.</summary>
    private static GrpcPort? OtherPortOfGrpc(HttpContext context)
    {
        var (services, own) = (context.RequestServices, context.Connection.LocalPort);
        if (context.Request.IsHttps || services.GetRequiredService<ClearTextGrpc>().Ports.Contains(own))
        {
            return null;
        }

        var addresses = services.GetRequiredService<IServer>().Features.Get<IServerAddressesFeature>()?.Addresses;
        return addresses
            ?.Select(BindingAddress.Parse)
            .Where(address => address.Port != own && address.Port > 0)
            .Select(address => new GrpcPort(address.Port, Tls: address.Scheme == "https"))
            .FirstOrDefault();
    }

    private sealed record GrpcPort(int Port, bool Tls);
}

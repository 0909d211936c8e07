using System.Text.Json;
using System.Text.Json.Serialization;
using Microsoft.AspNetCore.Hosting.Server;
using Microsoft.AspNetCore.Hosting.Server.Features;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;
using Microsoft.Extensions.DependencyInjection;
using ProtoHierarchy.Api.Access;
using ProtoHierarchy.Api.OpenApi;
using ProtoHierarchy.Api.Standard;
using ProtoHierarchy.Methods;
using ProtoHierarchy.Model;
using ProtoHierarchy.Model.Keys;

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
        var routes = new Lazy<List<ServedRoute>>(() =>
            ServedRoute.Among(
                services.GetRequiredService<EndpointDataSource>().Endpoints,
                services.GetRequiredService<HierarchyModel>()
            )
        );
        var comments = new ProtoComments();
        pages.MapDescription($"{Name}/model.json", async context =>
        {
            try
            {
                await DescribeAsync(context, routes.Value, comments, pages.Prefix);
            }
            catch (ApiException error)
            {
                await error.WriteAsync(context);
            }
        });
        pages.MapFiles(Name, SendAsync);
    }

    /// <summary>
    /// Only what the caller may use. With <c>?resource=tickets&amp;id=7</c>, that resource is as the caller has it in that row.
    /// </summary>
    private static async Task DescribeAsync(
        HttpContext context,
        List<ServedRoute> routes,
        ProtoComments comments,
        string prefix
    )
    {
        var (usable, refusal) = (new List<ServedRoute>(), (EndpointPolicy.Refusal?)null);
        foreach (var route in routes)
        {
            var own = await EndpointPolicy.FindRefusalAsync(context, route.Endpoint);
            usable.AddRange(own is null ? [route] : []);
            refusal = own ?? refusal;
        }

        if (usable.Count == 0 && refusal is not null)
        {
            await refusal.AnswerAsync(context);
            return;
        }

        var (outline, methods) = (
            new ModelOutline(usable, comments),
            context.RequestServices.GetRequiredService<MethodTable>()
        );
        var (caller, query) = (Call.CallerOf(context, isFlat: true, context.RequestAborted), context.Request.Query);
        var resources = new List<object>();
        foreach (var own in usable.GroupBy(route => route.Standard.Resource, route => route.Standard.Verb))
        {
            var isAsked = outline.KeyOf(own.Key) == query["resource"] && own.Contains(Verb.Get);
            var id = isAsked ? own.Key.Key.Text.Parse(query["id"].ToString()).Value as RowId : null;
            var refusals = await methods[own.Key].Previewer.PreviewAsync(caller, id);
            lock (comments)
            {
                resources.Add(outline.Of(own.Key, refusals));
            }
        }

        var model = new
        {
            outline.Title,
            Resources = resources,

            // Relative, so that it holds under any prefix that a proxy adds.
            Root = string.Concat(Enumerable.Repeat("../", prefix.Count('/') + 1)),
            Docs = PageRoutes.PathOf(context, DocsPage.Name),
            Grpc = OtherPortOfGrpc(context),
        };
        await Results.Text(JsonSerializer.Serialize(model, s_json), "application/json").ExecuteAsync(context);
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

using System.Text.Json;
using System.Text.Json.Serialization;
using Microsoft.AspNetCore.Hosting.Server;
using Microsoft.AspNetCore.Hosting.Server.Features;
using Microsoft.AspNetCore.Http;
using Microsoft.Extensions.DependencyInjection;
using ProtoHierarchy.Api.Access;
using ProtoHierarchy.Api.OpenApi;
using ProtoHierarchy.Api.Routing;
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

    public static void Map(PageRoutes pages)
    {
        var comments = new ProtoComments();
        void MapJson(string file, Func<HttpContext, ModelOutline, Task<object>> describe, string[]? verbs = null) =>
            pages.MapDescription(
                $"{Name}/{file}",
                async context =>
                {
                    if (await OutlineAsync(context, comments) is { } outline && !PageRoutes.TryLeadBack(context, "./"))
                    {
                        try
                        {
                            var json = JsonSerializer.Serialize(await describe(context, outline), s_json);
                            await Results.Text(json, "application/json").ExecuteAsync(context);
                        }
                        catch (ApiException error)
                        {
                            await error.WriteAsync(context);
                        }
                    }
                },
                verbs
            );

        MapJson("model.json", (context, outline) => DescribeAsync(context, outline, comments, pages.Prefix));
        MapJson("effects.json", DeletePreview.DescribeAsync, ["POST"]);
        pages.MapFiles(Name, SendAsync);
    }

    /// <summary>Has only the routes that the caller may use. With none, it answers as a policy would and gives null.</summary>
    private static async Task<ModelOutline?> OutlineAsync(HttpContext context, ProtoComments comments)
    {
        var (usable, refusal) = (new List<ServedRoute>(), (EndpointPolicy.Refusal?)null);
        var routes = context.RequestServices.GetRequiredService<ServedRoutes>().All;
        foreach (var route in routes.Where(RouteOutline.IsOfUse))
        {
            var own = await EndpointPolicy.FindRefusalAsync(context, route.Endpoint);
            usable.AddRange(own is null ? [route] : []);
            refusal = own ?? refusal;
        }

        if (usable.Count > 0 || refusal is null)
        {
            return new(usable, comments);
        }

        await refusal.AnswerAsync(context);
        return null;
    }

    /// <summary>The row that <c>?resource=tickets&amp;id=7</c> names, if the caller may get one.</summary>
    private static (ResourceModel Resource, RowId Id)? RowAskedFor(HttpContext context, ModelOutline outline) =>
        outline.Find(context.Request.Query["resource"], Verb.Get) is { } resource
        && resource.Key.Text.Parse(context.Request.Query["id"].ToString()).Value is RowId id
            ? (resource, id)
            : null;

    /// <summary>If a row is asked for, its resource is as the caller has it in that row.</summary>
    private static async Task<object> DescribeAsync(
        HttpContext context,
        ModelOutline outline,
        ProtoComments comments,
        string prefix
    )
    {
        var (caller, row) = (
            Call.CallerOf(context, isFlat: true, context.RequestAborted),
            RowAskedFor(context, outline)
        );
        var resources = new List<object>();
        foreach (var resource in outline.Served.Select(routes => routes.Key))
        {
            var preview = await context
                .RequestServices.GetRequiredService<MethodTable>()[resource]
                .Previewer.PreviewAsync(caller, row?.Resource == resource ? row.Value.Id : null);
            lock (comments)
            {
                resources.Add(outline.Of(resource, preview));
            }
        }

        return new
        {
            outline.Title,
            Resources = resources,

            // Relative, so that it holds under any prefix that a proxy adds.
            Root = string.Concat(Enumerable.Repeat("../", prefix.Count('/') + 1)),
            Docs = PageRoutes.PathOf(context, DocsPage.Name),
            Grpc = OtherPortOfGrpc(context),
        };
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

using Google.Protobuf.Reflection;
using Microsoft.AspNetCore.Authorization;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Routing;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Logging;
using ProtoHierarchy.Model;
using ProtoHierarchy.Model.Pairing;

namespace ProtoHierarchy.Api.Access;

/// <summary>Once all endpoints are mapped, stops start-up for a method of which nothing says who may call it.</summary>
internal sealed partial class AccessAudit(ILogger<AccessAudit> logger) : IStartupFilter
{
    public Action<IApplicationBuilder> Configure(Action<IApplicationBuilder> next) =>
        app =>
        {
            next(app);
            var services = app.ApplicationServices;
            var served = services.GetRequiredService<ServedMethods>();
            Differences.ThrowIfAny([.. FindProblems(services, served)]);
            foreach (
                var relation in services
                    .GetRequiredService<HierarchyModel>()
                    .Resources.Where(served.CanBeRead)
                    .SelectMany(resource => resource.Relations)
            )
            {
                if (!served.CanBeRead(relation.Target))
                {
                    LogNeverNested(relation.Flat.Descriptor.FullName, relation.Target.Name);
                }
            }
        };

    private static IEnumerable<string> FindProblems(IServiceProvider services, ServedMethods served)
    {
        using var scope = services.CreateScope();
        var policies = scope.ServiceProvider.GetService<IAuthorizationPolicyProvider>();
        var closed = services
            .GetRequiredService<EndpointDataSource>()
            .Endpoints.Where(endpoint =>
                !endpoint.IsAnonymous()
                && endpoint.Metadata.GetMetadata<MethodDescriptor>() is { } method
                && served.All.Contains(method)
            )
            .ToLookup(
                endpoint => endpoint.Metadata.Any(EndpointPolicy.IsGuard),
                endpoint => endpoint.Metadata.GetMetadata<MethodDescriptor>()!
            );
        if (closed[true].Any() && policies is null)
        {
            yield return "The services require authorization, and the application has none. Add builder.Services.AddAuthorization() and a way to sign in, or to open them to anyone: app.MapHierarchyServices().AllowAnonymous();";
        }

        if (closed[false].Any() && policies?.GetFallbackPolicyAsync().GetAwaiter().GetResult() is null)
        {
            var names = closed[false]
                .Distinct()
                .GroupBy(method => method.Service)
                .Select(own =>
                    own.Count() == own.Key.Methods.Count
                        ? $"the methods of {own.Key.FullName}"
                        : string.Join(", ", own.Select(method => method.FullName))
                );
            yield return $"Nothing says who may call {string.Join(", ", names)}. Write app.MapHierarchyServices().RequireAuthorization(); or, to open them to anyone, app.MapHierarchyServices().AllowAnonymous();";
        }
    }

    [LoggerMessage(
        LogLevel.Warning,
        "{Field} is neither nested nor filtered, since no method reads {Resource}. Add Get{Resource} to a service, or remove the field."
    )]
    private partial void LogNeverNested(string field, string resource);
}

using Grpc.AspNetCore.Server;
using Microsoft.AspNetCore.Authorization;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;
using Microsoft.Extensions.DependencyInjection;

namespace ProtoHierarchy.Api.Access;

/// <summary>Keeps reflection and the OpenAPI document from those who can call none of the methods of a service that they describe.</summary>
internal static class Descriptions
{
    /// <summary>The last convention of their endpoints. A policy of their own, or AllowAnonymous, takes its place.</summary>
    public static void Guard(EndpointBuilder endpoint)
    {
        if (endpoint.Metadata.Any(added => added is IAllowAnonymous || EndpointPolicy.IsGuard(added)))
        {
            return;
        }

        var (describe, isReflection) = (
            endpoint.RequestDelegate!,
            endpoint.Metadata.Any(added => added is GrpcMethodMetadata)
        );
        endpoint.RequestDelegate = async http =>
        {
            foreach (var service in ServicesOf(http, isReflection))
            {
                if (await FindRefusalAsync(http, service) is { } refusal)
                {
                    await refusal.AnswerAsync(http);
                    return;
                }
            }

            await describe(http);
        };
    }

    /// <summary>Reflection lists the application's other gRPC services too.</summary>
    private static IEnumerable<IEnumerable<Endpoint>> ServicesOf(HttpContext http, bool isReflection)
    {
        var ours = http.RequestServices.GetRequiredService<ServedMethods>().All.SelectMany(method => method);
        var others = http
            .RequestServices.GetRequiredService<EndpointDataSource>()
            .Endpoints.Where(other => isReflection && other.Metadata.GetMetadata<Routing.LibraryEndpoint>() is null);
        return ours.Concat(others)
            .GroupBy(endpoint => endpoint.Metadata.GetMetadata<GrpcMethodMetadata>()?.Method.ServiceName)
            .Where(service => service.Key is not null);
    }

    private static async Task<EndpointPolicy.Refusal?> FindRefusalAsync(HttpContext http, IEnumerable<Endpoint> methods)
    {
        EndpointPolicy.Refusal? refusal = null;
        foreach (var method in methods)
        {
            if ((refusal = await EndpointPolicy.FindRefusalAsync(http, method)) is null)
            {
                break;
            }
        }

        return refusal;
    }
}

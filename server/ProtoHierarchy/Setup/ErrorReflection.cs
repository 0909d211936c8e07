using Google.Protobuf.Reflection;
using Google.Rpc;
using Grpc.AspNetCore.Server;
using Grpc.Reflection;
using Microsoft.AspNetCore.Routing;
using Microsoft.Extensions.DependencyInjection;
using ServiceDescriptor = Google.Protobuf.Reflection.ServiceDescriptor;

namespace ProtoHierarchy.Setup;

/// <summary>
/// gRPC reflection that also describes errors. The stock one knows only the files that a service imports, and none
/// imports the types of an error's details, so a client such as grpcurl could not decode them.
/// </summary>
internal static class ErrorReflection
{
    private static readonly FileDescriptor[] s_files = [StatusReflection.Descriptor, ErrorDetailsReflection.Descriptor];

    public static void AddTo(IServiceCollection services)
    {
        services.AddGrpcReflection();
        ReplaceStock(services, (names, symbols) => new ReflectionServiceImpl(names, symbols));
        ReplaceStock(services, (names, symbols) => new ReflectionV1ServiceImpl(names, symbols));
    }

    /// <summary>An application that registers its own may be hiding services with it, so that one stays.</summary>
    private static void ReplaceStock<T>(
        IServiceCollection services,
        Func<IEnumerable<string>, SymbolRegistry, T> create
    )
        where T : class
    {
        var registered = services.Last(service => service.ServiceType == typeof(T) && !service.IsKeyedService);
        if (registered.ImplementationFactory?.Method.Module != typeof(GrpcReflectionServiceExtensions).Module)
        {
            return;
        }

        services.Remove(registered);
        services.AddSingleton(provider =>
        {
            var mapped = MappedServices(provider.GetRequiredService<EndpointDataSource>());
            return create(
                mapped.Select(service => service.FullName),
                SymbolRegistry.FromFiles(mapped.Select(service => service.File).Concat(s_files))
            );
        });
    }

    private static List<ServiceDescriptor> MappedServices(EndpointDataSource source) =>
        [
            .. source
                .Endpoints.Select(endpoint => endpoint.Metadata.GetMetadata<GrpcMethodMetadata>()?.ServiceType)
                .OfType<Type>()
                .Distinct()
                .Select(ApplicationCode.ServiceOf)
                .OfType<ServiceDescriptor>(),
        ];
}

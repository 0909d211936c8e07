using System.Reflection;
using Google.Protobuf.Reflection;
using Grpc.Core;
using ProtoHierarchy.Model.Values;
using ProtoHierarchy.Querying;

namespace ProtoHierarchy.Setup;

/// <summary>The assemblies of an application, and what protoc generated into them.</summary>
internal sealed class ApplicationCode
{
    private const string Grpc = "Grpc.Core.Api";

    private readonly HashSet<Assembly> _assemblies = [];

    /// <summary>The classes of the assemblies that lead to gRPC. No other has a service or a handler, and types are dear to load.</summary>
    private readonly List<Type> _classes;

    /// <param name="roots">These and all that they refer to, apart from the platform's.</param>
    public ApplicationCode(params IEnumerable<Assembly?> roots)
    {
        var leadToGrpc = new HashSet<Assembly>();
        void Visit(Assembly assembly)
        {
            if (!_assemblies.Add(assembly))
            {
                return;
            }

            var references = assembly.GetReferencedAssemblies();
            var own = references.Where(Assemblies.IsOwn).Select(Load).OfType<Assembly>().ToList();
            own.ForEach(Visit);
            if (own.Exists(leadToGrpc.Contains) || references.Any(name => name.Name == Grpc))
            {
                leadToGrpc.Add(assembly);
            }
        }

        roots.OfType<Assembly>().ToList().ForEach(Visit);
        _classes =
        [
            .. _assemblies.Where(leadToGrpc.Contains).SelectMany(Assemblies.TypesOf).Where(type => type.IsClass),
        ];
    }

    public List<Type> Types => field ??= [.. _assemblies.SelectMany(Assemblies.TypesOf)];

    /// <summary>The generated base class of each gRPC service.</summary>
    public IEnumerable<(ServiceDescriptor Service, Type Base)> Services =>
        from type in _classes
        where type.Name.EndsWith("Base", StringComparison.Ordinal) && type.IsAbstract && type.BaseType == typeof(object)
        let service = ServiceOf(type)
        where service is not null
        select (service, type);

    public static Assembly? Load(AssemblyName name)
    {
        try
        {
            return Assembly.Load(name);
        }
        catch (IOException)
        {
            return null;
        }
    }

    public static ServiceDescriptor? ServiceOf(Type handlers) =>
        handlers.GetCustomAttribute<BindServiceMethodAttribute>()?.BindType.GetProperty("Descriptor")?.GetValue(null)
        as ServiceDescriptor;

    public List<Type> HandlersOf(Type generated) =>
        _classes.FindAll(type =>
            type.IsSubclassOf(generated) && type is { IsAbstract: false, ContainsGenericParameters: false }
        );

    /// <summary>Whether it is a service of the application's own: a class answers all its methods, with no help from the library.</summary>
    public bool IsForeign(ServiceDescriptor service, Type generated) =>
        HandlersOf(generated)
            .Exists(type =>
                service.Methods.All(method => type.Overrides(method.Name, generated))
                && !type.GetConstructors()
                    .SelectMany(found => found.GetParameters())
                    .Any(parameter => parameter.ParameterType.Name == typeof(Resource<>).Name)
            );
}

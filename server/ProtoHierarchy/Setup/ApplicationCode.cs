using System.Reflection;
using Google.Protobuf.Reflection;
using Grpc.Core;
using ProtoHierarchy.Model.Values;
using ProtoHierarchy.Querying;

namespace ProtoHierarchy.Setup;

/// <summary>The assemblies of an application, and what protoc generated into them.</summary>
internal sealed class ApplicationCode
{
    private readonly List<Type> _derived;

    /// <param name="roots">These and all that they refer to, apart from the platform's.</param>
    public ApplicationCode(params IEnumerable<Assembly?> roots)
    {
        var seen = roots.OfType<Assembly>().ToHashSet();
        for (var waiting = new Queue<Assembly>(seen); waiting.TryDequeue(out var assembly); )
        {
            var references = assembly.GetReferencedAssemblies().Where(Assemblies.IsOwn);
            references.Select(Load).OfType<Assembly>().Where(seen.Add).ToList().ForEach(waiting.Enqueue);
        }

        Types = [.. seen.SelectMany(Assemblies.TypesOf)];
        _derived = Types.FindAll(type => type.IsClass && type.BaseType != typeof(object));
    }

    public List<Type> Types { get; }

    /// <summary>The generated base class of each gRPC service.</summary>
    public IEnumerable<(ServiceDescriptor Service, Type Base)> Services =>
        from type in Types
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
        _derived.FindAll(type =>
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

using Google.Api;
using Google.Protobuf.Reflection;
using ProtoHierarchy.Api.Standard;
using ProtoHierarchy.Tool.Entities;

namespace ProtoHierarchy.Tool.Protos;

/// <summary>A method that a proto has, and whose name is that of a standard method.</summary>
internal sealed record WrittenMethod(
    Verb Verb,
    MethodDescriptorProto Method,
    ServiceDescriptorProto Service,
    ProtoFile File
)
{
    /// <summary>Null if it is not in the project's protos.</summary>
    public Block? Request { get; private init; }

    /// <inheritdoc cref="Request"/>
    public Block? Answer { get; private init; }

    public string Name => $"{Service.Name}.{Method.Name}";

    public string FullName => $"{File.Descriptor.Package}.{Name}".TrimStart('.');

    public int[] ServicePath => [FileDescriptorProto.ServiceFieldNumber, File.Descriptor.Service.IndexOf(Service)];

    public int[] Path => [.. ServicePath, ServiceDescriptorProto.MethodFieldNumber, Service.Method.IndexOf(Method)];

    public static IEnumerable<WrittenMethod> Of(Run run, ResourceShape resource) =>
        Of(run.Protos, run.Resources[resource.Name].Message);

    public static IEnumerable<WrittenMethod> Of(ProtoSet protos, Block message) =>
        from file in protos.Files
        from service in file.Descriptor.Service
        where
            file.Descriptor.Package == message.File.Descriptor.Package
            || service.Method.Any(method => method.OutputType == $".{message.FullName}")
        from method in service.Method
        from verb in Verb.All
        where method.Name.Contains(verb.Name, StringComparison.Ordinal)
        where protos.Methods.Contains(method) && verb.NamesFor(message.Name).Contains(method.Name)
        select new WrittenMethod(verb, method, service, file)
        {
            Request = protos.Find(method.InputType),
            Answer = protos.Find(method.OutputType),
        };

    /// <summary>The paths of its <c>google.api.http</c> option.</summary>
    public static IEnumerable<string> RoutesOf(MethodDescriptorProto method) =>
        method.Options?.GetExtension(AnnotationsExtensions.Http) is { } rule
            ? rule.AdditionalBindings.Prepend(rule).Select(own => own.Get + own.Post + own.Put + own.Patch + own.Delete)
            : [];
}

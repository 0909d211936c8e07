using System.Reflection;
using Google.Protobuf.Reflection;
using Namotion.Reflection;

namespace ProtoHierarchy.Api.OpenApi;

/// <summary>
/// The comments of the protos. Generated descriptors drop them, but protoc copies them into the C# doc comments, so
/// they are read from the XML file that <c>GenerateDocumentationFile</c> puts beside an assembly.
/// </summary>
internal sealed class ProtoComments
{
    private readonly XmlDocsOptions _options = new() { ResolveExternalXmlDocs = false };

    public string? Of(MessageDescriptor message) => Of(message.ClrType);

    public string? Of(FieldDescriptor field) => Of(field.ContainingType.ClrType.GetProperty(field.PropertyName));

    public string? Of(ServiceDescriptor service) => Of(Generated(service));

    public string? Of(MethodDescriptor method) =>
        Of(Generated(method.Service)?.GetNestedType($"{method.Service.Name}Base")?.GetMethod(method.Name));

    /// <summary>The summary of any class or member, on one line.</summary>
    public string? Of(MemberInfo? member) =>
        member?.GetXmlDocsSummary(_options).Split(default(char[]), StringSplitOptions.RemoveEmptyEntries)
            is [_, ..] words
            ? string.Join(' ', words)
            : null;

    private static Type? Generated(ServiceDescriptor service)
    {
        var neighbour = service
            .File.MessageTypes.Concat(service.Methods.Select(method => method.InputType))
            .First()
            .ClrType;
        return neighbour.Assembly.GetType($"{neighbour.Namespace}.{service.Name}");
    }
}

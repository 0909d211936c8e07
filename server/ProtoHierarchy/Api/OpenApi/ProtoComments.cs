using System.Xml.Linq;
using Google.Protobuf.Reflection;

namespace ProtoHierarchy.Api.OpenApi;

/// <summary>
/// The comments of the protos. Generated descriptors drop them, but protoc copies them into the C# doc comments, so
/// they are read from the XML file that <c>GenerateDocumentationFile</c> puts beside an assembly.
/// </summary>
internal sealed class ProtoComments
{
    private readonly Dictionary<string, ILookup<string, string>> _byAssembly = [];

    public string? Of(MessageDescriptor message) => Find(message.ClrType, $"T:{NameOf(message.ClrType)}");

    public string? Of(FieldDescriptor field) =>
        Find(field.ContainingType.ClrType, $"P:{NameOf(field.ContainingType.ClrType)}.{field.PropertyName}");

    public string? Of(ServiceDescriptor service) => Find(Generated(service), $"T:{NameOf(Generated(service))}");

    public string? Of(MethodDescriptor method) =>
        Find(
            Generated(method.Service),
            $"M:{NameOf(Generated(method.Service))}.{method.Service.Name}Base.{method.Name}"
        );

    private static Type Generated(ServiceDescriptor service)
    {
        var neighbour = service
            .File.MessageTypes.Concat(service.Methods.Select(method => method.InputType))
            .First()
            .ClrType;
        return neighbour.Assembly.GetType($"{neighbour.Namespace}.{service.Name}") ?? neighbour;
    }

    private static string NameOf(Type type) => type.FullName!.Replace('+', '.');

    private string? Find(Type type, string member)
    {
        var path = Path.Combine(AppContext.BaseDirectory, $"{type.Assembly.GetName().Name}.xml");
        if (!_byAssembly.TryGetValue(path, out var comments))
        {
            _byAssembly[path] = comments = (
                File.Exists(path) ? XDocument.Load(path).Descendants("member") : []
            ).ToLookup(
                element => element.Attribute("name")!.Value.Split('(')[0],
                element =>
                    string.Join(
                        ' ',
                        (element.Element("summary")?.Value ?? "").Split(
                            default(char[]),
                            StringSplitOptions.RemoveEmptyEntries
                        )
                    )
            );
        }

        return comments[member].FirstOrDefault(comment => comment.Length > 0);
    }
}

using System.Collections.Concurrent;
using System.Reflection;
using System.Xml.Linq;

namespace ProtoHierarchy.Tool.Entities;

/// <summary>The summaries of classes and members, from the XML file that the compiler puts beside an assembly.</summary>
internal static class DocComments
{
    private static readonly ConcurrentDictionary<Assembly, ILookup<string, XElement>> s_members = [];

    public static string? Of(MemberInfo? member)
    {
        var type = member as Type ?? member?.DeclaringType;
        if (type is null || type.Assembly.IsDynamic)
        {
            return null;
        }

        var owner = (type.IsGenericType ? type.GetGenericTypeDefinition() : type).FullName!.Replace('+', '.');
        var members = s_members.GetOrAdd(type.Assembly, Load);
        var summary = members[
            member switch
            {
                Type => $"T:{owner}",
                FieldInfo => $"F:{owner}.{member.Name}",
                _ => $"P:{owner}.{member!.Name}",
            }
        ]
            .Elements("summary")
            .FirstOrDefault();
        var words = TextOf(summary).Split(default(char[]), StringSplitOptions.RemoveEmptyEntries);
        return words.Length == 0 ? null : string.Join(' ', words);
    }

    private static ILookup<string, XElement> Load(Assembly assembly)
    {
        var path = Path.ChangeExtension(assembly.Location, ".xml");
        return (
            File.Exists(path) ? XDocument.Load(path, LoadOptions.PreserveWhitespace).Descendants("member") : []
        ).ToLookup(member => (string)member.Attribute("name")!);
    }

    private static string TextOf(XNode? node) =>
        node switch
        {
            XText text => text.Value,
            XElement { IsEmpty: true, FirstAttribute: { } target } => target.Value.Split('(', '`')[0].Split('.', ':')[
                ^1
            ],
            XElement element => string.Concat(element.Nodes().Select(TextOf)) + (element.Name == "para" ? " " : ""),
            _ => "",
        };
}

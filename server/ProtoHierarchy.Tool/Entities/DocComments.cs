using System.Reflection;
using ProtoHierarchy.Api.OpenApi;

namespace ProtoHierarchy.Tool.Entities;

/// <summary>The summaries of classes and members, from the XML file that the compiler puts beside an assembly.</summary>
internal static class DocComments
{
    public static string? Of(MemberInfo? member) =>
        member?.Module.Assembly.IsDynamic == false ? new ProtoComments().Of(member) : null;
}

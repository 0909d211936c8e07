using ProtoHierarchy.Model;
using ProtoHierarchy.Model.Members;

namespace ProtoHierarchy.Querying.Nesting;

/// <summary>A row and the message that was made from it.</summary>
internal readonly record struct Shown(Row Row, IMessage Message)
{
    public static Shown Of(ResourceModel resource, Row row, View? view = null) =>
        new(row, resource.ToMessage(row, view ?? resource.Full));
}

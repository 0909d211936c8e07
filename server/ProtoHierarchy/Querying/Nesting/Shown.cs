using ProtoHierarchy.Model;
using ProtoHierarchy.Model.Members;
using ProtoHierarchy.Model.Rules;

namespace ProtoHierarchy.Querying.Nesting;

/// <summary>A row and the message that was made from it.</summary>
internal readonly record struct Shown(Row Row, IMessage Message)
{
    public static Shown Of(ResourceAccess access, Row row, Selection selection) =>
        new(row, access.ToMessage(row, selection));
}

using System.Linq.Expressions;
using System.Reflection;
using Google.Protobuf.Reflection;

namespace ProtoHierarchy;

/// <summary>What the application said about one resource.</summary>
internal sealed record ResourceOptions(MessageDescriptor Descriptor, Type EntityType)
{
    public string Discriminator { get; set; } = "class";

    public int NestingDepth { get; set; } = 1;

    public List<MemberInfo> Excluded { get; } = [];

    public List<MemberInfo> FullViewOnly { get; } = [];

    public List<(MemberInfo Member, string Field)> Renamed { get; } = [];

    public Dictionary<string, QueryDefinition> Queries { get; } = new(StringComparer.OrdinalIgnoreCase);
}

/// <summary>A named query: a condition on a row and the time, and the properties that it sorts by.</summary>
internal sealed record QueryDefinition(
    string Name,
    LambdaExpression Filter,
    IReadOnlyList<(MemberInfo Member, bool Descending)> Order
);

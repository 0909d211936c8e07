using System.Collections.Immutable;
using System.Linq.Expressions;
using System.Reflection;
using Google.Protobuf.Reflection;

namespace ProtoHierarchy.Model;

/// <summary>What the application said about one resource.</summary>
internal sealed record ResourceOptions(MessageDescriptor Descriptor, Type EntityType, Type ContextType)
{
    public string Discriminator { get; init; } = "class";

    public int NestingDepth { get; init; } = 1;

    public ImmutableList<MemberInfo> Excluded { get; init; } = [];

    public ImmutableList<MemberInfo> FullViewOnly { get; init; } = [];

    public ImmutableList<(MemberInfo Member, string Field)> Renamed { get; init; } = [];

    public ImmutableList<QueryDefinition> Queries { get; init; } = [];

    /// <summary>The class of its <see cref="ResourceRules{TEntity}"/>, if it has any.</summary>
    public Type? Rules { get; init; }

    /// <summary>Whether those have anything to do after a commit.</summary>
    public bool ActsAfterCommit { get; init; }

    /// <summary>Whether they look at the entities of a write.</summary>
    public bool ReadsRows { get; init; }

    public QueryDefinition? FindQuery(string name) =>
        Queries.Find(query => query.Name.Equals(name, StringComparison.OrdinalIgnoreCase));
}

/// <summary>A named query: a condition on a row and the time, and the properties that it sorts by.</summary>
internal sealed record QueryDefinition(
    string Name,
    LambdaExpression Filter,
    IReadOnlyList<(MemberInfo Member, bool Descending)> Order
);

using System.Collections.Immutable;
using System.Reflection;
using Google.Protobuf.Reflection;
using ProtoHierarchy.Model.Values;

namespace ProtoHierarchy.Model;

/// <summary>What the application said about one resource.</summary>
internal sealed record ResourceOptions(MessageDescriptor Descriptor, Type EntityType, Type ContextType)
{
    public string Discriminator { get; init; } = "class";

    public int NestingDepth { get; init; } = 1;

    public ImmutableList<MemberInfo> Excluded { get; init; } = [];

    /// <summary>The shadow properties and the private fields that are excluded.</summary>
    public ImmutableList<string> ExcludedNames { get; init; } = [];

    /// <summary>What holds for all resources of its context. It is set when the model is built.</summary>
    public StoreFacts Store { get; init; } = new();

    /// <summary>The column that the application named as its version, if any.</summary>
    public string? Etag { get; init; }

    /// <summary>Whether the application has said that none of its concurrency tokens is a version.</summary>
    public bool HashesEtag { get; init; }

    public ImmutableList<MemberInfo> FullViewOnly { get; init; } = [];

    public ImmutableList<(MemberInfo Member, string Field)> Renamed { get; init; } = [];

    /// <summary>The fields in which a bare word is looked for, each by the members on the way to it. With none, all text.</summary>
    public ImmutableList<MemberInfo[]> Searched { get; init; } = [];

    public ImmutableList<QueryDefinition> Queries { get; init; } = [];

    /// <summary>The property by which an upsert matches rows, if the application chose one.</summary>
    public MemberInfo? UpsertBy { get; init; }

    /// <summary>The class of its <see cref="ResourceRules{TEntity}"/>, if it has any.</summary>
    public Type? Rules { get; init; }

    /// <summary>Whether those have anything to do after a commit.</summary>
    public bool ActsAfterCommit { get; init; }

    /// <summary>Whether they look at the entities of a write.</summary>
    public bool ReadsRows { get; init; }

    /// <summary>Whether they validate those.</summary>
    public bool Validates { get; init; }

    /// <summary>Whether they have rules for fields.</summary>
    public bool LimitsFields { get; init; }

    public ResourceOptions WithRules(Type rules)
    {
        bool Overrides(string name) => rules.Overrides(name, typeof(ResourceRules<>).MakeGenericType(EntityType));
        return this with
        {
            Rules = rules,
            ActsAfterCommit = Overrides(nameof(ResourceRules<>.AfterCommitAsync)),
            ReadsRows =
                Overrides(nameof(ResourceRules<>.MayWriteAsync)) || Overrides(nameof(ResourceRules<>.BeforeSaveAsync)),
            Validates = Overrides(nameof(ResourceRules<>.ValidateAsync)),
            LimitsFields = Overrides(nameof(ResourceRules<>.Limit)),
        };
    }

    public bool Excludes(string name, MemberInfo? declaration) =>
        ExcludedNames.Contains(name)
        || Excluded.Exists(member => declaration?.HasSameMetadataDefinitionAs(member) == true);

    /// <summary>Whether it needs no field: it is excluded, or the message has reserved its name.</summary>
    public bool LeavesOut(string name, MemberInfo? declaration, MessageDescriptor message) =>
        Excludes(name, declaration) || message.ToProto().ReservedName.Any(reserved => Names.AreSame(reserved, name));

    /// <summary>The name of the field that goes with a property or a navigation.</summary>
    public string NameOf(string name, MemberInfo? declaration) =>
        Renamed.FirstOrDefault(rename => declaration?.HasSameMetadataDefinitionAs(rename.Member) == true).Field ?? name;

    /// <summary>Whether a field goes with a member. Where its own name is taken, as <c>kind</c> is, the class's name goes in front.</summary>
    public bool Pairs(string field, Type owner, string name, MemberInfo? declaration) =>
        Names.AreSame(NameOf(name, declaration), field) || Names.AreSame(owner.Name + name, field);

    public QueryDefinition? FindQuery(string name) =>
        Queries.Find(query => query.Name.Equals(name, StringComparison.OrdinalIgnoreCase));
}

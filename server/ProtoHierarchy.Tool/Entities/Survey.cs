using ProtoHierarchy.Model.Exposure;

namespace ProtoHierarchy.Tool.Entities;

/// <summary>What an application's entities need of a proto. It passes from the application's process to the tool's as JSON.</summary>
/// <param name="Resources">Every base entity class of each context, served or not, and once more for each <c>AddResource</c> of it.</param>
/// <param name="ForeignServices">The full names of the gRPC services that are all the application's own.</param>
internal sealed record Survey(List<ResourceShape> Resources, List<string> ForeignServices)
{
    /// <summary>Set if there is no survey.</summary>
    public string? Problem { get; init; }

    /// <summary>Whether it is of just one context that was asked for.</summary>
    public bool IsPartial { get; init; }

    /// <summary>Whether the application calls <c>AddProtoHierarchy</c> for each context that it names here.</summary>
    public List<string> ServedContexts { get; init; } = [];

    /// <summary>The full names of the gRPC methods that a class of the application overrides.</summary>
    public List<string> Overridden { get; init; } = [];
}

/// <param name="Root">The base class.</param>
/// <param name="Context">The name of its context's class.</param>
internal sealed record ResourceShape(ObjectShape Root, string Context)
{
    public string Name => Root.Name;

    /// <summary>The full name of the message that the application pairs it with, if it names one.</summary>
    public string? Message { get; init; }

    /// <summary>The full names of the messages that <c>AddAllResources</c> of its context finds.</summary>
    public List<string> FoundMessages { get; init; } = [];

    /// <summary>The classes that derive from its own, and that the model neither maps nor ignores.</summary>
    public List<string> Unmapped { get; init; } = [];

    /// <summary>The foreign keys and many-to-many navigations of its classes.</summary>
    public List<ParentShape> Parents { get; init; } = [];

    public bool IsView { get; init; }

    public bool IsIdentityUser { get; init; }

    public bool CanChange { get; init; }

    public bool CanReclassify { get; init; }

    public bool HasSoftDelete { get; init; }

    public bool HasRequestIds { get; init; }

    public bool HasQueries { get; init; }

    public bool HasChangeLog { get; init; }

    public bool HasRevisions { get; init; }

    /// <summary>The columns of each unique index and alternate key.</summary>
    public List<List<string>> UniqueKeys { get; init; } = [];

    /// <summary>The property that the application names for an upsert to match by.</summary>
    public string? UpsertBy { get; init; }

    /// <summary>Whether rows can refer to it by keys that a forced delete could clear or follow.</summary>
    public bool CanBeForced { get; init; }
}

/// <summary>An entity class, a value object or an enum. Its fields are an enum's members.</summary>
/// <param name="Name">The name of its class.</param>
/// <param name="Key">The same for all uses that can share a message.</param>
/// <param name="Comment">Its doc comment.</param>
/// <param name="Fields">All that may have a field, apart from what it inherits.</param>
internal sealed record ObjectShape(string Name, string Key, string? Comment, List<FieldShape> Fields)
{
    public List<ObjectShape> Subclasses { get; init; } = [];

    public bool IsAbstract { get; init; }

    /// <summary>Whether it has a public constructor that takes more than the one that a create calls.</summary>
    public bool HasFullerConstructor { get; init; }

    /// <summary>Whether a discriminator column holds its name.</summary>
    public bool IsStoredByName { get; init; }

    public IEnumerable<ObjectShape> WithSubclasses() =>
        Subclasses.SelectMany(subclass => subclass.WithSubclasses()).Prepend(this);

    /// <summary>Whether the other is this class, or derives from it.</summary>
    public bool Has(ObjectShape other) => this == other || Subclasses.Exists(subclass => subclass.Has(other));
}

internal enum Label
{
    Single,
    Repeated,
    Map,
}

/// <param name="Name">The name that a new field gets.</param>
/// <param name="Property">The property or the navigation, as the command line names it. Several fields may have one.</param>
internal sealed record FieldShape(string Name, string Property)
{
    /// <summary>The comment of an id that is not generated.</summary>
    public const string GivenId = "A create gives it, and it cannot change.";

    /// <summary>Other names that the library pairs with it.</summary>
    public List<string> Aliases { get; init; } = [];

    public string? Comment { get; init; }

    public Label Label { get; init; }

    /// <summary>The scalar and well-known types that can hold it, the usual one first.</summary>
    public List<string> Types { get; init; } = [];

    public ObjectShape? Enum { get; init; }

    public ObjectShape? Value { get; init; }

    /// <summary>Whether a hand-written message can hold it too.</summary>
    public bool TakesAnyMessage { get; init; }

    /// <summary>Whether a new field is declared optional, if its type allows.</summary>
    public bool IsOptional { get; init; } = true;

    public bool IsNullable { get; init; }

    /// <summary>What a write must give it.</summary>
    public Demands Demands { get; init; } = new();

    /// <summary>Whether it can hold a whole number that JavaScript cannot.</summary>
    public bool IsLarge { get; init; }

    /// <summary>The resource whose id it holds, if it is a foreign key to one.</summary>
    public string? Refers { get; init; }

    /// <summary>Whether a new row cannot be saved unless something sets it.</summary>
    public bool IsNeeded { get; init; }

    public bool IsOutputOnly { get; init; }

    /// <summary>Whether the library refuses the field without that mark.</summary>
    public bool MustBeOutputOnly { get; init; }

    /// <summary>False for a field that is only kept, if it is there.</summary>
    public bool IsOffered { get; init; } = true;

    /// <summary>Why no field can hold it, if so.</summary>
    public string? WhyUnsupported { get; init; }

    public Privacy Privacy { get; init; } = Privacy.None;

    /// <summary>The columns that it holds. If other fields hold them all, it is not added.</summary>
    public List<string> Columns { get; init; } = [];

    /// <summary>The resource that must be served for it to be added.</summary>
    public string? Needs { get; init; }

    public Role Role { get; init; }

    /// <summary>For a collection, the field of the other resource's list that its page token is used with.</summary>
    public FieldShape? Parent { get; init; }
}

internal enum Role
{
    Value,

    /// <summary>It holds the message of the resource that it needs.</summary>
    Nested,

    /// <summary>It holds the ids of that resource.</summary>
    Links,

    /// <summary>It continues the other fields of its property.</summary>
    Token,
}

namespace ProtoHierarchy.Tool.Protos;

/// <summary>What the command line asks for beyond keeping the proto level. Properties are written as <c>Payment.Note</c>.</summary>
internal sealed record UpdateOptions
{
    /// <summary>The base entity classes to serve from now on.</summary>
    public string[] Entities { get; init; } = [];

    public string[] Excluded { get; init; } = [];

    public string[] Included { get; init; } = [];

    /// <summary>Entities, which are served from now on, and properties.</summary>
    public string[] ReadOnly { get; init; } = [];

    /// <inheritdoc cref="ReadOnly"/>
    public string[] Writable { get; init; } = [];

    /// <summary>The entities whose services are to get the standard methods and request fields that they lack.</summary>
    public string[] AddMethods { get; init; } = [];

    /// <summary>The entities to serve no more.</summary>
    public string[] Removed { get; init; } = [];

    /// <summary>The one version or package that all the above are for. Null for every one.</summary>
    public string? Version { get; init; }

    /// <summary>The version to start, as a copy of that one or else of the latest.</summary>
    public string? NewVersion { get; init; }

    /// <summary>Whether to go on where the entities now refuse what callers could send.</summary>
    public bool AcceptsBreaks { get; init; }

    /// <summary>Each is <c>Payment.Old=New</c>.</summary>
    public string[] Renamed { get; init; } = [];

    /// <summary>Whether a removal beside an addition is just that.</summary>
    public bool HasNoRenames { get; init; }

    /// <summary>What the routes of new services start with. Null for what the others have.</summary>
    public string? Prefix { get; init; }

    public bool IsFor(string package) => Version is null || Version == package || Version == Versions.Of(package);
}

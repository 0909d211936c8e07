namespace ProtoHierarchy.Tool.Protos;

/// <summary>What the levelling of all versions has done, and has to say.</summary>
internal sealed class Outcome(ProtoLock locked)
{
    public ProtoLock Lock => locked;

    /// <summary>The messages and enums that are level. Versions may share one.</summary>
    public HashSet<Block> Levelled { get; } = [];

    /// <summary>The shared types that new methods use, each with its kind.</summary>
    public Dictionary<Block, string> Shared { get; } = [];

    /// <summary>The values of the command line that have named something.</summary>
    public HashSet<string> Matched { get; } = [];

    /// <summary>The names of the contexts whose entities are served.</summary>
    public SortedSet<string> Contexts { get; } = [];

    public List<string> Changes { get; } = [];

    public List<string> Notes { get; } = [];

    public List<string> Warnings { get; } = [];

    /// <summary>What is said of each field that opens a private member unasked, with the option that would close it.</summary>
    public OrderedDictionary<string, string?> Doubts { get; } = [];

    /// <summary>What a person must mend before the application starts.</summary>
    public List<string> Obstacles { get; } = [];

    /// <summary>What callers could send, and can no more.</summary>
    public List<string> Breaks { get; } = [];

    public List<string> Problems { get; } = [];

    /// <summary>Set if a new version is asked for.</summary>
    public VersionCopy? Copy { get; set; }
}

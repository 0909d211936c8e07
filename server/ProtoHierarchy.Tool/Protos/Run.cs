using ProtoHierarchy.Model;
using ProtoHierarchy.Tool.Entities;

namespace ProtoHierarchy.Tool.Protos;

/// <summary>What one levelling of the protos knows, has done and has refused.</summary>
internal sealed class Run(ProtoSet protos, Survey survey, UpdateOptions options)
{
    private readonly HashSet<string> _matched = [];

    public ProtoSet Protos => protos;

    public UpdateOptions Options => options;

    /// <summary>The resources that are served, by the names of their classes.</summary>
    public Dictionary<string, (ResourceShape Shape, Block Message)> Resources { get; } = [];

    /// <summary>Additions wait until every written field has shown which message stands for which class.</summary>
    public Queue<Action> Later { get; } = [];

    /// <summary>The collections that have got a page token, each with the class that has it.</summary>
    public List<(ObjectShape Owner, FieldShape Token)> NewCollections { get; } = [];

    /// <summary>The page tokens of those that have been excluded.</summary>
    public List<FieldShape> ExcludedCollections { get; } = [];

    /// <summary>The name of each field that holds columns, as written or added.</summary>
    public List<(ObjectShape Owner, FieldShape Shape, string Name)> Fields { get; } = [];

    /// <summary>Those of them that a caller may send.</summary>
    public HashSet<FieldShape> Writable { get; } = new(ReferenceEqualityComparer.Instance);

    /// <summary>The requests of the lists, streams and totals that this run has written.</summary>
    public List<(ResourceShape Resource, Block Request)> NewQueries { get; } = [];

    /// <summary>The message of a group of totals that each file uses.</summary>
    public Dictionary<ProtoFile, Block> Groups { get; } = [];

    /// <summary>The resources that have no writes, and whose fields are all output only.</summary>
    public List<ResourceShape> ReadOnly { get; } = [];

    /// <summary>What is said of each field that opens a private member unasked, with the option that would close it.</summary>
    public OrderedDictionary<string, string?> Doubts { get; } = [];

    public HashSet<Block> Levelled { get; } = [];

    public List<string> Changes { get; } = [];

    public List<string> Notes { get; } = [];

    public List<string> Warnings { get; } = [];

    /// <summary>The fields and the left-out names whose properties are there no more.</summary>
    public List<(ObjectShape Owner, string Name, bool WasLeftOut)> Lost { get; } = [];

    public List<string> Problems { get; } = [];

    public IEnumerable<string> Unmatched =>
        options
            .Excluded.Concat(options.Included)
            .Concat(options.Renamed)
            .Concat(options.ReadOnly)
            .Concat(options.Writable)
            .Except(_matched);

    /// <summary>A message with such a name would be taken for that entity's.</summary>
    public bool IsEntity(string name) => survey.Resources.Exists(resource => resource.Name == name);

    public bool IsOverridden(WrittenMethod method) => survey.Overridden.Contains(method.FullName);

    public bool HasEtag(ResourceShape resource) =>
        Fields.Exists(field => field.Owner == resource.Root && field.Shape.Name == "etag");

    /// <summary>Whether one of these names the property.</summary>
    public bool Asks(string[] among, ObjectShape owner, FieldShape field) =>
        among
            .Where(asked =>
                asked.Split('.') is [var type, var name]
                && type == owner.Name
                && (Names.AreSame(name, field.Property) || Names.AreSame(name, field.Name))
            )
            .Select(Match)
            .ToList()
            .Count > 0;

    /// <summary>Whether one of these names the entity.</summary>
    public bool Asks(string[] among, ResourceShape resource) =>
        among
            .Where(asked => asked.Equals(resource.Name, StringComparison.OrdinalIgnoreCase))
            .Select(Match)
            .ToList()
            .Count > 0;

    /// <summary>The name that a written field or value is to have, if a rename says so. An id and a token follow their navigation.</summary>
    public string? NewNameOf(ObjectShape owner, string name)
    {
        foreach (var asked in options.Renamed)
        {
            if (asked.Split('.', '=') is not [var type, var old, var current] || type != owner.Name)
            {
                continue;
            }

            Func<string, string>[] forms =
            [
                own => own,
                own => $"{own}_id",
                own => own + Names.TokenSuffix,
                own => $"{Names.OfIdAmong(own)}s",
            ];
            if (Array.Find(forms, form => Names.AreSame(form(old), name)) is { } found)
            {
                Match(asked);
                return found(current);
            }
        }

        return null;
    }

    public string IdTypeOf(string resource) =>
        Resources[resource].Message.Message.Field.FirstOrDefault(field => field.Name == "id") is { } id
            ? (id.HasTypeName ? ProtoSet.TypeOf(id) : id.Type.ToString().ToLowerInvariant())
            : Resources[resource].Shape.Root.Fields[0].Types[0];

    /// <summary>Refuses to guess whether what went and what came are the same thing.</summary>
    public void AskIfRenamed(ObjectShape owner, string gone, FieldShape added)
    {
        if (!options.HasNoRenames)
        {
            Problems.Add(
                $"{owner.Name} has lost {gone} and gained {added.Property}. If that is a rename, add: --rename {owner.Name}.{gone}={added.Property}. If not, add: --no-renames"
            );
        }
    }

    /// <summary>Refuses to serve what may be a left-out property under a new name, or to move a field unasked.</summary>
    public void AskIfMoved(ObjectShape owner, FieldShape added)
    {
        foreach (var (from, name, wasLeftOut) in options.HasNoRenames ? [] : Lost)
        {
            var isSame = Names.AreSame(name, added.Name);
            if (wasLeftOut && (isSame || from == owner))
            {
                Problems.Add(
                    $"{from.Name} has lost {name}, which was left out, and {owner.Name} has gained {added.Property}. To leave that out too, add: --exclude {owner.Name}.{added.Property}. To serve it, add: --no-renames"
                );
            }
            else if (
                isSame
                && from != owner
                && Resources.Values.Any(resource => resource.Shape.Root.Has(from) && resource.Shape.Root.Has(owner))
            )
            {
                Problems.Add(
                    $"{added.Property} has moved from {from.Name} to {owner.Name}. Its field would be a new one, which gRPC clients neither send nor read until they are built again. To go ahead, add: --no-renames"
                );
            }
        }
    }

    private string Match(string asked)
    {
        _matched.Add(asked);
        return asked;
    }
}

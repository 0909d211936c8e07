using ProtoHierarchy.Model;
using ProtoHierarchy.Tool.Entities;

namespace ProtoHierarchy.Tool.Protos;

/// <summary>What the levelling of one version of the protos knows.</summary>
internal sealed class Run(ProtoSet protos, Survey survey, UpdateOptions options, Outcome outcome)
{
    public ProtoSet Protos => protos;

    public Survey Survey => survey;

    public UpdateOptions Options => options;

    public Outcome Outcome => outcome;

    /// <summary>The resources that are served, by the names of their classes.</summary>
    public Dictionary<string, Served> Resources { get; } = [];

    /// <summary>Those of the other versions, which a hand-written field may nest.</summary>
    public List<Served> Others { get; init; } = [];

    /// <summary>The packages of this version.</summary>
    public List<string> Packages { get; init; } = [];

    /// <summary>The message or enum that stands for each class, by its key.</summary>
    public Dictionary<string, Block> Blocks { get; } = [];

    /// <summary>What callers call each class and each field, which a rename does not change.</summary>
    public Dictionary<object, string> JsonNames { get; } = new(ReferenceEqualityComparer.Instance);

    /// <summary>The fields that this run has added.</summary>
    public HashSet<FieldShape> Added { get; } = new(ReferenceEqualityComparer.Instance);

    /// <summary>The subclasses that have gone, each with the class that it derived from.</summary>
    public List<(ObjectShape Base, string Name)> LostClasses { get; } = [];

    /// <summary>The fields that are removed, for whatever reason.</summary>
    public List<(ObjectShape Owner, string Name)> Removed { get; } = [];

    /// <summary>The fields that are renamed.</summary>
    public List<(ObjectShape Owner, string Old, string New)> Renames { get; } = [];

    /// <summary>Additions wait until every written field has shown which message stands for which class.</summary>
    public Queue<Action> Later { get; } = [];

    /// <summary>The collections that have got a page token, each with the class that has it.</summary>
    public List<(ObjectShape Owner, FieldShape Token)> NewCollections { get; } = [];

    /// <summary>The name of each field that holds columns, as written or added.</summary>
    public List<(ObjectShape Owner, FieldShape Shape, string Name)> Fields { get; } = [];

    /// <summary>Those of them that a caller may send.</summary>
    public HashSet<FieldShape> Writable { get; } = new(ReferenceEqualityComparer.Instance);

    /// <summary>The requests of the lists, streams and totals that this run has written.</summary>
    public List<(ResourceShape Resource, Block Request)> NewQueries { get; } = [];

    /// <summary>The resources that have no writes, and whose fields are all output only.</summary>
    public List<ResourceShape> ReadOnly { get; } = [];

    public OrderedDictionary<string, string?> Doubts => outcome.Doubts;

    public List<string> Changes => outcome.Changes;

    public List<string> Warnings => outcome.Warnings;

    /// <summary>The fields and the left-out names whose properties are there no more.</summary>
    public List<(ObjectShape Owner, string Name, bool WasLeftOut)> Lost { get; } = [];

    public List<string> Problems => outcome.Problems;

    /// <summary>The messages that serve an entity, that of this version first.</summary>
    public IEnumerable<Served> Serving(string? entity) =>
        Resources.Values.Concat(Others).Where(served => served.Shape.Name == entity);

    /// <summary>Notes that a block stands for a class, and gives whether it is still to be levelled.</summary>
    public bool Begin(ObjectShape shape, Block block)
    {
        Blocks.TryAdd(shape.Key, block);
        return outcome.Levelled.Add(block);
    }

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
        Serving(resource).First() is var served && served.Id is { } id
            ? (id.HasTypeName ? ProtoSet.TypeOf(id) : id.Type.ToString().ToLowerInvariant())
            : served.Shape.Root.Fields[0].Types[0];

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
        outcome.Matched.Add(asked);
        return asked;
    }
}

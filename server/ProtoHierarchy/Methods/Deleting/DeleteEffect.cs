using Humanizer;
using ProtoHierarchy.Errors;
using ProtoHierarchy.Model;
using ProtoHierarchy.Model.Fields;
using ProtoHierarchy.Model.Keys;
using ProtoHierarchy.Model.Relations;

namespace ProtoHierarchy.Methods.Deleting;

/// <summary>What a delete would do to other rows, the gravest first. Errors give these names.</summary>
internal enum Fate
{
    /// <summary>Not even force changes them.</summary>
    Blocking,
    Removed,
    SoftDeleted,
    Cleared,
    ClearedWhileDeleted,
    Unlinked,
}

/// <summary>The rows that a delete would change by one relation, as far as the caller sees them.</summary>
/// <param name="holder">Theirs.</param>
/// <param name="reference">Leads to the rows that go: from them, or from a join table.</param>
/// <param name="fate">What becomes of them.</param>
internal sealed class DeleteEffect(ResourceModel holder, Reference reference, Fate fate)
{
    /// <summary>How many ids a filter may name.</summary>
    private const int MostNamed = 20;

    public ResourceModel Holder => holder;

    public Reference Reference => reference;

    public Fate Fate => fate;

    public HashSet<RowId> Ids { get; } = [];

    /// <summary>What the reference may hold.</summary>
    public HashSet<RowId> Values { get; } = [];

    public bool NeedsForce => fate is Fate.Removed or Fate.SoftDeleted or Fate.Cleared;

    public bool CountsDeleted => holder.IsSoftDeleted && !IsLink && fate is not (Fate.SoftDeleted or Fate.Cleared);

    /// <summary>The subject of a sentence, as in "3 makers".</summary>
    public string Rows =>
        string.Concat(
            Ids.Count > Limits.Dependents ? $"over {Limits.Dependents}" : $"{Ids.Count}",
            fate == Fate.ClearedWhileDeleted ? " deleted " : " ",
            Ids.Count == 1 ? holder.Flat.Noun : holder.Flat.Noun.Pluralize()
        );

    /// <summary>The rest of that sentence.</summary>
    public string Outcome =>
        (fate, Ids.Count == 1 ? "its" : "their") switch
        {
            (Fate.Blocking, _) when IsLink => $"may not lose {Links}",
            (Fate.Blocking, var its) => $"cannot lose {its} {reference.Name}",
            (Fate.Removed, var its) => $"would be removed for good, by {its} {reference.Name}",
            (Fate.SoftDeleted, var its) => $"would be deleted and lose {its} {reference.Name}",
            (Fate.Unlinked, _) => $"would lose {Links}",
            (_, var its) => $"would lose {its} {reference.Name}",
        };

    private bool IsLink => !holder.References.Any(reference.IsSameAs);

    private string? LinkName =>
        holder.Fields.OfType<LinkField>().FirstOrDefault(own => own.Link.Far.IsSameAs(reference))?.Name;

    private string Links => LinkName is { } name ? $"a link in {name}" : "a link";

    /// <summary>Each field of a list's request that would select these rows, with its value. The best comes first.</summary>
    public IEnumerable<(string Name, string Value)> WaysToList()
    {
        var only =
            Values.Count == 1 && reference.Target is not null && fate != Fate.ClearedWhileDeleted
                ? Values.Single()
                : null;
        if (only is not null && (LinkName is not null || reference.HasOwnField))
        {
            yield return ("filter", (LinkName is { } name ? $"{name}:" : $"{reference.Name} = ") + Literal(only));
        }

        if (only is not null && holder.Parents.FirstOrDefault(own => own.Reference.IsSameAs(reference)) is { } parent)
        {
            yield return (parent.Name, only.ToString());
        }

        if (Ids.Count <= MostNamed)
        {
            yield return ("filter", $"id = ({string.Join(" OR ", Ids.Select(Literal))})");
        }
    }

    private static string Literal(RowId id) =>
        $"\"{id.ToString().Replace(@"\", @"\\").Replace("\"", "\\\"").Replace("*", @"\*")}\"";
}

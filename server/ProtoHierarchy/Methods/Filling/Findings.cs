using ProtoHierarchy.Model.Fields;
using ProtoHierarchy.Model.Keys;
using ProtoHierarchy.Model.Members;
using ProtoHierarchy.Model.Relations;
using ProtoHierarchy.Querying;

namespace ProtoHierarchy.Methods.Filling;

/// <summary>What is wrong with the values of a request, and what only the database can tell of them.</summary>
internal sealed class Findings(List<FieldViolation> violations)
{
    public List<FieldViolation> Violations { get; } = violations;

    /// <summary>The ids of other rows that the values hold.</summary>
    public List<SentId> Ids { get; } = [];

    /// <summary>The foreign keys that are whole only after the save, since a parent or a hook sets a part.</summary>
    public List<(Reference Reference, Row Row, string At)> Unfinished { get; } = [];

    /// <summary>The rows whose rules read related rows, which are whole only after the save.</summary>
    public List<(Input Input, Row Row)> Unvalidated { get; } = [];

    /// <summary>The parts of new rows' keys that are empty until the application sets them.</summary>
    public List<(Row Row, Member Part)> UnsetKeys { get; } = [];

    /// <summary>The many-to-many navigations that are written.</summary>
    public List<SentLinks> Links { get; } = [];

    /// <summary>The values of new rows that EF takes for "use the database's default", though the caller meant them.</summary>
    public List<(Row Row, Member Member, object Value)> Zeros { get; } = [];

    public void AddLinks(LinkField field, List<RowId> ids, string at) =>
        Ids.AddRange(ids.Select(id => new SentId(field.Link.Far, id, at)));
}

/// <param name="Reference">The foreign key that is to hold it.</param>
/// <param name="Id">The id.</param>
/// <param name="At">What an error calls its place.</param>
internal sealed record SentId(Reference Reference, RowId Id, string At);

/// <summary>All the rows that one row is to be linked to.</summary>
internal sealed record SentLinks(Row Row, Link Link, List<RowId> Ids)
{
    /// <summary>Whether the row can have no links yet.</summary>
    public required bool IsNew { get; init; }

    /// <summary>Whether the list is empty only because the whole row is replaced, and it was left out.</summary>
    public required bool IsImplied { get; init; }
}

using ProtoHierarchy.Methods.Filling;
using ProtoHierarchy.Model.Etags;
using ProtoHierarchy.Model.Keys;
using ProtoHierarchy.Model.Members;
using ProtoHierarchy.Model.Relations;

namespace ProtoHierarchy.Methods.Writing;

/// <summary>All that one write changes. Each step after the decision reads this, and none knows which method made it.</summary>
internal sealed class ChangeSet(Validation validation)
{
    /// <summary>The rows that change. A new one comes before those nested in it.</summary>
    public List<RowWrite> Rows { get; } = [];

    /// <summary>The many-to-many navigations that the request gives.</summary>
    public List<SentLinks> Links { get; } = [];

    /// <summary>Entities that are not served, and that go with a deleted row as the model says.</summary>
    public List<object> Cascaded { get; } = [];

    /// <summary>Owned objects that are there only by an initializer, since their columns are NULL. EF would save no change to one.</summary>
    public HashSet<object> Unstored => field ??= new(ReferenceEqualityComparer.Instance);

    /// <summary>The values of new rows that EF takes for "use the database's default", though the caller meant them.</summary>
    public List<(Row Row, Member Member, object Value)> SentSentinels { get; } = [];

    /// <summary>The rows of the answer, in order, whether or not they change.</summary>
    public List<RowWrite> Answered { get; } = [];

    /// <summary>What to answer if the database refuses a delete for rows that a query filter hides.</summary>
    public ApiException? IfStillReferenced { get; set; }

    public Validation Validation => validation;

    public FieldGuard Guard { get; } = new(validation);

    public bool HasStepsAfterSave =>
        validation.WaitsForSave
        || SentSentinels.Count > 0
        || Rows.Exists(write =>
            write.Resource
                is { IsPrivate: true }
                    or { CanBeHiddenByUpdate: true }
                    or { Version.Source: VersionSource.Database }
        );
}

/// <summary>All the rows that one row is to be linked to.</summary>
internal sealed record SentLinks(Row Row, Link Link, List<RowId> Ids)
{
    /// <summary>Whether the row can have no links yet.</summary>
    public required bool IsNew { get; init; }

    /// <summary>Whether the list is empty only because the whole row is replaced, and it was left out.</summary>
    public required bool IsImplied { get; init; }

    /// <summary>Where the request has them, if the caller may not change them.</summary>
    public string? ReadOnlyAt { get; init; }
}

using ProtoHierarchy.Errors;
using ProtoHierarchy.Model;
using ProtoHierarchy.Model.Fields;
using ProtoHierarchy.Model.Keys;
using ProtoHierarchy.Model.Members;
using ProtoHierarchy.Model.Relations;
using ProtoHierarchy.Querying;

namespace ProtoHierarchy.Methods.Filling;

/// <summary>What is wrong with the values of a request, and what only the database can tell of them.</summary>
internal sealed class Validation(List<FieldViolation> violations, IServiceProvider services)
{
    public List<FieldViolation> Violations => violations;

    /// <summary>The request's scope.</summary>
    public IServiceProvider Services => services;

    /// <summary>The places of the fields that the caller may not read.</summary>
    public List<string> Hidden => field ??= [];

    /// <summary>The ids of other rows that the values hold.</summary>
    public List<SentId> Ids { get; } = [];

    /// <summary>The foreign keys that are whole only after the save, since a parent or a hook sets a part.</summary>
    public List<(Reference Reference, Row Row, string At)> PartialIds { get; } = [];

    /// <summary>The other checks that must wait for the save. One that fails takes the write back.</summary>
    public List<Func<Session, Task>> AfterSave { get; } = [];

    /// <summary>The checks that need to know which conditions of the caller's field rules a row meets once it is saved.</summary>
    public List<(ResourceModel Resource, Row Row, Action Check)> OnConditions { get; } = [];

    public bool WaitsForSave => PartialIds.Count + AfterSave.Count + OnConditions.Count > 0;

    public void AddLinks(LinkField field, List<RowId> ids, string at) =>
        Ids.AddRange(ids.Select(id => new SentId(field.Link.Far, id, at)));

    /// <summary>Takes what the application found. Its words about a hidden field could hold the value, so they are left out.</summary>
    public void Add(FieldViolations found, PropertyPlaces places)
    {
        bool IsHidden(string property) =>
            places.Find(property) is { } at
            && Hidden.Exists(hidden =>
                at == hidden
                || at.StartsWith($"{hidden}.", StringComparison.Ordinal)
                || at.StartsWith($"{hidden}[", StringComparison.Ordinal)
            );

        if (found.Found.RemoveAll(result => result.MemberNames.Any(IsHidden)) > 0)
        {
            found.Add("", "These values do not go with a field that you may not read.");
        }

        violations.AddRange(found.At(places.PlaceOf));
    }

    public async ValueTask CheckSavedAsync(Session session)
    {
        foreach (var rows in OnConditions.GroupBy(waiting => waiting.Resource, waiting => waiting.Row))
        {
            await session.Queries.ReadExceptionsAsync(rows.Key, [.. rows]);
        }

        OnConditions.ForEach(waiting => waiting.Check());
        foreach (var check in AfterSave)
        {
            await check(session);
        }

        violations.ThrowIfAny();
    }
}

/// <param name="Reference">The foreign key that is to hold it.</param>
/// <param name="Id">The id.</param>
/// <param name="At">What an error calls its place.</param>
internal sealed record SentId(Reference Reference, RowId Id, string At);

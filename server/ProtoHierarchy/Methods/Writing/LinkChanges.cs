using ProtoHierarchy.Errors;
using ProtoHierarchy.Model;
using ProtoHierarchy.Model.Fields;
using ProtoHierarchy.Model.Keys;
using ProtoHierarchy.Model.Members;
using ProtoHierarchy.Model.Relations;
using ProtoHierarchy.Model.Rules;
using ProtoHierarchy.Querying;
using ProtoHierarchy.Storage;

namespace ProtoHierarchy.Methods.Writing;

/// <summary>Adds and removes the rows of join tables. Links to rows that the caller cannot see stay as they are.</summary>
internal sealed class LinkChanges(RowLoader loader, ChangeSet changes)
{
    private readonly Session _session = loader.Session;
    private readonly List<object> _removed = [];
    private readonly List<(SentLinks Sent, Row Other)> _added = [];

    /// <summary>The entities whose links change.</summary>
    public HashSet<object> Relinked { get; } = new(ReferenceEqualityComparer.Instance);

    /// <summary>Reads what is to change. The ids have been checked.</summary>
    public static async ValueTask<LinkChanges> PlanAsync(
        RowLoader loader,
        ChangeSet changes,
        List<SentLinks>? only = null
    )
    {
        var links = new LinkChanges(loader, changes);
        foreach (var group in (only ?? changes.Links).GroupBy(sent => sent.Link))
        {
            await links.PlanAsync(group.Key, [.. group]);
        }

        return links;
    }

    public void Apply()
    {
        _removed.ForEach(link => _session.Context.Remove(link));
        _added.ForEach(added => added.Sent.Link.Set(added.Sent.Row, added.Other.Entity));
    }

    private async Task PlanAsync(Link link, List<SentLinks> all)
    {
        var (gained, lost) = (new List<(SentLinks Sent, RowId Id)>(), new List<RowId>());
        foreach (var sent in all)
        {
            var stored = sent.IsNew ? [] : await FindStoredAsync(sent);
            var wanted = sent.Ids;
            if (_session.Queries.MayVary(link.Far))
            {
                (wanted, stored) = await AsTargetsSpellAsync(link, wanted, stored);
            }

            gained.AddRange(wanted.Where(id => !stored.ContainsKey(id)).Select(id => (sent, id)));
            var unwanted = stored.Keys.Except(wanted).ToList();
            if (!stored.Keys.ToHashSet().SetEquals(wanted))
            {
                if (sent.ReadOnlyAt is { } at)
                {
                    throw ApiException.Of(
                        at,
                        "is read only for you. Leave it out, or send it as it was read.",
                        ErrorReason.PermissionDenied
                    );
                }

                Relinked.Add(sent.Row.Entity);
            }

            lost.AddRange(unwanted);
            _removed.AddRange(unwanted.SelectMany(id => stored[id]));
        }

        // The other side is written too if it has a field for its own ids. Otherwise that field would be a way round its
        // policy and rules, and its version would miss a change.
        var target = link.Far.Target!;
        var hasOwnField = target.Fields.Any(field =>
            field is LinkField { IsWritable: true } other && other.Link.Navigation == link.Navigation.Inverse
        );
        await RequireAsync(hasOwnField && gained.Count + lost.Count > 0 ? target : null, Right.Update);
        await RequireAsync(gained.Count > 0 ? link.Table : null, Right.Create);
        await RequireAsync(lost.Count > 0 ? link.Table : null, Right.Delete);
        var isWritten = hasOwnField && (target.Version is not null || target.Options.Rules is not null);
        List<RowId> ids = [.. gained.Select(added => added.Id).Union(isWritten ? lost : [])];

        // No constraint keeps a row from leaving the class that can be linked, so there it is locked too.
        var linked = link.Far.Principal.Owner;
        await RowLocks.LockAsync(_session.Unit, target.Key, isWritten || linked != target.Entity.ClrType ? ids : []);
        var found = await _session.Queries.FindAllAsync(target, ids, tracked: true);
        _added.AddRange(
            gained.Select(added =>
                (
                    added.Sent,
                    found.GetValueOrDefault(added.Id) is { } row && linked.IsInstanceOfType(row.Entity)
                        ? row
                        : throw new DbUpdateConcurrencyException("A row that was to be linked has gone.")
                )
            )
        );
        if (isWritten)
        {
            await loader.CompleteAsync(target, found.Values);
            var written = changes
                .Rows.SelectMany(write => write.Entries.Take(1), (_, entry) => entry.Entity)
                .ToHashSet(ReferenceEqualityComparer.Instance);
            foreach (var row in found.Values)
            {
                Relinked.Add(row.Entity);
                if (!written.Contains(row.Entity))
                {
                    (await loader.AddAsync(target, row, WriteKind.Update)).IsSideEffect = true;
                }
            }
        }
    }

    private ValueTask RequireAsync(ResourceModel? resource, Right right) =>
        resource is null ? ValueTask.CompletedTask : _session.Access.RequireAsync(resource, right);

    /// <summary>An id in another letter case is the same link, if the database takes it so.</summary>
    private async Task<(List<RowId>, Dictionary<RowId, List<object>>)> AsTargetsSpellAsync(
        Link link,
        List<RowId> sent,
        Dictionary<RowId, List<object>> stored
    )
    {
        var spellings = await _session.Queries.FindSpellingsAsync(link.Far, sent.Union(stored.Keys));
        RowId Respelt(RowId id) => spellings.GetValueOrDefault(id, id);

        return (
            [.. sent.Select(Respelt).Distinct()],
            stored
                .GroupBy(rows => Respelt(rows.Key), rows => rows.Value)
                .ToDictionary(same => same.Key, same => same.SelectMany(rows => rows).ToList())
        );
    }

    /// <summary>The tracked rows of the join table, by the ids that they lead to. A table with a key of its own may repeat a pair.</summary>
    private async Task<Dictionary<RowId, List<object>>> FindStoredAsync(SentLinks sent)
    {
        var link = sent.Link;
        var rows = link.VisibleRows().WithIds(link.Near.Own, [link.Near.Principal.IdOf(sent.Row)!]);

        // A read leaves out so many, and to put the row back as it was read must not remove them.
        if (sent.IsImplied && await _session.Queries.CountAsync(rows) > Limits.BatchSize)
        {
            return [];
        }

        return (await _session.Queries.ListAsync(rows.Tracked()))
            .GroupBy(IdOf)
            .ToDictionary(same => same.Key, same => same.ToList());

        RowId IdOf(object row) => link.Far.Own.IdOf(new Row(row, _session.Context))!;
    }
}

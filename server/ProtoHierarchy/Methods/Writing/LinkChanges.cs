using ProtoHierarchy.Errors;
using ProtoHierarchy.Methods.Filling;
using ProtoHierarchy.Model;
using ProtoHierarchy.Model.Fields;
using ProtoHierarchy.Model.Keys;
using ProtoHierarchy.Model.Members;
using ProtoHierarchy.Model.Relations;
using ProtoHierarchy.Querying;

namespace ProtoHierarchy.Methods.Writing;

/// <summary>Adds and removes the rows of join tables. Links to rows that the caller cannot see stay as they are.</summary>
internal sealed class LinkChanges(Work work)
{
    private readonly List<object> _removed = [];
    private readonly List<(SentLinks Sent, Row Other)> _added = [];

    /// <summary>
    /// The rows on the other side whose own ids change. They are written too if they have a field for that, or else
    /// that field would be a way round their rules, and their etags would miss a change.
    /// </summary>
    public List<RowWrite> Others { get; } = [];

    /// <summary>The entities whose sent links differ from the stored ones.</summary>
    public HashSet<object> Relinked { get; } = new(ReferenceEqualityComparer.Instance);

    /// <summary>Reads what is to change. The ids have been checked.</summary>
    public static async ValueTask<LinkChanges> PlanAsync(Work work, Findings findings)
    {
        var changes = new LinkChanges(work);
        foreach (var group in findings.Links.GroupBy(sent => sent.Link))
        {
            await changes.PlanAsync(group.Key, [.. group]);
        }

        return changes;
    }

    /// <summary>Tracks the links of rows that are about to go, where only EF would remove them.</summary>
    public static async ValueTask TrackAsync(Queries queries, ResourceModel resource, List<RowId> ids)
    {
        foreach (
            var key in resource.Classes.SelectMany(
                type => type.Entity.GetDeclaredSkipNavigations(),
                (_, link) => link.ForeignKey
            )
        )
        {
            if (
                key.PrincipalKey.IsPrimaryKey()
                && (key.DeleteBehavior == DeleteBehavior.ClientCascade || queries.Dialect.AlwaysScans)
            )
            {
                await queries.ListAsync(key.DeclaringEntityType.All().Unfiltered().WithIds(Key.Of(key), ids).Tracked());
            }
        }
    }

    public void Apply()
    {
        _removed.ForEach(link => work.Unit.Context.Remove(link));
        _added.ForEach(added => added.Sent.Link.Set(added.Sent.Row, added.Other.Entity));
    }

    private async Task PlanAsync(Link link, List<SentLinks> all)
    {
        var (gained, lost) = (new List<(SentLinks Sent, RowId Id)>(), new List<RowId>());
        foreach (var sent in all)
        {
            var stored = sent.IsNew ? [] : await FindStoredAsync(sent);
            var wanted = sent.Ids;
            if (work.Queries.MayVary(link.Far))
            {
                (wanted, stored) = await AsTargetsSpellAsync(link, wanted, stored);
            }

            gained.AddRange(wanted.Where(id => !stored.ContainsKey(id)).Select(id => (sent, id)));
            var unwanted = stored.Keys.Except(wanted).ToList();
            if (!stored.Keys.ToHashSet().SetEquals(wanted))
            {
                Relinked.Add(sent.Row.Entity);
            }

            lost.AddRange(unwanted);
            _removed.AddRange(unwanted.SelectMany(id => stored[id]));
        }

        var target = link.Far.Target!;
        var isWritten =
            (target.Etag is not null || target.Options.Rules is not null)
            && target.Fields.Any(field =>
                field is LinkField { IsWritable: true } other && other.Link.Navigation == link.Navigation.Inverse
            );
        List<RowId> ids = [.. gained.Select(added => added.Id).Union(isWritten ? lost : [])];
        var found = await work.Queries.FindAllAsync(target, ids, tracked: true);
        _added.AddRange(
            gained.Select(added =>
                (
                    added.Sent,
                    found.GetValueOrDefault(added.Id)
                        ?? throw new DbUpdateConcurrencyException("A row that was to be linked has gone.")
                )
            )
        );
        if (isWritten)
        {
            await work.LoadRelatedAsync(target, found.Values);
            foreach (
                var row in found.Values.Where(row =>
                    !all.Exists(sent => sent.Row.Entity == row.Entity)
                    && !Others.Exists(other => other.Entity == row.Entity)
                )
            )
            {
                Others.Add(await work.BeginOnAsync(target, row, WriteKind.Update) with { IsReleased = true });
            }
        }
    }

    /// <summary>An id in another letter case is the same link, if the database takes it so.</summary>
    private async Task<(List<RowId>, Dictionary<RowId, List<object>>)> AsTargetsSpellAsync(
        Link link,
        List<RowId> sent,
        Dictionary<RowId, List<object>> stored
    )
    {
        var spellings = await work.Queries.FindSpellingsAsync(link.Far, sent.Union(stored.Keys));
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
        if (sent.IsImplied && await work.Queries.CountAsync(rows) > Limits.BatchSize)
        {
            return [];
        }

        return (await work.Queries.ListAsync(rows.Tracked()))
            .GroupBy(IdOf)
            .ToDictionary(same => same.Key, same => same.ToList());

        RowId IdOf(object row) => link.Far.Own.IdOf(new Row(row, work.Unit.Context))!;
    }
}

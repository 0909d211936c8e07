using System.Runtime.InteropServices;
using ProtoHierarchy.Errors;
using ProtoHierarchy.Model;
using ProtoHierarchy.Model.Etags;
using ProtoHierarchy.Model.Fields;
using ProtoHierarchy.Model.Keys;
using ProtoHierarchy.Model.Members;
using ProtoHierarchy.Model.Relations;
using ProtoHierarchy.Querying.Paging;

namespace ProtoHierarchy.Querying.Nesting;

/// <summary>One walk down the relations of some rows. It gives up once what it has read passes <paramref name="room"/> bytes.</summary>
internal sealed class NestingPass(Queries queries, bool isJson, long room)
{
    /// <summary>About what an id takes in memory, beside the bytes that it will take in a message.</summary>
    private const int IdBytes = 16;

    public async Task<bool> TryNestAsync(ResourceModel resource, List<Shown> rows, Selection selection)
    {
        if (rows.Count == 0 || !selection.NeedsMore)
        {
            return true;
        }

        var access = await queries.Access.FieldsOfAsync(resource);
        List<Shown> OwnersOf(FlatField field, Type type) =>
            rows.FindAll(shown => type.IsInstanceOfType(shown.Row.Entity) && access.Shows(field, shown.Row));

        foreach (var (_, field, includes) in resource.Reads.Later.Where(later => selection.Shows[later.Index]))
        {
            var owners = OwnersOf(field.Flat, field.Member.Owner);
            if (field is not LinkField links)
            {
                await ComputeAsync(resource, field, includes, owners);
            }
            else if (!await TryShowIdsAsync(resource, links, owners))
            {
                return false;
            }
            else
            {
                owners.ForEach(owner => resource.SetEtag(owner.Row, owner.Message, selection));
            }
        }

        foreach (var (relation, wanted) in selection.Nested)
        {
            var owners = OwnersOf(relation.Flat, relation.Navigation.DeclaringEntityType.ClrType);
            var nested =
                owners.Count == 0
                || await (
                    relation.Navigation.IsCollection
                        ? TryNestMembersAsync(resource, relation, owners, wanted)
                        : TryNestSinglesAsync(relation, owners, wanted)
                );
            if (!nested)
            {
                return false;
            }
        }

        return true;
    }

    /// <summary>A token for the list of one owner's members: those after <paramref name="last"/>, or all.</summary>
    private async ValueTask<string> TokenOfAsync(ResourceModel target, Parent parent, RowId owner, Row? last)
    {
        var rest = new ListQuery(target, new(target)) { Keys = Ordering.Of(target, null) };
        rest.Matches.Confine(parent, owner);
        if (last is not null)
        {
            await new InexactCursors(target, rest, queries).CheckIdAsync(last, cursor: null, Limits.DefaultPageSize);
        }

        return PageToken.Encode(rest.Identity, rest.Keys, last);
    }

    /// <summary>Reads the rows again, with the navigations that a computed property needs.</summary>
    private async Task ComputeAsync(ResourceModel resource, FieldModel field, string[] includes, List<Shown> owners)
    {
        foreach (var chunk in owners.Chunk(Limits.PageSize))
        {
            var byId = chunk.ToLookup(owner => resource.IdOf(owner.Row), owner => owner.Message);
            var rows = includes.Aggregate(
                resource.Entity.All().WithIds(resource.Key, [.. byId.Select(id => id.Key)]),
                QueryExpressions.Include
            );
            foreach (var row in (await queries.ListAsync(rows.Project(resource, resource.Own))).Select(resource.RowOf))
            {
                byId[resource.IdOf(row)].ToList().ForEach(message => field.ShowFrom(row, message));
            }
        }
    }

    private async Task<bool> TryShowIdsAsync(ResourceModel resource, LinkField field, List<Shown> owners)
    {
        var byOwner = owners
            .Select(owner => resource.IdOf(owner.Row))
            .Distinct()
            .ToDictionary(id => id, _ => new List<RowId>());
        foreach (var chunk in byOwner.Keys.Chunk(Limits.PageSize))
        {
            var found = new MemberQueries(queries, resource, field.Link.Near, chunk).Ids(field);
            await foreach (var (owner, id) in found.WithCancellation(queries.CancellationToken))
            {
                if (byOwner[owner].Count <= Limits.BatchSize)
                {
                    byOwner[owner].Add(id);
                    room -= IdBytes;
                }

                if (room < 0)
                {
                    return false;
                }
            }
        }

        foreach (var (row, message) in owners)
        {
            var id = resource.IdOf(row);
            if (byOwner[id].Count <= Limits.BatchSize)
            {
                field.Show(byOwner[id], message);
            }
            else
            {
                field.NextPageToken!.SetValue(
                    message,
                    await TokenOfAsync(field.Link.Far.Target!, Parent.Of(field.Link), id, last: null)
                );
            }
        }

        return true;
    }

    private async Task<bool> TryNestSinglesAsync(Relation relation, List<Shown> owners, Selection wanted)
    {
        var (target, access) = (relation.Target, await queries.Access.FieldsOfAsync(relation.Target));
        var selection = access.Cut(wanted);
        var (keys, ids, found) = (
            owners.ConvertAll(owner => relation.OwnerKey.IdOf(owner.Row)),
            new List<RowId>(),
            new Dictionary<RowId, Shown>()
        );
        foreach (var (owner, id) in owners.Zip(keys))
        {
            var (joined, row) = Array.Find(owner.Row.Joined, own => ReferenceEquals(own.Relation, relation));
            if (id is not null && joined is null)
            {
                ids.Add(id);
            }
            else if (id is not null && row is not null && !found.ContainsKey(id))
            {
                found[id] = Shown.Of(access, row, selection);
            }
        }

        foreach (var (id, row) in await queries.FindAllAsync(target, ids, by: relation.OtherKey, selection: selection))
        {
            found[id] = Shown.Of(access, row, selection);
        }

        var byOwner =
            ids.Count > 0 && found.Count > 0 && queries.MayVary(relation.Reference)
                ? await AsOwnersSpellAsync(relation, ids, found)
                : found;
        foreach (var (owner, id) in owners.Zip(keys))
        {
            if (id is not null && byOwner.TryGetValue(id, out var row))
            {
                relation.Flat.SetValue(owner.Message, row.Message);
            }
        }

        return found.Values.All(Fits) && await TryNestAsync(target, [.. found.Values], selection);
    }

    /// <summary>The same rows, also under the owners' values that only the database takes for theirs.</summary>
    private async Task<Dictionary<RowId, Shown>> AsOwnersSpellAsync(
        Relation relation,
        IEnumerable<RowId> ids,
        Dictionary<RowId, Shown> found
    )
    {
        var unpaired = relation.LeadsToParent ? ids.Except(found.Keys) : found.Keys.Except(ids);
        var byOwner = new Dictionary<RowId, Shown>(found);
        foreach (var (foreign, principal) in await queries.FindSpellingsAsync(relation.Reference, unpaired))
        {
            var (own, other) = relation.LeadsToParent ? (foreign, principal) : (principal, foreign);
            if (found.TryGetValue(other, out var row))
            {
                byOwner[own] = row;
            }
        }

        return byOwner;
    }

    private async Task<bool> TryNestMembersAsync(
        ResourceModel resource,
        Relation relation,
        List<Shown> owners,
        Selection wanted
    )
    {
        var (target, access) = (relation.Target, await queries.Access.FieldsOfAsync(relation.Target));
        var selection = access.Cut(wanted);
        var byOwner = new Dictionary<RowId, List<Shown>>();
        foreach (
            var chunk in owners.Select(owner => relation.OwnerKey.IdOf(owner.Row)!).Distinct().Chunk(Limits.PageSize)
        )
        {
            var found = new MemberQueries(queries, resource, relation.Reference, chunk).Members(relation, selection);
            await foreach (var (owner, row) in found.WithCancellation(queries.CancellationToken))
            {
                var members = CollectionsMarshal.GetValueRefOrAddDefault(byOwner, owner, out _) ??= [];
                if (members.Count <= Limits.DefaultPageSize)
                {
                    members.Add(Shown.Of(access, row, selection));
                    if (!Fits(members[^1]))
                    {
                        return false;
                    }
                }
            }
        }

        if (!await TryNestAsync(target, [.. byOwner.Values.SelectMany(members => members)], selection))
        {
            return false;
        }

        var parent = relation.Link is { } link ? Parent.Of(link) : Parent.Of(target, relation.Reference);
        foreach (var owner in owners)
        {
            var id = relation.OwnerKey.IdOf(owner.Row)!;
            var (members, budget) = (
                byOwner.GetValueOrDefault(id, []),
                new PageBudget(target.Flat, isJson, PageBudget.Nested)
            );
            var shown = members
                .Take(Limits.DefaultPageSize)
                .TakeWhile(member => budget.TryAdd(member.Message))
                .ToList();
            shown.ForEach(member => relation.Flat.SetValue(owner.Message, member.Message));
            if (shown.Count < members.Count)
            {
                relation.NextPageToken!.SetValue(owner.Message, await TokenOfAsync(target, parent, id, shown[^1].Row));
            }
        }

        return true;
    }

    private bool Fits(Shown row) => (room -= row.Message.CalculateSize()) >= 0;
}

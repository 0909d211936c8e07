using ProtoHierarchy.Errors;
using ProtoHierarchy.Model;
using ProtoHierarchy.Querying.Paging;

namespace ProtoHierarchy.Querying.Nesting;

/// <summary>One walk down the relations of some rows. It gives up once what it has read passes <paramref name="room"/> bytes.</summary>
internal sealed class NestingPass(Queries queries, bool isJson, long room)
{
    public async Task<bool> TryNestAsync(ResourceModel resource, List<Row> rows, int depth)
    {
        foreach (var relation in depth > 0 ? resource.Relations : [])
        {
            var owners = rows.FindAll(row =>
                relation.Navigation.DeclaringEntityType.ClrType.IsInstanceOfType(row.Entity)
            );
            var nested =
                owners.Count == 0
                || await (
                    relation.IsCollection
                        ? TryNestMembersAsync(resource, relation, owners, depth)
                        : TryNestReferencesAsync(relation, owners, depth)
                );
            if (!nested)
            {
                return false;
            }
        }

        return true;
    }

    private async Task<bool> TryNestReferencesAsync(Relation relation, List<Row> owners, int depth)
    {
        var target = relation.Target;
        var ids = owners.Select(owner => relation.ForeignKey.Get(owner.Entity)).OfType<object>();
        var found = (await queries.FindAllAsync(target, ids)).ToDictionary(
            pair => pair.Key,
            pair => new Row(pair.Value, target.ToMessage(pair.Value, target.Full))
        );
        foreach (var owner in owners)
        {
            if (relation.ForeignKey.Get(owner.Entity) is { } id && found.TryGetValue(id, out var row))
            {
                relation.Flat.SetValue(owner.Message, row.Message);
            }
        }

        return found.Values.All(Fits) && await TryNestAsync(target, [.. found.Values], depth - 1);
    }

    private async Task<bool> TryNestMembersAsync(ResourceModel resource, Relation relation, List<Row> owners, int depth)
    {
        var target = relation.Target;
        var members = new List<Row>();
        foreach (var chunk in owners.Chunk(Limits.PageSize))
        {
            var arguments = new QueryArguments();
            var ids = arguments.AddAll([.. chunk.Select(owner => resource.Key.Get(owner.Entity)!)]);
            var found = queries.Run($"members {relation.Flat.Descriptor.FullName}", arguments, values =>
                MemberQueries.Of(resource, relation, values[ids], queries.Dialect)
            );
            var counts = new Dictionary<object, int>();
            await foreach (var entity in found.WithCancellation(queries.CancellationToken))
            {
                var owner = relation.ForeignKey.Get(entity)!;
                if ((counts[owner] = counts.GetValueOrDefault(owner) + 1) > Limits.DefaultPageSize + 1)
                {
                    continue;
                }

                members.Add(new(entity, target.ToMessage(entity, target.Full)));
                if (!Fits(members[^1]))
                {
                    return false;
                }
            }
        }

        if (!await TryNestAsync(target, members, depth - 1))
        {
            return false;
        }

        var byOwner = members.ToLookup(member => relation.ForeignKey.Get(member.Entity));
        foreach (var owner in owners)
        {
            var id = resource.Key.Get(owner.Entity)!;
            var budget = new PageBudget(target.Flat, isJson, PageBudget.Nested);
            var shown = byOwner[id]
                .Take(Limits.DefaultPageSize)
                .TakeWhile(member => budget.TryAdd(member.Message))
                .ToList();
            shown.ForEach(member => relation.Flat.SetValue(owner.Message, member.Message));
            if (shown.Count < byOwner[id].Count())
            {
                var rest = new ListQuery(target)
                {
                    Parents = { (relation.ForeignKey, id) },
                    Keys = Ordering.Of(target, null),
                };
                relation.NextPageToken!.SetValue(
                    owner.Message,
                    PageToken.Encode(rest.Identity, rest.Keys, shown[^1].Entity)
                );
            }
        }

        return true;
    }

    private bool Fits(Row row) => (room -= row.Message.CalculateSize()) >= 0;
}

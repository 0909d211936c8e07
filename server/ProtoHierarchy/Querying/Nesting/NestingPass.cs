using System.Linq.Expressions;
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

    /// <summary>
    /// The first members of each owner, and one more to show that there are more. Each owner's are a range of the
    /// foreign key's index, where ROW_NUMBER would read the whole table.
    /// </summary>
    private static Expression FirstMembers(ResourceModel resource, Relation relation, Expression ids)
    {
        var (target, key) = (relation.Target, relation.ForeignKey);
        Expression Belongs(Expression member, Expression owner) =>
            key.WhenOwner(
                member,
                Expression.Equal(key.Access(member), resource.Key.Access(owner).As(key.Property.ClrType))
            );

        // Two plain subqueries: MariaDB lets no derived table refer to the query around it.
        Expression LastId(Expression owner)
        {
            var members = target.Visible().Where(member => Belongs(member, owner));
            Expression Id(bool descending, int skip)
            {
                var sorted = members.Sort(target.Key.Access, descending, first: true);
                var ids = sorted.Select(
                    sorted.Lambda(member => target.Key.Access(member).As(target.Key.ClrType.OrNull()))
                );
                return (skip == 0 ? ids : ids.Apply("Skip", Expression.Constant(skip))).Apply(
                    nameof(Queryable.FirstOrDefault)
                );
            }

            return Expression.Coalesce(Id(descending: false, Limits.DefaultPageSize), Id(descending: true, skip: 0));
        }

        var owners = resource.Entity.All().Where(owner => resource.Key.Access(owner).IsIn(ids));
        var (ownerRow, memberRow) = (
            Expression.Parameter(resource.Entity.ClrType),
            Expression.Parameter(target.Entity.ClrType)
        );
        var pair = typeof(Pair<,>).MakeGenericType(ownerRow.Type, memberRow.Type);
        var paired = Expression.MemberInit(
            Expression.New(pair),
            Expression.Bind(pair.GetProperty("Owner")!, ownerRow),
            Expression.Bind(pair.GetProperty("Member")!, memberRow)
        );
        var everyMember = Expression.Lambda(
            Expression.GetFuncType(ownerRow.Type, typeof(IEnumerable<>).MakeGenericType(memberRow.Type)),
            target.Visible(),
            ownerRow
        );
        var pairs = Expression
            .Call(
                typeof(Queryable),
                nameof(Queryable.SelectMany),
                [ownerRow.Type, memberRow.Type, pair],
                owners,
                everyMember,
                Expression.Lambda(paired, ownerRow, memberRow)
            )
            .Where(row =>
            {
                var (owner, member) = (Expression.Property(row, "Owner"), Expression.Property(row, "Member"));
                return Expression.AndAlso(
                    Belongs(member, owner),
                    Expression.LessThanOrEqual(target.Key.Access(member).As(target.Key.ClrType.OrNull()), LastId(owner))
                );
            });
        return pairs
            .Select(pairs.Lambda(row => Expression.Property(row, "Member")))
            .Sort(target.Key.Access, descending: false, first: true)
            .Project(target, target.Full);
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
                FirstMembers(resource, relation, values[ids])
            );
            await foreach (var entity in found.WithCancellation(queries.CancellationToken))
            {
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

    private sealed class Pair<TOwner, TMember>
    {
        public TOwner? Owner { get; init; }

        public TMember? Member { get; init; }
    }
}

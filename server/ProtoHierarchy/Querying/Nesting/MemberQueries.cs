using System.Linq.Expressions;
using ProtoHierarchy.Errors;
using ProtoHierarchy.Model;

namespace ProtoHierarchy.Querying.Nesting;

/// <summary>Queries for the members of some owners' collections, in the order of their ids.</summary>
internal static class MemberQueries
{
    public static Expression All(Relation relation, Expression ids)
    {
        var (target, key) = (relation.Target, relation.ForeignKey);
        return target
            .Visible()
            .Where(member => key.Refers(member, ids))
            .Sort(target.Key.Access, descending: false, first: true)
            .Project(target, target.Full);
    }

    /// <summary>
    /// The first members of each owner, and one more to show that there are more. Each owner's are a range of the
    /// foreign key's index, where ROW_NUMBER would read the whole table.
    /// </summary>
    public static Expression First(ResourceModel resource, Relation relation, Expression ids)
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

    private sealed class Pair<TOwner, TMember>
    {
        public TOwner? Owner { get; init; }

        public TMember? Member { get; init; }
    }
}

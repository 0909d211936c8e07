using System.Linq.Expressions;
using ProtoHierarchy.Errors;
using ProtoHierarchy.Model;

namespace ProtoHierarchy.Querying.Nesting;

/// <summary>Queries for the members of some owners' collections, in the order of their ids.</summary>
internal static class MemberQueries
{
    /// <summary>
    /// At least the first members of each owner, and one more to show that there are more. Each owner's are a range of
    /// the foreign key's index, where ROW_NUMBER would read the whole table.
    /// </summary>
    public static Expression Of(ResourceModel resource, Relation relation, Expression ids, Dialect dialect)
    {
        var (target, key) = (relation.Target, relation.ForeignKey);
        var owners = resource.Entity.All().Where(owner => resource.Key.Access(owner).IsIn(ids));
        Expression Belongs(Expression member, Expression owner) =>
            key.WhenOwner(
                member,
                Expression.Equal(key.Access(member), resource.Key.Access(owner).As(key.Property.ClrType))
            );

        var members =
            dialect.AlwaysScans ? target.Visible().Where(member => key.Refers(member, ids))
            : dialect.JoinsLaterally ? Lateral(owners, resource, target, Belongs)
            : UpToLastId(owners, resource, target, Belongs);
        return members.Sort(target.Key.Access, descending: false, first: true).Project(target, target.Full);
    }

    /// <summary>EF would turn a plain equality into a join with ROW_NUMBER, and the same test in a CASE stops that.</summary>
    private static MethodCallExpression Lateral(
        Expression owners,
        ResourceModel resource,
        ResourceModel target,
        Func<Expression, Expression, Expression> belongs
    )
    {
        var (owner, type) = (Expression.Parameter(resource.Entity.ClrType), target.Entity.ClrType);
        var first = target
            .Visible()
            .Where(member => Expression.AndAlso(belongs(member, owner), belongs(member, owner).Enclosed()))
            .Sort(target.Key.Access, descending: false, first: true)
            .Apply("Take", Expression.Constant(Limits.DefaultPageSize + 1));
        var selector = Expression.Lambda(
            Expression.GetFuncType(owner.Type, typeof(IEnumerable<>).MakeGenericType(type)),
            first,
            owner
        );
        return Expression.Call(typeof(Queryable), nameof(Queryable.SelectMany), [owner.Type, type], owners, selector);
    }

    private static Expression UpToLastId(
        Expression owners,
        ResourceModel resource,
        ResourceModel target,
        Func<Expression, Expression, Expression> belongs
    )
    {
        // Two plain subqueries: MariaDB lets no derived table refer to the query around it.
        Expression LastId(Expression owner)
        {
            var members = target.Visible().Where(member => belongs(member, owner));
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
                    belongs(member, owner),
                    Expression.LessThanOrEqual(target.Key.Access(member).As(target.Key.ClrType.OrNull()), LastId(owner))
                );
            });
        return pairs.Select(pairs.Lambda(row => Expression.Property(row, "Member")));
    }

    private sealed class Pair<TOwner, TMember>
    {
        public TOwner? Owner { get; init; }

        public TMember? Member { get; init; }
    }
}

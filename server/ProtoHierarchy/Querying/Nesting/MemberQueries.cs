using System.Linq.Expressions;
using ProtoHierarchy.Errors;
using ProtoHierarchy.Model;
using ProtoHierarchy.Model.Fields;
using ProtoHierarchy.Model.Keys;
using ProtoHierarchy.Model.Members;
using ProtoHierarchy.Model.Relations;
using ProtoHierarchy.Model.Values;

namespace ProtoHierarchy.Querying.Nesting;

/// <summary>Queries for the first members of some owners' collections, in the order of their ids.</summary>
/// <param name="queries">Runs them.</param>
/// <param name="resource">What the owners are.</param>
/// <param name="reference">From a member, or a row of a join table, to its owner.</param>
/// <param name="owners">Their values of the key that it refers to.</param>
internal sealed class MemberQueries(
    Queries queries,
    ResourceModel resource,
    Reference reference,
    IReadOnlyCollection<RowId> owners
)
{
    /// <summary>One more than is shown, to tell that there are more.</summary>
    private const int Nested = Limits.DefaultPageSize + 1;

    private readonly Dialect _dialect = queries.Dialect;
    private readonly bool _spellingsVary = queries.MayVary(reference);

    /// <summary>At least the first members of each owner, each with that owner.</summary>
    public IAsyncEnumerable<(RowId Owner, Row Member)> Members(Relation relation, Selection selection)
    {
        var target = relation.Target;
        if (relation.Link is not { } link)
        {
            return Run($"members {relation.Flat.Descriptor.FullName} {selection.Name}", owned =>
                    First(owned, target.Live(), target.Key, Nested, seeks: true)
                        .SortedBy(target.Key, _dialect)
                        .Project(target, selection, selected: _spellingsVary ? OwnerParts() : null)
                )
                .Select(target.RowOf)
                .Select(row => (_spellingsVary ? reference.Own.IdOf(row.Selected)! : reference.Own.IdOf(row)!, row));
        }

        return Run($"linked {relation.Flat.Descriptor.FullName} {selection.Name}", owned =>
                First(owned, DistinctRows(link), link.Far.Own, Nested)
                    .SortedBy(link.Far.Own, _dialect)
                    .SelectMany(
                        row => link.LinkedBy(row).Readied(target, selection),
                        (row, member) =>
                            Projections.Of(
                                member,
                                target,
                                selection,
                                also: null,
                                OwnerParts().Select(part => part(row))
                            )
                    )
            )
            .Select(target.RowOf)
            .Select(row => (reference.Own.IdOf(row.Selected)!, row));
    }

    /// <summary>The ids of at least as many linked rows as a write can send, and one more.</summary>
    public IAsyncEnumerable<(RowId Owner, RowId Member)> Ids(LinkField field)
    {
        var (link, near) = (field.Link, reference.Own.Parts.Length);
        return Run($"ids {field.Flat.Descriptor.FullName}", owned =>
            {
                var rows = First(owned, DistinctRows(link), link.Far.Own, Limits.BatchSize + 1)
                    .SortedBy(link.Far.Own, _dialect);
                return rows.Select(
                    rows.Lambda(row =>
                        Projections.Beside(
                            entity: null,
                            [
                                .. OwnerParts().Select(part => part(row)),
                                .. link.Far.Own.Parts.Select(part => part.Access(row)),
                            ]
                        )
                    )
                );
            })
            .Select(found => ((Projections.Found)found).Values)
            .Select(values => (reference.Own.IdOf(values.AsSpan(..near))!, link.Far.Own.IdOf(values.AsSpan(near..))!));
    }

    private Expression AllOwners() =>
        resource.Entity.All().WithDeleted(resource.DeleteTime is not null).OfType(reference.Principal.Owner);

    /// <summary>The key of a row's owner. Text is read from the owner, since the row may have it in another letter case.</summary>
    private IEnumerable<Func<Expression, Expression>> OwnerParts()
    {
        Expression OfOwner(Member part, Expression row)
        {
            var owner = AllOwners().Joined(reference.Principal, reference.Own, row);
            return owner
                .Select(owner.Lambda(found => part.Access(found).AsNullable()))
                .Apply(nameof(Queryable.FirstOrDefault));
        }

        return _spellingsVary
            ? reference.Principal.Parts.Select(part => (Func<Expression, Expression>)(row => OfOwner(part, row)))
            : reference.Own.Parts.Select(part => (Func<Expression, Expression>)part.Access);
    }

    /// <summary>A join table whose key is not just the pair may have a pair in several rows. The first stands for them.</summary>
    private Expression DistinctRows(Link link)
    {
        var (near, far) = (link.Near.Own, link.Far.Own);
        var rest = link
            .Navigation.JoinEntityType.FindPrimaryKey()!
            .Properties.Except(near.Columns)
            .Except(far.Columns)
            .Select(Member.Of)
            .Reverse()
            .ToList();
        Expression IsBefore(Expression other, Expression row) =>
            rest.Aggregate((Expression)Expression.Constant(false), (later, part) =>
                Expression.OrElse(
                    _dialect.Compare(
                        ExpressionType.LessThan,
                        _dialect.Orderable(part.Access(other), part.Column),
                        _dialect.Orderable(part.Access(row), part.Column)
                    ),
                    Expression.AndAlso(part.Access(other).IsEqualTo(part.Access(row)), later)
                )
            );

        return rest.Count == 0
            ? link.VisibleRows()
            : link.VisibleRows()
                .Where(row =>
                    Expression.Not(
                        link.VisibleRows()
                            .Joined(near, near, row)
                            .Joined(far, far, row)
                            .Where(other => IsBefore(other, row))
                            .Apply(nameof(Queryable.Any))
                    )
                );
    }

    private IAsyncEnumerable<object> Run(string name, Func<Owned, Expression> build)
    {
        var arguments = new QueryArguments();
        var (isOwner, isMember) = (
            reference.Principal.IsAmong(owners, arguments),
            reference.Own.IsAmong(owners, arguments)
        );
        return queries.Run($"{name} {isOwner.Shape}", arguments, values =>
            build(new(AllOwners().Where(isOwner, values), rows => rows.Where(isMember, values)))
        );
    }

    /// <param name="owned">The owners.</param>
    /// <param name="rows">The members of all owners.</param>
    /// <param name="order">Orders one owner's.</param>
    /// <param name="count">How many each owner needs.</param>
    /// <param name="seeks">Whether to find each owner's last by its id, where ROW_NUMBER would read all of them.</param>
    private Expression First(Owned owned, Expression rows, Key order, int count, bool seeks = false)
    {
        Expression Of(Expression members, Expression owner) =>
            members.Joined(reference.Own, reference.Principal, owner);
        Expression Take(Expression members) =>
            members.SortedBy(order, _dialect).Apply("Take", Expression.Constant(count));

        if (_dialect.AlwaysScans)
        {
            return owned.Narrow(rows);
        }

        // EF would turn a plain equality into a join with ROW_NUMBER, and the same test in a CASE stops that.
        if (_dialect.JoinsLaterally)
        {
            return owned.Owners.SelectMany(owner =>
                Take(Of(rows, owner).Where(row => reference.Own.Joins(row, reference.Principal, owner).Enclosed()))
            );
        }

        return seeks && order.Parts is [var id]
            ? UpToLastId(owned.Owners, rows, order, id, count)
            : owned.Owners.SelectMany(owner =>
                Take(owned.Narrow(rows).Where(row => reference.Own.Joins(row, reference.Principal, owner)))
            );
    }

    private Expression UpToLastId(Expression owners, Expression rows, Key order, Member id, int count)
    {
        Expression Place(Expression member) => _dialect.Orderable(id.Access(member).As(id.ClrType.OrNull()), id.Column);

        // Two plain subqueries: MariaDB lets no derived table refer to the query around it.
        Expression LastId(Expression owner)
        {
            Expression Ids(bool descending) =>
                rows.Joined(reference.Own, reference.Principal, owner)
                    .SortedBy(order, _dialect, descending)
                    .Select(rows.Lambda(Place));

            return Expression.Coalesce(
                Ids(descending: false)
                    .Apply("Skip", Expression.Constant(count - 1))
                    .Apply(nameof(Queryable.FirstOrDefault)),
                Ids(descending: true).Apply(nameof(Queryable.FirstOrDefault))
            );
        }

        var pairs = owners
            .SelectMany(_ => rows, Pairs.Of)
            .Where(row =>
            {
                var (owner, member) = (Expression.Property(row, "Owner"), Expression.Property(row, "Member"));
                return Expression.AndAlso(
                    reference.Own.WhenOwner(member, reference.Own.Joins(member, reference.Principal, owner)),
                    _dialect.Compare(ExpressionType.LessThanOrEqual, Place(member), LastId(owner))
                );
            });
        return pairs.Select(pairs.Lambda(row => Expression.Property(row, "Member")));
    }

    /// <param name="Owners">A query for the owners.</param>
    /// <param name="Narrow">Leaves of a query for members those of any of the owners.</param>
    private sealed record Owned(Expression Owners, Func<Expression, Expression> Narrow);
}

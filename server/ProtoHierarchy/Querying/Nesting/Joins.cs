using System.Linq.Expressions;
using ProtoHierarchy.Model;
using ProtoHierarchy.Model.Relations;

namespace ProtoHierarchy.Querying.Nesting;

/// <summary>Reads the rows that a row refers to in its own query.</summary>
internal static class Joins
{
    /// <summary>A selection as the caller may see it, with each reference joined that can be.</summary>
    /// <param name="queries">Those of the read.</param>
    /// <param name="resource">What is read.</param>
    /// <param name="wanted">What is asked.</param>
    /// <param name="isForMany">Then only small rows are joined, since all the rows may refer to one, and each would repeat it.</param>
    public static async ValueTask<Selection> JoinedAsync(
        this Queries queries,
        ResourceModel resource,
        Selection wanted,
        bool isForMany = false
    )
    {
        var access = await queries.Access.FieldsOfAsync(resource);
        var (selection, joined) = (access.Cut(wanted), new List<(Relation, Selection)>());
        foreach (var (relation, rows) in queries.Dialect.AlwaysScans ? [] : wanted.Nested)
        {
            // A list in a table of its own would multiply the rows of the answer.
            if (relation.LeadsToParent && !relation.Target.Reads.HasListTables && !access.HidesAlways(relation.Flat))
            {
                var shown = (await queries.Access.FieldsOfAsync(relation.Target)).Cut(rows);
                if (!isForMany || relation.Target.Reads.IsSmall(shown))
                {
                    joined.Add((relation, shown));
                }
            }
        }

        return joined.Count == 0 ? selection : selection with { Joined = [.. joined] };
    }

    /// <summary>Joins them to a query, and selects from its row and theirs. One that is absent is null.</summary>
    public static Expression Select(
        Expression query,
        Selection selection,
        Func<Expression, Expression[], Expression> result
    )
    {
        var count = 0;
        static Expression Up(Expression pair, int steps) =>
            steps == 0 ? pair : Up(Expression.Property(pair, nameof(Pair<,>.Owner)), steps - 1);

        foreach (var (relation, rows) in selection.Joined)
        {
            var (target, steps) = (relation.Target, count++);
            query = query.SelectMany(
                pair => relation.Of(Up(pair, steps)).Readied(target, rows).Apply(nameof(Queryable.DefaultIfEmpty)),
                Pairs.Of
            );
        }

        return query.Select(
            query.Lambda(pair =>
                result(
                    Up(pair, count),
                    [
                        .. Enumerable
                            .Range(1, count)
                            .Select(place => Expression.Property(Up(pair, count - place), nameof(Pair<,>.Member))),
                    ]
                )
            )
        );
    }
}

/// <summary>Two rows of a join.</summary>
internal static class Pairs
{
    public static Expression Of(Expression owner, Expression member)
    {
        var pair = typeof(Pair<,>).MakeGenericType(owner.Type, member.Type);
        return Expression.MemberInit(
            Expression.New(pair),
            Expression.Bind(pair.GetProperty(nameof(Pair<,>.Owner))!, owner),
            Expression.Bind(pair.GetProperty(nameof(Pair<,>.Member))!, member)
        );
    }
}

/// <inheritdoc cref="Pairs"/>
internal sealed class Pair<TOwner, TMember>
{
    public TOwner? Owner { get; init; }

    public TMember? Member { get; init; }
}

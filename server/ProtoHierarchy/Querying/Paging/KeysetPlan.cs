using System.Linq.Expressions;
using ProtoHierarchy.Model;
using ProtoHierarchy.Model.Values;

namespace ProtoHierarchy.Querying.Paging;

/// <summary>
/// Builds the one query for the rows that follow a cursor. They lie in up to three runs: the rest of the cursor's
/// tie, the values beyond it, and the unset ones. No index can seek to "any of these three", so when the first key
/// is indexed each run is sought on its own, and the page is taken from their concatenation.
/// </summary>
/// <param name="resource">What is listed.</param>
/// <param name="dialect">How the store compares.</param>
/// <param name="keys">The order, ending with the id.</param>
/// <param name="cursor">The last row's value for each key, null where it is unset. Null for the first page.</param>
internal sealed class KeysetPlan(
    ResourceModel resource,
    Dialect dialect,
    IReadOnlyList<SortKey> keys,
    Expression?[]? cursor
)
{
    public Expression Page(Expression matches, Expression everything, Window window)
    {
        var isOneRun = cursor is null && !NeedsUnsetTest(keys[0]);
        if (isOneRun || !keys[0].IsIndexed || !dialect.SeeksRuns || resource.Key.Parts is not [var id])
        {
            return window.Of(Sort(cursor is null ? matches : matches.Where(row => Follows(0, row)), keys));
        }

        var runs = Runs(0).ConvertAll(run => Sort(matches.Where(run.Holds), run.Order));
        if (runs is [var only])
        {
            return window.Of(only);
        }

        // UNION ALL reads its parts in turn and stops when it has enough, so later runs cost nothing until needed.
        var ids = window.Of(
            runs.Select(run => run.Apply("Take", window.End).Select(run.Lambda(id.Access)))
                .Aggregate((first, second) => first.Apply(nameof(Queryable.Concat), second))
        );
        return Sort(everything.Where(row => ids.Apply(nameof(Queryable.Contains), id.Access(row))), keys);
    }

    public Expression IsCursors(Expression row) =>
        keys.Index()
            .Where(part => part.Item.IsOfId)
            .Select(part => part.Item.Value(row).IsEqualTo(cursor![part.Index]!))
            .Aggregate(Expression.AndAlso);

    /// <summary>Whether a row has the cursor's value of one key.</summary>
    public Expression IsTied(int position, Expression row) =>
        cursor![position] is null && !keys[position].IsInCursorsRow
            ? keys[position].Value(row).IsNull()
            : Compare(position, ExpressionType.Equal, row);

    private Expression Compare(int position, ExpressionType comparison, Expression row)
    {
        var key = keys[position];
        var test = dialect.Compare(
            comparison,
            dialect.SortedPart(key.Columns, key.Value(row)),
            dialect.SortedPart(key.Columns, key.IsInCursorsRow ? OfCursorsRow(key) : AsStored(key, cursor![position]!))
        );
        return key.CanBeUnset ? Expression.AndAlso(key.Value(row).IsNotNull(), test) : test;
    }

    private bool NeedsUnsetTest(SortKey key) => key.CanBeUnset && (key.Descending || !dialect.SortsUnsetLast);

    private Expression Follows(int position, Expression row) =>
        Runs(position).Select(run => run.Holds(row)).Aggregate(Expression.OrElse);

    /// <summary>The runs that follow the cursor, by the keys from <paramref name="position"/> on.</summary>
    private List<Run> Runs(int position)
    {
        var key = keys[position];
        var rest = keys.Skip(position + 1).ToList();
        List<SortKey> whenSet = [key with { CanBeUnset = false }, .. rest];
        var unset = new Run(row => key.Value(row).IsNull(), rest);
        List<Run> last = key.CanBeUnset ? [unset] : [];
        if (cursor is null)
        {
            return
            [
                new(row => key.CanBeUnset ? key.Value(row).IsNotNull() : Expression.Constant(true), whenSet),
                .. last,
            ];
        }

        if (cursor[position] is null && !key.IsInCursorsRow)
        {
            return [new(row => Expression.AndAlso(unset.Holds(row), Follows(position + 1, row)), rest)];
        }

        Expression Is(ExpressionType comparison, Expression row) => Compare(position, comparison, row);

        var tied = new Run(row => Expression.AndAlso(Is(ExpressionType.Equal, row), Follows(position + 1, row)), rest);
        var beyond = new Run(
            row => Is(key.Descending ? ExpressionType.LessThan : ExpressionType.GreaterThan, row),
            whenSet
        );
        return rest.Count == 0 ? [beyond] : [tied, beyond, .. last];
    }

    /// <summary>
    /// A column may hold a value in a form that EF reads but does not write, as a float with more digits. The cursor's
    /// row would then follow itself, so while that row has the value, the comparison is with the column's own form of it.
    /// </summary>
    private Expression AsStored(SortKey key, Expression value)
    {
        if (dialect.LikenessOf(key.Columns) is not { } isLike)
        {
            return value;
        }

        var rows = resource
            .Entity.All()
            .Where(row =>
                Expression.AndAlso(
                    IsCursors(row),
                    Expression.AndAlso(
                        key.CanBeUnset ? key.Value(row).IsNotNull() : Expression.Constant(true),
                        isLike(key.Value(row).As(value.Type), value)
                    )
                )
            );
        var stored = rows.Select(rows.Lambda(row => key.Value(row).As(value.Type.OrNull())));
        return Expression.Coalesce(stored.Apply(nameof(Queryable.FirstOrDefault)), value);
    }

    private Expression OfCursorsRow(SortKey key)
    {
        var rows = resource.Entity.All().Where(IsCursors);
        return rows.Select(rows.Lambda(key.Value)).Apply(nameof(Queryable.FirstOrDefault));
    }

    private Expression Sort(Expression rows, IReadOnlyList<SortKey> order)
    {
        var first = true;
        foreach (var key in order)
        {
            if (NeedsUnsetTest(key))
            {
                rows = rows.Sort(row => key.Value(row).IsNull(), descending: false, first);
                first = false;
            }

            rows = rows.Sort(
                row => dialect.SortValue(dialect.SortedPart(key.Columns, key.Value(row))),
                key.Descending,
                first
            );
            first = false;
        }

        return rows;
    }

    /// <summary>Which of the rows that follow make the page. <paramref name="End"/> is the sum of the other two.</summary>
    internal sealed record Window(Expression? Skip, Expression Size, Expression End)
    {
        public Expression Of(Expression rows) => (Skip is null ? rows : rows.Apply("Skip", Skip)).Apply("Take", Size);
    }

    private sealed record Run(Func<Expression, Expression> Holds, IReadOnlyList<SortKey> Order);
}

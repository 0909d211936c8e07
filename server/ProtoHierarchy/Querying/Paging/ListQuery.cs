using System.Linq.Expressions;
using ProtoHierarchy.Model;
using ProtoHierarchy.Model.Values;
using ProtoHierarchy.Querying.Filtering;

namespace ProtoHierarchy.Querying.Paging;

/// <summary>A checked list request: which rows, in what order, and how much of each.</summary>
internal sealed class ListQuery(ResourceModel resource, Matches matches)
{
    /// <summary>The usual page sizes, each with the row that shows whether more follow.</summary>
    private static readonly int[] s_limits = [2, 11, 21, 51, 101, 201, 501, 1001];

    public Matches Matches => matches;

    public IReadOnlyList<SortKey> Keys { get; set; } = [];

    public Selection Selection { get; set; } = resource.Own;

    /// <summary>How many rows after the cursor are passed over.</summary>
    public int Skip { get; init; }

    /// <summary>All that decides which rows follow a page, and so all that its token is tied to.</summary>
    public string Identity =>
        string.Join(
            '\n',
            resource.Flat.Descriptor.FullName,
            string.Join(',', matches.Parents.Select(parent => $"{parent.Parent.Name}={parent.Id}")),
            Order,
            matches.ShowDeleted,
            matches.Named?.Name,
            matches.Filter
        );

    public string Order => string.Join(',', Keys.Select(key => key.Descending ? $"-{key.Name}" : key.Name));

    /// <summary>The rows that follow the cursor, in one SQL query: <paramref name="size"/> of them if there are, and perhaps more.</summary>
    public IAsyncEnumerable<object> Run(Queries queries, object?[]? cursor, int size)
    {
        var arguments = new QueryArguments(matches.Arguments.Values);
        var limit = queries.Dialect.NeedsFixedLimit ? s_limits.FirstOrDefault(usual => usual >= size, size) : 0;
        var sizeSlot = limit > 0 ? -1 : arguments.Add(size);
        var (skipSlot, endSlot) =
            Skip == 0
                ? (-1, -1)
                : (arguments.Add(Skip), arguments.Add(int.CreateSaturating((long)Skip + Math.Max(size, limit))));
        var slots = cursor?.Select(value => value is null or InexactValue ? -1 : arguments.Add(value)).ToArray();
        var places = slots?.Select((slot, place) => cursor![place] is InexactValue ? "~" : $"{slot}");
        var shape =
            $"list {resource.Flat.Descriptor.FullName} {Selection.Name} {Order} {limit} {skipSlot} [{string.Join(',', places ?? [])}] {matches.Shape}";

        Expression Page(Expression[] values)
        {
            var keys = Keys.Select((key, place) => key with { IsInCursorsRow = cursor?[place] is InexactValue });
            var count = limit > 0 ? Expression.Constant(limit) : values[sizeSlot];
            return PlanOf(queries, [.. keys], slots, values)
                .Page(
                    matches.Rows(values),
                    resource.Entity.All().WithDeleted(matches.ShowDeleted && resource.DeleteTime is not null),
                    Skip == 0 ? new(null, count, count) : new(values[skipSlot], count, values[endSlot])
                );
        }

        var rows = queries.Run(shape, arguments, values => Project(Page(values)), matches.MayBeCompiled);
        return Keys.Any(key => key.Columns.Any(column => column.GetTypeMapping().StoredType() == typeof(decimal)))
            ? queries.Dialect.SortingDecimals(rows)
            : rows;
    }

    public KeysetPlan PlanOf(Queries queries, IReadOnlyList<SortKey> keys, int[]? slots, Expression[] values) =>
        new(resource, queries.Dialect, keys, slots?.Select(slot => slot < 0 ? null : values[slot]).ToArray());

    public Expression Project(Expression rows) =>
        rows.Project(
            resource,
            Selection,
            Keys.Where(key => !key.IsSelected).SelectMany(key => key.Columns),
            Keys.Where(key => key.IsSelected).Select(key => key.Value)
        );
}

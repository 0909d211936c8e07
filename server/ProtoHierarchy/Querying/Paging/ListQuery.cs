using System.Linq.Expressions;
using ProtoHierarchy.Model;
using ProtoHierarchy.Model.Keys;
using ProtoHierarchy.Model.Relations;
using ProtoHierarchy.Model.Values;
using ProtoHierarchy.Querying.Filtering;

namespace ProtoHierarchy.Querying.Paging;

/// <summary>A checked list request: which rows, in what order, and how much of each.</summary>
internal sealed class ListQuery(ResourceModel resource)
{
    /// <summary>The usual page sizes, each with the row that shows whether more follow.</summary>
    private static readonly int[] s_limits = [2, 11, 21, 51, 101, 201, 501, 1001];

    public QueryArguments Arguments { get; } = new();

    public List<Condition> Conditions { get; } = [];

    /// <summary>The parents that the list is confined to, as in <c>/shelters/7/animals</c>.</summary>
    public List<(Parent Parent, RowId Id)> Parents { get; } = [];

    public IReadOnlyList<SortKey> Keys { get; set; } = [];

    public View View { get; set; } = resource.Full;

    public bool ShowDeleted { get; set; }

    public string Filter { get; set; } = "";

    public QueryDefinition? Named { get; set; }

    /// <summary>All that decides which rows follow a page, and so all that its token is tied to.</summary>
    public string Identity =>
        string.Join(
            '\n',
            resource.Flat.Descriptor.FullName,
            string.Join(',', Parents.Select(parent => $"{parent.Parent.Name}={parent.Id}")),
            Order,
            ShowDeleted,
            Named?.Name,
            Filter
        );

    public string Order => string.Join(',', Keys.Select(key => key.Descending ? $"-{key.Name}" : key.Name));

    public void Confine(Parent parent, RowId id)
    {
        Parents.Add((parent, id));
        Conditions.Add(parent.Holds(id, Arguments));
    }

    public Task<long> CountAsync(Queries queries) => queries.CountAsync(Matches(Arguments.Captured()));

    /// <summary>The rows that follow the cursor, in one SQL query: <paramref name="size"/> of them if there are, and perhaps more.</summary>
    public IAsyncEnumerable<object> Run(Queries queries, object?[]? cursor, int size)
    {
        var arguments = new QueryArguments(Arguments.Values);
        var limit = queries.Dialect.NeedsFixedLimit ? s_limits.FirstOrDefault(usual => usual >= size, size) : 0;
        var sizeSlot = limit > 0 ? -1 : arguments.Add(size);
        var slots = cursor?.Select(value => value is null or InexactValue ? -1 : arguments.Add(value)).ToArray();
        var places = slots?.Select((slot, place) => cursor![place] is InexactValue ? "~" : $"{slot}");
        var conditions = string.Join(" & ", Conditions.Select(condition => condition.Shape));
        var shape =
            $"list {resource.Flat.Descriptor.FullName} {View.Name} {ShowDeleted} {Order} {limit} [{string.Join(',', places ?? [])}] {conditions}";
        var rows = queries.Run(Named?.IsEvaluated == true ? null : shape, arguments, values =>
            Project(
                PlanOf(
                        queries,
                        [.. Keys.Select((key, place) => key with { IsInCursorsRow = cursor?[place] is InexactValue })],
                        slots,
                        values
                    )
                    .Page(
                        Matches(values),
                        resource.Entity.All().WithDeleted(ShowDeleted && resource.DeleteTime is not null),
                        limit > 0 ? Expression.Constant(limit) : values[sizeSlot]
                    )
            )
        );
        return Keys.Any(key => key.Columns.Any(column => column.GetTypeMapping().StoredType() == typeof(decimal)))
            ? queries.Dialect.SortingDecimals(rows)
            : rows;
    }

    public KeysetPlan PlanOf(Queries queries, IReadOnlyList<SortKey> keys, int[]? slots, Expression[] values) =>
        new(resource, queries.Dialect, keys, slots?.Select(slot => slot < 0 ? null : values[slot]).ToArray());

    public Expression Project(Expression rows) =>
        rows.Project(
            resource,
            View,
            Keys.SelectMany(key => key.Columns),
            Keys.Where(key => key.IsSelected).Select(key => key.Value)
        );

    /// <summary>A second test of the class would only make the planner expect too few rows.</summary>
    private Expression Matches(Expression[] values) =>
        Conditions.Aggregate(
            resource.Visible(ShowDeleted, ofKnownClasses: Conditions.Exists(test => test.NamesClasses) ? null : true),
            (rows, condition) => rows.Where(condition, values)
        );
}

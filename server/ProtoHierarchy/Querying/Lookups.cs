using System.Linq.Expressions;
using ProtoHierarchy.Errors;
using ProtoHierarchy.Model;
using ProtoHierarchy.Model.Keys;
using ProtoHierarchy.Model.Members;

namespace ProtoHierarchy.Querying;

/// <summary>The queries that find rows by their keys.</summary>
internal static class Lookups
{
    private enum Form
    {
        /// <summary>What a message shows of each row.</summary>
        Shown,
        Whole,
        Tracked,
    }

    /// <summary>One row, or NOT_FOUND. Only a write may ask for it <paramref name="tracked"/>.</summary>
    public static async Task<Row> GetAsync(
        this Queries queries,
        ResourceModel resource,
        RowId id,
        bool withDeleted = false,
        bool tracked = false
    )
    {
        var form = tracked ? Form.Tracked : Form.Shown;
        var found = queries.Unit.SharedRead is { } share
            ? share(
                new(resource, id, withDeleted, tracked)
                {
                    AloneAsync = () => FindAsync(queries, resource, id, withDeleted, form),
                    ManyAsync = ids =>
                        FindAllAsync(queries, resource, ids, withDeleted, tracked ? Form.Whole : form, resource.Key),
                }
            )
            : FindAsync(queries, resource, id, withDeleted, form);
        return await found ?? throw await ExplainAbsenceAsync(queries, resource, id, withDeleted);
    }

    /// <summary>Those of the rows that the caller can see, by id, or <paramref name="by"/> another key that is unique.</summary>
    public static Task<Dictionary<RowId, Row>> FindAllAsync(
        this Queries queries,
        ResourceModel resource,
        IEnumerable<RowId> ids,
        bool withDeleted = false,
        bool tracked = false,
        Key? by = null
    ) => FindAllAsync(queries, resource, ids, withDeleted, tracked ? Form.Tracked : Form.Shown, by ?? resource.Key);

    /// <summary>Asks which conditions of the caller's field rules these rows meet as they are stored, if there are any.</summary>
    public static async ValueTask ReadExceptionsAsync(
        this Queries queries,
        ResourceModel resource,
        IReadOnlyCollection<Row> rows
    )
    {
        if (resource.Options.LimitsFields && (await queries.Access.FieldsOfAsync(resource)).Exceptions.Count > 0)
        {
            var stored = await queries.FindAllAsync(resource, rows.Select(resource.IdOf), withDeleted: true);
            foreach (var row in rows)
            {
                row.ExceptionsMet = stored.GetValueOrDefault(resource.IdOf(row))?.ExceptionsMet ?? 0;
            }
        }
    }

    /// <summary>Those of the ids that some row of a query has. No other column is read.</summary>
    public static async Task<HashSet<RowId>> FindIdsAsync(
        this Queries queries,
        Expression rows,
        Key key,
        IEnumerable<RowId> ids
    )
    {
        var found = new HashSet<RowId>();
        foreach (var chunk in ids.Distinct().Chunk(Limits.PageSize))
        {
            found.UnionWith(await queries.ListIdsAsync(rows.WithIds(key, chunk), key));
        }

        return found;
    }

    /// <summary>One key's values in the rows of a query.</summary>
    public static async Task<List<RowId>> ListIdsAsync(this Queries queries, Expression rows, Key key)
    {
        var parts = rows.Select(
            rows.Lambda(row => Projections.Beside(entity: null, key.Parts.Select(part => part.Access(row))))
        );
        return (await queries.ListAsync(parts)).ConvertAll(result => key.IdOf(((Projections.Found)result).Values)!);
    }

    /// <summary>Why a row was not found: NOT_FOUND, or UNKNOWN_CLASS.</summary>
    public static async Task<ApiException> ExplainAbsenceAsync(
        this Queries queries,
        ResourceModel resource,
        RowId id,
        bool withDeleted
    )
    {
        var arguments = new QueryArguments();
        var condition = resource.Key.Is(id, arguments);
        Expression Unknown(Expression[] values)
        {
            var rows = resource.Visible(withDeleted, ofKnownClasses: false).Where(condition, values);
            return rows.Select(rows.Lambda(_ => Expression.Constant("")));
        }

        var isOfUnknownClass =
            queries.Dialect.MayHoldUnknownClasses(resource)
            && await queries
                .Run($"unknown {resource.Flat.Descriptor.FullName} {withDeleted}", arguments, Unknown)
                .AnyAsync(queries.CancellationToken);
        return isOfUnknownClass
            ? new(
                ErrorReason.UnknownClass,
                $"This version of the server does not know the class of {resource.Describe(id)}. "
                    + "It needs a newer one, unless the class was stored wrongly."
            )
            : new(ErrorReason.NotFound, $"There is no {resource.Describe(id)}.");
    }

    private static async Task<Dictionary<RowId, Row>> FindAllAsync(
        Queries queries,
        ResourceModel resource,
        IEnumerable<RowId> ids,
        bool withDeleted,
        Form form,
        Key key
    )
    {
        var found = new Dictionary<RowId, Row>();
        foreach (var chunk in ids.Distinct().Chunk(Limits.PageSize))
        {
            var arguments = new QueryArguments { ShortestList = queries.Dialect.ShortestList };
            var condition = key.IsAmong(chunk, arguments);
            var rows = queries.Run(
                $"find {resource.Flat.Descriptor.FullName} {form} {withDeleted} {condition.Shape}",
                arguments,
                values => Rows(resource, resource.Visible(withDeleted).Where(condition, values), form)
            );
            await foreach (var result in rows.WithCancellation(queries.CancellationToken))
            {
                var row = RowOf(queries, resource, result, form);
                found[key.IdOf(row)!] = row;
            }
        }

        return found;
    }

    private static Expression Rows(ResourceModel resource, Expression rows, Form form) =>
        form switch
        {
            Form.Tracked => rows.Tracked(),
            Form.Whole => rows.Untracked(),
            _ => rows.Project(resource, resource.Full),
        };

    private static Row RowOf(Queries queries, ResourceModel resource, object found, Form form) =>
        form == Form.Tracked ? new(found, queries.Context) : resource.RowOf(found);

    private static async Task<Row?> FindAsync(
        Queries queries,
        ResourceModel resource,
        RowId id,
        bool withDeleted,
        Form form
    )
    {
        var arguments = new QueryArguments();
        var condition = resource.Key.Is(id, arguments);
        var found = await queries
            .Run($"get {resource.Flat.Descriptor.FullName} {form} {withDeleted}", arguments, values =>
                Rows(resource, resource.Visible(withDeleted).Where(condition, values), form)
            )
            .FirstOrDefaultAsync(queries.CancellationToken);
        return found is null ? null : RowOf(queries, resource, found, form);
    }
}

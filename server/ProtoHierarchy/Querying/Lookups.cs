using System.Linq.Expressions;
using ProtoHierarchy.Errors;
using ProtoHierarchy.Model;
using ProtoHierarchy.Model.Keys;
using ProtoHierarchy.Model.Members;
using ProtoHierarchy.Querying.Filtering;
using ProtoHierarchy.Storage;

namespace ProtoHierarchy.Querying;

/// <summary>The queries that find rows by their keys.</summary>
internal static class Lookups
{
    /// <summary>One row, or NOT_FOUND. Only a write may ask for it <paramref name="tracked"/>.</summary>
    public static async Task<Row> GetAsync(
        this Queries queries,
        ResourceModel resource,
        RowId id,
        bool withDeleted = false,
        bool tracked = false,
        Selection? selection = null
    )
    {
        var form = new Form(resource, withDeleted, tracked ? null : selection ?? resource.Own, tracked);
        var found =
            queries.Unit.SharedRead is { } share && (tracked || form.Selection!.Name == resource.Own.Name)
                ? share(
                    new(resource, id, withDeleted, tracked)
                    {
                        AloneAsync = () => FindAsync(queries, form, id),
                        ManyAsync = ids => FindAllAsync(queries, form with { IsTracked = false }, ids, resource.Key),
                    }
                )
                : FindAsync(queries, form, id);
        return await found ?? throw await ExplainAbsenceAsync(queries, resource, id, withDeleted);
    }

    /// <summary>One tracked row, locked by the query that reads it. Null if that found none or cannot be done, which tells nothing.</summary>
    public static async Task<Row?> TryLockAsync(
        this Queries queries,
        ResourceModel resource,
        RowId id,
        bool withDeleted
    )
    {
        if (!LockingRows.Fit(queries.Unit, resource.Entity))
        {
            return null;
        }

        await queries.Unit.RequireTransactionAsync();
        return await FindAsync(
            queries,
            new(resource, withDeleted, Selection: null, IsTracked: true) { Locks = true },
            id
        );
    }

    /// <summary>Those of the rows that the caller can see, by id, or <paramref name="by"/> another key that is unique.</summary>
    public static Task<Dictionary<RowId, Row>> FindAllAsync(
        this Queries queries,
        ResourceModel resource,
        IEnumerable<RowId> ids,
        bool withDeleted = false,
        bool tracked = false,
        Key? by = null,
        Selection? selection = null
    ) =>
        FindAllAsync(
            queries,
            new Form(resource, withDeleted, tracked ? null : selection ?? resource.Own, tracked),
            ids,
            by ?? resource.Key
        );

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
        Form form,
        IEnumerable<RowId> ids,
        Key key
    )
    {
        var found = new Dictionary<RowId, Row>();
        foreach (var chunk in ids.Distinct().Chunk(Limits.PageSize))
        {
            var arguments = new QueryArguments { ShortestList = queries.Dialect.ShortestList };
            var rows = form.Run(
                queries,
                chunk is [var only] && !key.Parts.Any(part => part.IsNullable)
                    ? key.Is(only, arguments)
                    : key.IsAmong(chunk, arguments),
                arguments,
                key
            );
            await foreach (var result in rows.WithCancellation(queries.CancellationToken))
            {
                var row = form.RowOf(queries, result);
                found[key.IdOf(row)!] = row;
            }
        }

        return found;
    }

    private static async Task<Row?> FindAsync(Queries queries, Form form, RowId id)
    {
        var (arguments, key) = (new QueryArguments(), form.Resource.Key);
        var found = await form.Run(queries, key.Is(id, arguments), arguments, key)
            .FirstOrDefaultAsync(queries.CancellationToken);
        return found is null ? null : form.RowOf(queries, found);
    }

    /// <summary>How rows are read. With no selection they are whole.</summary>
    private readonly record struct Form(ResourceModel Resource, bool WithDeleted, Selection? Selection, bool IsTracked)
    {
        public bool Locks { get; init; }

        public IAsyncEnumerable<object> Run(Queries queries, Condition condition, QueryArguments arguments, Key key)
        {
            var form = this;
            return queries.Run(
                $"find {Resource.Flat.Descriptor.FullName} {Selection?.Name} {IsTracked} {Locks} {WithDeleted} {condition.Shape}",
                arguments,
                values => form.Finish(form.Start(queries).Where(condition, values), key)
            );
        }

        public Row RowOf(Queries queries, object found) =>
            IsTracked ? new(found, queries.Context) : Resource.RowOf(found, Selection?.Joined ?? []);

        private Expression Start(Queries queries) =>
            new ResourceRows(Resource, ofKnownClasses: true)
            {
                Source = Locks ? LockingRows.Of(queries.Unit, Resource.Entity) : null,
            }.WithDeleted(WithDeleted && Resource.IsSoftDeleted);

        private Expression Finish(Expression rows, Key key)
        {
            if (Selection is null)
            {
                return IsTracked ? rows.Tracked() : rows.Untracked();
            }

            return rows.Project(
                Resource,
                Selection,
                WithDeleted && Resource.DeleteTime is { } deleted ? key.Columns.Append(deleted) : key.Columns
            );
        }
    }
}

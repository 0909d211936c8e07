using System.Linq.Expressions;
using ModelUtils;
using ProtoHierarchy.Errors;
using ProtoHierarchy.Model;

namespace ProtoHierarchy.Querying;

/// <summary>The queries that find rows by their keys.</summary>
internal static class Lookups
{
    /// <summary>Reads the columns that the view shows, and any <paramref name="also"/>, into untracked entities.</summary>
    public static Expression Project(
        this Expression query,
        ResourceModel resource,
        View view,
        IEnumerable<FieldModel>? also = null
    )
    {
        var read = resource
            .Fields.Where((_, index) => view.Shows[index])
            .Concat(also ?? [])
            .Select(field => field.Property)
            .ToHashSet();
        return query.Select(Subclasses.Selector(resource.Entity, read.Contains));
    }

    /// <summary>One entity, or NOT_FOUND. Only a write may ask for it <paramref name="tracked"/>.</summary>
    public static async Task<object> GetAsync(
        this Queries queries,
        ResourceModel resource,
        object id,
        bool withDeleted = false,
        bool tracked = false
    )
    {
        var found = queries.Run(
            $"get {resource.Flat.Descriptor.FullName} {tracked} {withDeleted}",
            new QueryArguments([id]),
            values => Rows(resource, row => Expression.Equal(resource.Key.Access(row), values[0]), tracked, withDeleted)
        );
        return await found.FirstOrDefaultAsync(queries.CancellationToken)
            ?? throw await ExplainAbsenceAsync(queries, resource, id, withDeleted);
    }

    /// <summary>Those of the entities that the caller can see, by id.</summary>
    public static async Task<Dictionary<object, object>> FindAllAsync(
        this Queries queries,
        ResourceModel resource,
        IEnumerable<object> ids,
        bool withDeleted = false,
        bool tracked = false
    )
    {
        var found = new Dictionary<object, object>();
        foreach (var chunk in ids.Distinct().Chunk(Limits.PageSize))
        {
            var arguments = new QueryArguments();
            var slot = arguments.AddAll(chunk);
            var rows = queries.Run(
                $"find {resource.Flat.Descriptor.FullName} {tracked} {withDeleted}",
                arguments,
                values => Rows(resource, row => resource.Key.Access(row).IsIn(values[slot]), tracked, withDeleted)
            );
            await foreach (var entity in rows.WithCancellation(queries.CancellationToken))
            {
                found[resource.Key.Get(entity)!] = entity;
            }
        }

        return found;
    }

    /// <summary>Narrows a query of a resource to these ids.</summary>
    public static Expression WithIds(this Expression rows, ResourceModel resource, IReadOnlyCollection<object> ids) =>
        rows.Where(row => resource.Key.Access(row).IsIn(QueryArguments.CapturedList(ids)));

    /// <summary>Whether a row has this foreign key, with one of these ids in it.</summary>
    public static Expression Refers(this FieldModel field, Expression row, Expression ids)
    {
        var key = field.Access(row);
        return field.WhenOwner(
            row,
            key.CanBeNull() ? Expression.AndAlso(key.IsNotNull(), key.IsIn(ids)) : key.IsIn(ids)
        );
    }

    /// <summary>Why a row was not found: NOT_FOUND, or UNKNOWN_CLASS.</summary>
    public static async Task<ApiException> ExplainAbsenceAsync(
        this Queries queries,
        ResourceModel resource,
        object id,
        bool withDeleted
    )
    {
        Expression Unknown(Expression[] values)
        {
            var rows = resource
                .Visible(withDeleted, ofKnownClasses: false)
                .Where(row => Expression.Equal(resource.Key.Access(row), values[0]));
            return rows.Select(rows.Lambda(_ => Expression.Constant("")));
        }

        var isOfUnknownClass =
            queries.Dialect.MayHoldUnknownClasses(resource)
            && await queries
                .Run($"unknown {resource.Flat.Descriptor.FullName} {withDeleted}", new QueryArguments([id]), Unknown)
                .AnyAsync(queries.CancellationToken);
        return isOfUnknownClass
            ? new(
                ErrorReason.UnknownClass,
                $"This version of the server does not know the class of {resource.Describe(id)}. It needs a newer one."
            )
            : new(ErrorReason.NotFound, $"There is no {resource.Describe(id)}.");
    }

    private static Expression Rows(
        ResourceModel resource,
        Func<Expression, Expression> condition,
        bool tracked,
        bool withDeleted
    )
    {
        var rows = resource.Visible(withDeleted).Where(condition);
        return tracked ? rows.Tracked() : rows.Project(resource, resource.Full);
    }
}

using System.Linq.Expressions;
using ModelUtils;

namespace ProtoHierarchy;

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
        this QueryRunner queries,
        DbContext context,
        ResourceModel resource,
        object id,
        bool tracked,
        bool withDeleted,
        CancellationToken cancellationToken
    )
    {
        var found = queries.Run(
            context,
            $"get {resource.Flat.Descriptor.FullName} {tracked} {withDeleted}",
            new QueryArguments([id]),
            values => Rows(resource, row => Expression.Equal(resource.Key.Access(row), values[0]), tracked, withDeleted)
        );
        return await found.FirstOrDefaultAsync(cancellationToken)
            ?? throw new ApiException(ErrorReason.NotFound, $"There is no {resource.Describe(id)}.");
    }

    /// <summary>Those of the entities that exist and are not deleted, by id.</summary>
    public static async Task<Dictionary<object, object>> FindAllAsync(
        this QueryRunner queries,
        DbContext context,
        ResourceModel resource,
        IEnumerable<object> ids,
        bool tracked,
        CancellationToken cancellationToken
    )
    {
        var found = new Dictionary<object, object>();
        foreach (var chunk in ids.Distinct().Chunk(Limits.PageSize))
        {
            var arguments = new QueryArguments();
            var slot = arguments.AddAll(chunk);
            var rows = queries.Run(context, $"find {resource.Flat.Descriptor.FullName} {tracked}", arguments, values =>
                Rows(resource, row => resource.Key.Access(row).IsIn(values[slot]), tracked, withDeleted: false)
            );
            await foreach (var entity in rows.WithCancellation(cancellationToken))
            {
                found[resource.Key.Get(entity)!] = entity;
            }
        }

        return found;
    }

    /// <summary>Adds a violation for each id among the filler's values that is not that of a live row, and throws all.</summary>
    public static async Task CheckAsync(
        this QueryRunner queries,
        DbContext context,
        EntityFiller filler,
        CancellationToken cancellationToken
    )
    {
        foreach (var group in filler.References.GroupBy(reference => reference.Field.Target!.Value))
        {
            var (resource, type) = group.Key;
            var found = await queries.FindAllAsync(
                context,
                resource,
                group.Select(reference => reference.Id),
                tracked: false,
                cancellationToken
            );
            foreach (
                var (_, id, at) in group.Where(reference =>
                    !type.ClrType.IsInstanceOfType(found.GetValueOrDefault(reference.Id))
                )
            )
            {
                var what = found.ContainsKey(id) ? $"is not {Wording.A(type.ShortName())}" : "does not exist";
                filler.Violations.Refuse(at, $"refers to {resource.Describe(id)}, which {what}.");
            }
        }

        filler.Violations.ThrowIfAny();
    }

    /// <summary>If the filler has violations, throws them together with those of its ids, so that one answer lists all.</summary>
    public static async ValueTask RefuseIfInvalidAsync(
        this QueryRunner queries,
        Store store,
        EntityFiller filler,
        CancellationToken cancellationToken
    )
    {
        if (filler.Violations.Count > 0 && filler.References.Count > 0)
        {
            await store.ReadAsync(
                async (context, token) =>
                {
                    await queries.CheckAsync(context, filler, token);
                    return filler;
                },
                cancellationToken
            );
        }

        filler.Violations.ThrowIfAny();
    }

    private static Expression Rows(
        ResourceModel resource,
        Func<Expression, Expression> condition,
        bool tracked,
        bool withDeleted
    )
    {
        var rows = resource.Entity.All().WithDeleted(withDeleted).Where(condition);
        return tracked ? rows.Tracked() : rows.Project(resource, resource.Full);
    }
}

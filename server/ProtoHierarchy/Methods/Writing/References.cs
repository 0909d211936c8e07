using System.Linq.Expressions;
using ProtoHierarchy.Errors;
using ProtoHierarchy.Methods.Requests;
using ProtoHierarchy.Model;
using ProtoHierarchy.Querying;

namespace ProtoHierarchy.Methods.Writing;

/// <summary>Checks the ids of other rows among a request's values. To a caller, a row that it cannot see does not exist.</summary>
internal static class References
{
    /// <summary>Adds a violation for each id that is not that of a live row, and throws all that the filler has.</summary>
    public static async ValueTask CheckAsync(this Work work, EntityFiller filler)
    {
        await AddViolationsAsync(work, filler);
        filler.Violations.ThrowIfAny();
    }

    /// <summary>If the filler has violations, adds those of its ids, so that one answer lists all.</summary>
    public static async ValueTask CompleteViolationsAsync(this WorkStarter starter, Caller caller, EntityFiller filler)
    {
        if (filler.Violations.Count > 0 && filler.References.Count > 0)
        {
            await starter.ReadAsync(caller, isOneQuery: true, async work =>
            {
                await AddViolationsAsync(work, filler);
                return filler;
            });
        }
    }

    private static async ValueTask AddViolationsAsync(Work work, EntityFiller filler)
    {
        foreach (var group in filler.References.GroupBy(reference => reference.Field))
        {
            var (field, type) = (group.Key, group.Key.Reference!.PrincipalEntityType);
            var ids = group.Select(reference => reference.Id);
            var found = field.Target is { } target
                ? await work.Queries.FindAllAsync(target, ids)
                : await FindByKeyAsync(work.Queries, field, ids);
            foreach (var (_, id, at) in group)
            {
                if (!found.TryGetValue(id, out var row))
                {
                    var what = field.Target?.Describe(id) ?? $"{type.ShortName()} {Wording.Show(field.Format(id))}";
                    filler.Violations.Refuse(at, $"refers to {what}, which does not exist.");
                }
                else if (field.Target is not null && !type.ClrType.IsInstanceOfType(row))
                {
                    filler.Violations.Refuse(
                        at,
                        $"refers to {field.Target.Describe(id)}, which is not {Wording.A(type.ShortName())}."
                    );
                }
            }
        }
    }

    /// <summary>For a key that is not a resource's id. One query tells that all are there, and more only which are not.</summary>
    private static async Task<Dictionary<object, object>> FindByKeyAsync(
        Queries queries,
        FieldModel field,
        IEnumerable<object> ids
    )
    {
        var key = field.Reference!.PrincipalKey.Properties[0];
        var found = new Dictionary<object, object>();
        foreach (var chunk in ids.Distinct().Chunk(Limits.PageSize))
        {
            Expression Having(params object[] values) =>
                queries
                    .VisibleRowsOf(field.Reference.PrincipalEntityType)
                    .Where(row => row.Column(key, key.ClrType).IsIn(QueryArguments.CapturedList(values)));

            var areAllThere = await queries.CountAsync(Having(chunk)) == chunk.Length;
            foreach (var id in chunk)
            {
                if (areAllThere || await queries.AnyAsync(Having(id)))
                {
                    found[id] = id;
                }
            }
        }

        return found;
    }
}

using ProtoHierarchy.Errors;
using ProtoHierarchy.Methods.Filling;
using ProtoHierarchy.Methods.Requests;
using ProtoHierarchy.Model.Keys;
using ProtoHierarchy.Model.Relations;
using ProtoHierarchy.Querying;

namespace ProtoHierarchy.Methods.Writing;

/// <summary>Checks the ids of other rows among a request's values. To a caller, a row that it cannot see does not exist.</summary>
internal static class References
{
    /// <summary>Throws all violations if an id is not that of a live row. No validator may then read the row that it names.</summary>
    public static async ValueTask CheckAsync(Session session, Validation validation)
    {
        var before = validation.Violations.Count;
        if (validation.Ids.Count > 0)
        {
            await AddViolationsAsync(session.Queries, validation.Ids, validation.Violations);
        }

        foreach (var (reference, row, at) in validation.PartialIds)
        {
            if (reference.Field?.Get(row) is not null)
            {
                await RequireOpenAsync(session.Queries, reference, at);
            }
        }

        if (validation.Violations.Count > before)
        {
            throw ApiException.Of(validation.Violations);
        }
    }

    /// <summary>The same for the foreign keys that the save has made whole. The database has checked only that their rows exist.</summary>
    public static async ValueTask CheckSavedAsync(Session session, Validation validation)
    {
        if (validation.PartialIds.Count == 0)
        {
            return;
        }

        var ids = validation.PartialIds.Select(key =>
            key.Reference.Own.IdOf(key.Row) is { } id ? new SentId(key.Reference, id, key.At) : null
        );
        await AddViolationsAsync(session.Queries, [.. ids.OfType<SentId>()], validation.Violations);
        validation.Violations.ThrowIfAny();
    }

    /// <summary>Words the database's refusal of such a key as that of a hidden row is worded, so that the two look alike.</summary>
    public static ApiException? ExplainMissing(Validation validation) =>
        validation.PartialIds.FindAll(key => key.Reference.Own.IdOf(key.Row) is not null) is [var (reference, row, at)]
            ? ApiException.Of(at, $"refers to {reference.Describe(reference.Own.IdOf(row)!)}, which does not exist.")
            : null;

    /// <summary>If there are violations, adds those of the ids, so that one answer lists all.</summary>
    public static async ValueTask CompleteViolationsAsync(this Sessions sessions, Caller caller, Validation validation)
    {
        if (validation.Violations.Count > 0 && validation.Ids.Count > 0)
        {
            await sessions.ReadAsync(caller, async session =>
            {
                await AddViolationsAsync(session.Queries, validation.Ids, validation.Violations);
                return validation;
            });
        }
    }

    private static async ValueTask AddViolationsAsync(
        Queries queries,
        List<SentId> sent,
        List<FieldViolation> violations
    )
    {
        foreach (var group in sent.GroupBy(id => id.Reference))
        {
            var (reference, type) = (group.Key, group.Key.ForeignKey.PrincipalEntityType);
            await RequireOpenAsync(queries, reference, group.First().At);
            var (classes, seen) = (
                await FindClassesAsync(queries, reference, group.Select(id => id.Id)),
                new HashSet<RowId>()
            );
            var spellings =
                classes.Count > 0 && queries.MayVary(reference)
                    ? await queries.FindSpellingsAsync(reference, group.Select(id => id.Id).Except(classes.Keys))
                    : null;
            foreach (var (_, id, at) in group)
            {
                var stored = spellings?.GetValueOrDefault(id) ?? id;
                var problem =
                    !classes.TryGetValue(stored, out var found) ? "does not exist"
                    : !found.IsAssignableTo(type.ClrType)
                        ? $"is not {Wording.A(reference.Target?.NameOf(type) ?? type.ShortName())}"
                    : reference.ForeignKey.IsUnique && !seen.Add(stored) ? "an earlier row of this request already has"
                    : null;
                if (problem is not null)
                {
                    violations.Refuse(at, $"refers to {reference.Describe(id)}, which {problem}.");
                }
            }
        }
    }

    private static async ValueTask RequireOpenAsync(Queries queries, Reference reference, string at)
    {
        if (await queries.Access.IsClosedAsync(reference.Target))
        {
            throw ApiException.Of(
                at,
                $"refers to {Wording.A(reference.Target!.Flat.Noun)}, which you may not read.",
                ErrorReason.PermissionDenied
            );
        }
    }

    private static async Task<Dictionary<RowId, Type>> FindClassesAsync(
        Queries queries,
        Reference reference,
        IEnumerable<RowId> ids
    )
    {
        var type = reference.ForeignKey.PrincipalEntityType;
        return reference.Target is { } target && reference.ForeignKey.PrincipalKey.IsPrimaryKey()
            ? (await queries.FindAllAsync(target, ids)).ToDictionary(
                found => found.Key,
                found => found.Value.Entity.GetType()
            )
            : (await queries.FindIdsAsync(queries.VisibleRowsOf(type), reference.Principal, ids)).ToDictionary(
                id => id,
                _ => type.ClrType
            );
    }
}

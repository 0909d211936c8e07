using Microsoft.EntityFrameworkCore.Metadata;
using ProtoHierarchy.Errors;
using ProtoHierarchy.Model;
using ProtoHierarchy.Model.Fields;
using ProtoHierarchy.Model.Keys;
using ProtoHierarchy.Model.Members;
using ProtoHierarchy.Querying;
using ProtoHierarchy.Storage;

namespace ProtoHierarchy.Methods.Writing;

/// <summary>Says which fields have a value that must be unique and that another row has.</summary>
internal static class Duplicates
{
    /// <summary>
    /// Checks the ids that the caller gives. A database would miss one in another class's table, and EF throws on two
    /// in one request.
    /// </summary>
    public static async ValueTask CheckIdsAsync(Session session, List<RowWrite> all)
    {
        var created = all.FindAll(write => write is { Kind: WriteKind.Create, Resource.HasGivenIds: true });
        if (created.Count == 0)
        {
            return;
        }

        var taken = new List<FieldViolation>();
        foreach (var writes in created.GroupBy(write => write.Resource))
        {
            var (resource, key) = (writes.Key, writes.Key.Key);
            var known = writes.Where(write => ParentInKey(write) is null && IsSet(key, write.Row)).ToList();
            await RowLocks.LockNewAsync(session.Unit, key, known.ConvertAll(write => write.Id));
            var stored = await session.Queries.FindIdsAsync(
                resource.Entity.All().Unfiltered(),
                key,
                known.Select(write => write.Id)
            );
            var seen = new HashSet<(Row?, RowId)>();
            foreach (var write in writes.Where(write => ParentInKey(write) is not null || IsSet(key, write.Row)))
            {
                // The parts that a parent will set are the same for all its rows.
                var id = key.IdOf([.. key.Parts.Select(part => part.Get(write.Row) ?? "")])!;
                var at = write.Path!.Value.Of(resource.Id.Flat);
                if (id.ToString().Length > Limits.IdLength)
                {
                    throw ApiException.Of(at, $"must have at most {Limits.IdLength} characters.");
                }

                if (ParentInKey(write) is null && stored.Contains(id))
                {
                    taken.Refuse(at, $"is taken: {resource.Describe(id)} already exists, though it may be deleted.");
                }
                else if (!seen.Add((ParentInKey(write), id)))
                {
                    taken.Refuse(at, "is also that of an earlier row of this request.");
                }
            }
        }

        if (taken.Count > 0)
        {
            throw ApiException.Of(taken, ErrorReason.AlreadyExists);
        }
    }

    /// <summary>Does for the InMemory provider, which has no indexes, what a unique index does in a database.</summary>
    public static async ValueTask CheckIndexesAsync(Session session, List<RowWrite> writes)
    {
        if (!session.Queries.Dialect.AlwaysScans)
        {
            return;
        }

        var indexed =
            from write in writes
            where write.Path is not null
            from index in write.Resource.ClassOf(write.Row).Entity.GetIndexes().Where(UniqueField.HoldsForAllRows)
            group write by index;
        foreach (var group in indexed)
        {
            var (key, resource) = (Key.Of(group.Key), group.First().Resource);
            var set = group.Where(write => key.IdOf(write.Row) is not null).ToList();
            var others = group.Key.DeclaringEntityType.All().Unfiltered();
            List<RowId> own = [.. group.Where(write => write.Kind != WriteKind.Create).Select(write => write.Id)];
            var taken = await session.Queries.FindIdsAsync(
                own.Count == 0 ? others : others.WithIds(resource.Key, own, expected: false),
                key,
                set.Select(write => key.IdOf(write.Row)!)
            );
            if (
                set.Find(write => !taken.Add(key.IdOf(write.Row)!)) is { } second
                && Explain(second, second.Path!.Value, [.. key.Columns]) is { } error
            )
            {
                throw error;
            }
        }
    }

    /// <summary>The error for a save that broke a unique index, or null if no field that was written is in that index.</summary>
    public static ApiException? Explain(DbUpdateException error, List<RowWrite> writes)
    {
        var suspects = writes.FindAll(write =>
            write.Path is not null && error.Entries.Any(entry => entry.Entity == write.Entity)
        );
        var write = suspects.FirstOrDefault() ?? writes.Find(write => write.Path is not null);
        if (write is null || UniqueIndexes.BrokenBy(error, write.Resource.Entity.Model) is not { } columns)
        {
            return null;
        }

        // A database may not say which statement of several failed, and then no row is named.
        var path =
            suspects.Count == 1 || writes.Count(other => other.Path is not null) == 1
                ? write.Path!.Value
                : write.Path!.Value with
                {
                    Prefix = "",
                };
        return Explain(write, path, columns);
    }

    private static ApiException? Explain(RowWrite write, FieldPath path, HashSet<IProperty> columns)
    {
        var places = PlacesOf(write.Resource.ClassOf(write.Row), path, columns).ToList();
        var description = places is [var only]
            ? $"{only} must be unique, and another row, perhaps a deleted one, has this value."
            : $"{string.Join(" and ", places)} must be unique together, and another row, perhaps a deleted one, has these values.";
        return places.Count == 0
            ? null
            : ApiException.Of(places.Select(at => new FieldViolation(at, description)), ErrorReason.AlreadyExists);
    }

    private static IEnumerable<string> PlacesOf(ClassModel type, FieldPath path, HashSet<IProperty> columns)
    {
        var own = type
            .Fields.Where(field => field.Member.Columns is [_, ..] held && held.All(columns.Contains))
            .ToList();
        return own.Where(field => field.Name != "id" || own.Count == 1)
            .Select(field => path.Of(field.Flat))
            .Concat(
                type.Fields.OfType<ObjectField>()
                    .SelectMany(value => PlacesOf(value.Parts, path.Into(value.Flat), columns))
            );
    }

    private static bool IsSet(Key key, Row row) =>
        key.Parts.All(part =>
            part.Get(row) is { } value
            && (part.Column!.ValueGenerated == ValueGenerated.Never || !value.Equals(part.Column.Sentinel))
        );

    private static Row? ParentInKey(RowWrite write) =>
        write.Parent is var (row, relation) && relation.Reference.Own.Columns.Any(write.Resource.Key.Columns.Contains)
            ? row
            : null;
}

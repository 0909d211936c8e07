using ProtoHierarchy.Model;
using ProtoHierarchy.Model.Members;

namespace ProtoHierarchy.Querying.Paging;

/// <summary>
/// Paging by a column whose converter reads several stored values as one, as one that trims does. EF gives only what
/// is read, so where a page ends on a row that is stored otherwise, the next must take the stored value from that row.
/// </summary>
internal sealed class InexactCursors(ResourceModel resource, ListQuery query, Queries queries)
{
    /// <summary>The places of the keys by which the database does not find a row equal to what was read from it.</summary>
    public async ValueTask<List<int>?> FindInexactAsync(Row last)
    {
        // InMemory sorts by what is read.
        if (queries.Dialect.AlwaysScans || !query.Keys.Any(key => key.MayBeInexact || key.IsConverted))
        {
            return null;
        }

        var (values, inexact) = (PageToken.ValuesOf(query.Keys, last), new List<int>());
        foreach (var (place, key) in query.Keys.Index())
        {
            // Any converter may read some value as none, as it might an empty text.
            var isInDoubt = values[place] is null ? key.IsConverted : key.MayBeInexact;
            if (isInDoubt && !key.IsOfId && await FindRowAsync(values, equalAt: place) is null)
            {
                inexact.Add(place);
            }
        }

        return inexact;
    }

    /// <summary>Refuses to end a page on a row that is not found by the id it is read with, since nothing could lead on from it.</summary>
    /// <param name="last">That row.</param>
    /// <param name="cursor">Where its page started.</param>
    /// <param name="size">How many rows were asked for.</param>
    public async ValueTask CheckIdAsync(Row last, object?[]? cursor, int size)
    {
        if (
            queries.Dialect.AlwaysScans
            || !query.Keys.Any(key => key.IsOfId && key.MayBeInexact)
            || await FindRowAsync(PageToken.ValuesOf(query.Keys, last), equalAt: null) is not null
        )
        {
            return;
        }

        // A row that has only just been deleted is not found either, but then it is no longer in the page.
        var id = resource.IdOf(last);
        await foreach (var row in query.Run(queries, cursor, size).WithCancellation(queries.CancellationToken))
        {
            if (id.Equals(resource.IdOf(resource.RowOf(row))))
            {
                throw new ApiException(
                    ErrorReason.UnknownValue,
                    $"No page can follow {resource.Describe(id)}, since its id is stored in a form that its converter would not write."
                );
            }
        }
    }

    /// <summary>Whether the cursor's row is still there, and still reads as each of its inexact values.</summary>
    public async Task<bool> HasRowAsync(object?[] cursor) =>
        await FindRowAsync(cursor, equalAt: null) is { } found
        && cursor
            .Zip(PageToken.TextsOf(query.Keys, resource.RowOf(found)))
            .All(pair => pair.First is not InexactValue(var text) || text == pair.Second);

    private ValueTask<object?> FindRowAsync(object?[] cursor, int? equalAt)
    {
        var arguments = new QueryArguments();
        var slots = query
            .Keys.Select(
                (key, place) =>
                    (key.IsOfId || place == equalAt) && cursor[place] is { } value ? arguments.Add(value) : -1
            )
            .ToArray();
        var shape =
            $"cursor {resource.Flat.Descriptor.FullName} {query.Selection.Name} {query.Order} {query.Matches.ShowDeleted} {equalAt} {arguments.Values.Count}";
        return queries
            .Run(shape, arguments, values =>
            {
                var plan = query.PlanOf(queries, query.Keys, slots, values);
                var rows = resource.Visible(query.Matches.ShowDeleted).Where(plan.IsCursors);
                return query.Project(equalAt is { } place ? rows.Where(row => plan.IsTied(place, row)) : rows);
            })
            .FirstOrDefaultAsync(queries.CancellationToken);
    }
}

/// <summary>In a cursor, a value that its row has stored in another form.</summary>
/// <param name="Text">What the row was read as, as <see cref="PageToken.TextsOf"/> gives it.</param>
internal sealed record InexactValue(string Text);

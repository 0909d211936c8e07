using ProtoHierarchy.Errors;
using ProtoHierarchy.Methods.Requests;
using ProtoHierarchy.Model;
using ProtoHierarchy.Querying.Nesting;
using ProtoHierarchy.Querying.Paging;

namespace ProtoHierarchy.Methods.Reads;

/// <summary>A checked list request.</summary>
internal sealed record ListPlan(ListQuery Query, object?[]? Cursor, int PageSize, bool CountsAll)
{
    /// <summary>What the caller knows the page token as.</summary>
    public required string TokenAt { get; init; }

    public bool HasInexactCursor => Cursor is not null && Array.Exists(Cursor, value => value is InexactValue);

    public bool IsOneQuery =>
        !CountsAll && Query.Matches.Parents.Count == 0 && Query.Selection.IsOneQuery && !HasInexactCursor;
}

/// <summary>Checks the options of a list or a stream, and lists all that is wrong with them at once.</summary>
internal sealed class ListPlanner(ResourceModel resource, ListTerms terms, ListRequest list, MatchPlanner planner)
{
    private readonly List<FieldViolation> _violations = planner.Violations;

    public async ValueTask<ListPlan> PlanAsync(TimeProvider clock)
    {
        var query = new ListQuery(resource, await planner.ReadAsync(list.Rows, clock)) { Skip = Counted(list.Skip) };
        var isOrdered = !string.IsNullOrWhiteSpace(list.OrderBy.Value);
        query.Keys = isOrdered
            ? terms.ReadOrder(list.OrderBy.Value, list.OrderBy.At, _violations)
            : Ordering.Of(resource, query.Matches.Named);
        await GuardOrderAsync(query, isOrdered ? list.OrderBy.At : list.Rows.Query.At);
        query.Keys = isOrdered ? Ordering.EndWithId(resource, [.. query.Keys]) : query.Keys;

        var cursor = _violations.Count == 0 ? ReadToken(query) : null;
        var access = planner.Session.Access;
        var wanted = await ReadMask.ReadAsync(resource, list.ReadMask, access, _violations) is { } masked
            ? Alone(masked)
            : ReadView();
        query.Selection = await planner.Session.Queries.JoinedAsync(resource, wanted, isForMany: true);
        var size = Counted(list.PageSize);
        _violations.ThrowIfAny();
        return new(
            query,
            cursor,
            size == 0 ? Limits.DefaultPageSize : Math.Min(size, Limits.PageSize),
            list.ShowTotalSize
        )
        {
            TokenAt = list.PageToken.At,
        };
    }

    private int Counted(Sent<int> count)
    {
        if (count.Value < 0)
        {
            _violations.Refuse(count.At, "must not be negative.");
        }

        return count.Value;
    }

    private async ValueTask GuardOrderAsync(ListQuery query, string at)
    {
        foreach (var key in query.Keys)
        {
            if (await planner.GuardAsync(key.Paths, at) is { } paths)
            {
                var guarded = SortKey.Of(resource, paths) with { Descending = key.Descending };
                query.Keys = [.. query.Keys.Select(other => ReferenceEquals(other, key) ? guarded : other)];
            }
        }
    }

    private object?[]? ReadToken(ListQuery query)
    {
        var (token, at) = list.PageToken;
        if (token.Length == 0)
        {
            return null;
        }

        var cursor = PageToken.Decode(query.Identity, query.Keys, token);
        if (cursor is null)
        {
            _violations.Refuse(
                at,
                "is damaged, or is from a list with another filter, order or scope. Start again without it."
            );
        }

        return cursor is [] ? null : cursor;
    }

    private Selection Alone(Selection masked)
    {
        if (list.View.Value is not null || list.SelectSubclasses.Value.Any())
        {
            var other = list.View.Value is null ? list.SelectSubclasses.At : list.View.At;
            _violations.Refuse(list.ReadMask.At, $"chooses the fields, and so does {other}. Send one of them.");
        }

        return masked;
    }

    private Selection ReadView()
    {
        var selected = new List<FlatClass>();
        foreach (var name in list.SelectSubclasses.Value.SelectMany(Wording.List))
        {
            if (resource.Flat.FindClass(name) is not { } type)
            {
                var choices = string.Join(", ", resource.Classes.Skip(1).Select(subclass => subclass.Name));
                _violations.Refuse(list.SelectSubclasses.At, $"must be among {choices}, not {Wording.Quote(name)}.");
                break;
            }

            selected.Add(type);
        }

        var view = list.View.Value;
        if (view is not (null or "BASIC" or "FULL"))
        {
            _violations.Refuse(list.View.At, "must be BASIC or FULL.");
        }

        return view == "FULL" ? list.FullSelection
            : selected.Count > 0 ? Selection.Basic(resource, selected)
            : view == "BASIC" ? resource.Basic
            : list.DefaultSelection;
    }
}

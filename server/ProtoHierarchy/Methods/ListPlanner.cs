using Google.Protobuf.WellKnownTypes;
using ProtoHierarchy.Errors;
using ProtoHierarchy.Methods.Requests;
using ProtoHierarchy.Model;
using ProtoHierarchy.Model.Rules;
using ProtoHierarchy.Model.Values;
using ProtoHierarchy.Querying;
using ProtoHierarchy.Querying.Filtering;
using ProtoHierarchy.Querying.Paging;
using ProtoHierarchy.Querying.Paths;

namespace ProtoHierarchy.Methods;

/// <summary>A checked list request.</summary>
internal sealed record ListPlan(ListQuery Query, object?[]? Cursor, int PageSize, bool CountsAll)
{
    /// <summary>The error to give if EF cannot translate the query, where that is down to the caller's filter.</summary>
    public ApiException? IfUntranslatable { get; init; }

    /// <summary>What the caller knows the page token as.</summary>
    public required string TokenAt { get; init; }

    public bool HasInexactCursor => Cursor is not null && Array.Exists(Cursor, value => value is InexactValue);
}

/// <summary>Checks the options of a list or a stream, and lists all that is wrong with them at once.</summary>
internal sealed class ListPlanner(ResourceModel resource, ListTerms terms, ListRequest list, CallerAccess access)
{
    private readonly ListQuery _query = new(resource) { ShowDeleted = list.ShowDeleted };
    private readonly List<FieldViolation> _violations = [];

    public async ValueTask<ListPlan> PlanAsync(TimeProvider clock)
    {
        foreach (var (parent, id) in list.Parents)
        {
            await access.CheckAsync(resource, parent);
            _query.Confine(parent, id);
        }

        var named = ReadNamedQuery(clock);
        var filter = await ReadFilterAsync();
        _query.Keys = string.IsNullOrWhiteSpace(list.OrderBy.Value)
            ? Ordering.Of(resource, named)
            : terms.ReadOrder(list.OrderBy.Value, list.OrderBy.At, _violations);
        await GuardOrderAsync(at: string.IsNullOrWhiteSpace(list.OrderBy.Value) ? list.Query.At : list.OrderBy.At);
        var cursor = _violations.Count == 0 ? ReadToken() : null;
        _query.View = ReadView();

        var size = list.PageSize.Value;
        if (size < 0)
        {
            _violations.Refuse(list.PageSize.At, "must not be negative.");
        }

        _violations.ThrowIfAny();
        return new(
            _query,
            cursor,
            size == 0 ? Limits.DefaultPageSize : Math.Min(size, Limits.PageSize),
            list.ShowTotalSize
        )
        {
            TokenAt = list.PageToken.At,
            IfUntranslatable = filter?.LookedInto is { } searched
                ? ApiException.Of(
                    list.Filter.At,
                    $"names {searched}, a list or a value that this database cannot look into."
                )
                : null,
        };
    }

    private QueryDefinition? ReadNamedQuery(TimeProvider clock)
    {
        var (name, at) = list.Query;
        if (name.Length == 0)
        {
            return null;
        }

        if (resource.Options.FindQuery(name) is not { } named)
        {
            var choices = string.Join(", ", resource.Options.Queries.Select(query => query.Name));
            _violations.Refuse(at, $"must be one of {choices}, not {Wording.Quote(name)}.");
            return null;
        }

        // The time is UTC, and is marked as the resource's columns need.
        var column = resource
            .Fields.FirstOrDefault(field => field.Codec?.EntityType == typeof(DateTime))
            ?.Member.Column;
        var codec = TimeCodecs.Time(column?.HasNoZone() == true ? DateTimeKind.Unspecified : DateTimeKind.Utc);
        var now = _query.Arguments.Add(codec.ToEntity(Timestamp.FromDateTimeOffset(clock.GetUtcNow())).Value!);
        _query.Named = named;
        _query.Conditions.Add(new($"query {named.Name}", (row, values) => named.Filter.Inline(row, values[now])));
        return named;
    }

    private async ValueTask<ListTerms.Filter?> ReadFilterAsync()
    {
        if (string.IsNullOrWhiteSpace(list.Filter.Value))
        {
            return null;
        }

        try
        {
            _query.Filter = list.Filter.Value;
            var filter = terms.ReadFilter(_query.Filter, _query.Arguments);
            _query.Conditions.Add(
                await GuardAsync(filter.Paths, list.Filter.At) is { } paths
                    ? terms.Guard(_query.Filter, _query.Arguments.Values.SkipLast(filter.Values.Count), paths)
                    : filter.Condition
            );
            return filter;
        }
        catch (FilterException error)
        {
            _violations.Refuse(list.Filter.At, $"is wrong {error.Message}");
            return null;
        }
    }

    private async ValueTask GuardOrderAsync(string at)
    {
        foreach (var key in _query.Keys)
        {
            if (await GuardAsync(key.Paths, at) is { } paths)
            {
                var guarded = SortKey.Of(resource, paths) with { Descending = key.Descending };
                _query.Keys = [.. _query.Keys.Select(other => ReferenceEquals(other, key) ? guarded : other)];
            }
        }
    }

    /// <summary>Null if the caller sees all that they name, in every row.</summary>
    private async ValueTask<List<NamedPath>?> GuardAsync(List<NamedPath> paths, string at)
    {
        List<NamedPath>? all = null;
        for (var index = 0; index < paths.Count; index++)
        {
            if (
                await access.GuardAsync(resource, paths[index], at) is var guarded
                && !ReferenceEquals(guarded, paths[index])
            )
            {
                (all ??= [.. paths])[index] = guarded;
            }
        }

        return all;
    }

    private object?[]? ReadToken()
    {
        var (token, at) = list.PageToken;
        if (token.Length == 0)
        {
            return null;
        }

        var cursor = PageToken.Decode(_query.Identity, _query.Keys, token);
        if (cursor is null)
        {
            _violations.Refuse(
                at,
                "is damaged, or is from a list with another filter, order or scope. Start again without it."
            );
        }

        return cursor is [] ? null : cursor;
    }

    private View ReadView()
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

        return view == "FULL" ? resource.Full
            : selected.Count > 0 ? View.Basic(resource, selected)
            : view == "BASIC" ? resource.Basic
            : list.DefaultView;
    }
}

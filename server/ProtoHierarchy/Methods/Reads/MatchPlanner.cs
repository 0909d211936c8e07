using Google.Protobuf.WellKnownTypes;
using ProtoHierarchy.Errors;
using ProtoHierarchy.Methods.Requests;
using ProtoHierarchy.Model;
using ProtoHierarchy.Model.Values;
using ProtoHierarchy.Querying;
using ProtoHierarchy.Querying.Filtering;
using ProtoHierarchy.Querying.Paging;
using ProtoHierarchy.Querying.Paths;
using ProtoHierarchy.Storage;

namespace ProtoHierarchy.Methods.Reads;

/// <summary>Checks which rows one list or total is about, and runs its queries as those need.</summary>
internal sealed class MatchPlanner(ResourceModel resource, ListTerms terms, Session session)
{
    /// <summary>PostgreSQL takes seconds to compile a long query to machine code, and nothing can cancel that.</summary>
    private const int MostTestsToCompile = 8;

    private ApiException? _ifUntranslatable;
    private int _tests;

    /// <summary>All that is wrong with the request, so that one answer lists it.</summary>
    public List<FieldViolation> Violations { get; } = [];

    public Session Session => session;

    public async ValueTask<Matches> ReadAsync(MatchRequest request, TimeProvider clock)
    {
        var matches = new Matches(resource) { ShowDeleted = request.ShowDeleted };
        foreach (var (parent, id) in request.Parents)
        {
            await session.Access.CheckAsync(resource, parent);
            matches.Confine(parent, id);
        }

        ReadNamedQuery(matches, request.Query, clock);
        await ReadFilterAsync(matches, request.Filter, request.KeepsItsSql);
        if (request.Among is { } ids)
        {
            matches.Conditions.Add(resource.Key.IsAmong(ids, matches.Arguments));
        }

        return matches;
    }

    /// <summary>The paths as the caller may follow them. Null if it sees all that they name, in every row.</summary>
    public async ValueTask<List<NamedPath>?> GuardAsync(List<NamedPath> paths, string at)
    {
        List<NamedPath>? all = null;
        for (var index = 0; index < paths.Count; index++)
        {
            _tests += 1 + (2 * paths[index].Steps.Count);
            var guarded = await session.Access.GuardAsync(resource, paths[index], at);
            if (!ReferenceEquals(guarded, paths[index]))
            {
                (all ??= [.. paths])[index] = guarded;
            }
        }

        return all;
    }

    /// <summary>Runs the queries, once all is planned.</summary>
    public async Task<T> RunAsync<T>(bool isOneQuery, Func<Task<T>> read)
    {
        try
        {
            return await Snapshots.RunAsync(session.Unit, _ => read(), isOneQuery, isLong: _tests > MostTestsToCompile);
        }
        catch (Exception error) when (_ifUntranslatable is { } refusal && IsFromTranslation(error))
        {
            throw refusal;
        }
    }

    /// <summary>Makes it the caller's fault if EF cannot translate the query.</summary>
    public void LooksInto(string name, string at) =>
        _ifUntranslatable ??= ApiException.Of(
            at,
            $"names {name}, a list or a value that this database cannot look into."
        );

    /// <summary>EF and its providers have no exception type of their own for this, and one for a fault has the driver's as its cause.</summary>
    private static bool IsFromTranslation(Exception error) =>
        error.GetBaseException() is InvalidOperationException cause
        && cause.Source?.Contains("EntityFrameworkCore") == true;

    private void ReadNamedQuery(Matches matches, Sent<string> query, TimeProvider clock)
    {
        if (query.Value.Length == 0)
        {
            return;
        }

        if (resource.Options.FindQuery(query.Value) is not { } named)
        {
            var choices = string.Join(", ", resource.Options.Queries.Select(other => other.Name));
            Violations.Refuse(query.At, $"must be one of {choices}, not {Wording.Quote(query.Value)}.");
            return;
        }

        // The time is UTC, and is marked as the resource's columns need.
        var column = resource
            .Fields.FirstOrDefault(field => field.Codec?.EntityType == typeof(DateTime))
            ?.Member.Column;
        var codec = TimeCodecs.Time(column?.HasNoZone() == true ? DateTimeKind.Unspecified : DateTimeKind.Utc);
        var now = matches.Arguments.Add(codec.ToEntity(Timestamp.FromDateTimeOffset(clock.GetUtcNow())).Value!);
        matches.Named = named;
        matches.Conditions.Add(new($"query {named.Name}", (row, values) => named.Filter.Inline(row, values[now])));
    }

    private async ValueTask ReadFilterAsync(Matches matches, Sent<string> text, bool keepsItsSql)
    {
        if (string.IsNullOrWhiteSpace(text.Value))
        {
            return;
        }

        try
        {
            matches.Filter = text.Value;
            var filter = terms.ReadFilter(text.Value, matches.Arguments);
            matches.Conditions.Add(
                await GuardAsync(filter.Paths, text.At) is { } paths
                    ? terms.Guard(text.Value, matches.Arguments.Values.SkipLast(filter.Values.Count), paths)
                : keepsItsSql ? filter.Condition
                : terms.Use(filter)
            );
            if (filter.LookedInto is { } name)
            {
                LooksInto(name, text.At);
            }
        }
        catch (FilterException error)
        {
            Violations.Refuse(text.At, $"is wrong {error.Message}");
        }
    }
}

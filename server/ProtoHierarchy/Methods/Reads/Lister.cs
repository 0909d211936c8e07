using ProtoHierarchy.Errors;
using ProtoHierarchy.Methods.Requests;
using ProtoHierarchy.Model;
using ProtoHierarchy.Querying;
using ProtoHierarchy.Querying.Nesting;
using ProtoHierarchy.Querying.Paging;

namespace ProtoHierarchy.Methods.Reads;

/// <summary>List and Stream.</summary>
internal sealed class Lister(ResourceModel resource, Sessions sessions, ListTerms terms, TimeProvider clock)
{
    private const int UsualPage = 100;

    /// <summary>Checks a request, and reads no row.</summary>
    public Task CheckAsync(Caller caller, ListRequest list) =>
        sessions.ReadAsync(caller, session => PlanAsync(session, list).AsTask());

    public ValueTask<ListPlan> PlanAsync(Session session, ListRequest list) =>
        new ListPlanner(resource, terms, list, new(resource, terms, session)).PlanAsync(clock);

    /// <param name="session">The read that it is a part of.</param>
    /// <param name="list">What is asked.</param>
    /// <param name="streamedSize">For one page of many, how many rows it has.</param>
    public async Task<Page> ListAsync(Session session, ListRequest list, int? streamedSize)
    {
        var planner = new MatchPlanner(resource, terms, session);
        var plan = await new ListPlanner(resource, terms, list, planner).PlanAsync(clock);
        plan = streamedSize is { } size ? plan with { PageSize = size, CountsAll = false } : plan;
        return await planner.RunAsync(plan.IsOneQuery, async () =>
        {
            var page = await ReadPageAsync(session, plan);
            return plan.CountsAll
                ? page with
                {
                    TotalSize = await plan.Query.Matches.CountAsync(session.Queries),
                }
                : page;
        });
    }

    public Task<Page> ListAsync(Caller caller, ListRequest list) => ListAsync(caller, list, streamedSize: null);

    /// <summary>Sends page after page. Each is read whole first, so a slow caller holds no connection or lock.</summary>
    public async Task StreamAsync(Caller caller, ListRequest list, Func<IMessage, Task> send)
    {
        // Where each page costs a scan, only its size in bytes limits it.
        var size = sessions.Catalog.Dialect.AlwaysScans ? Limits.MessageBytes : Limits.PageSize;
        while (true)
        {
            var page = await ListAsync(caller, list, size);
            foreach (var message in page.Messages)
            {
                await send(message);
            }

            if (page.NextToken is null)
            {
                return;
            }

            list = list with { PageToken = list.PageToken with { Value = page.NextToken }, Skip = default };
        }
    }

    /// <summary>Whether it may look at many more rows than it gives.</summary>
    private static bool Searches(ListRequest list) =>
        list.ShowTotalSize
        || list.Skip.Value > 0
        || list.Rows.Filter.Value.Length + list.Rows.Query.Value.Length + list.OrderBy.Value.Length > 0
        || list.ReadMask.Value.Any(name => name.Contains('.'));

    private Task<Page> ListAsync(Caller caller, ListRequest list, int? streamedSize) =>
        sessions.ReadAsync(caller, session => ListAsync(session, list, streamedSize), Searches(list));

    private async Task<Page> ReadPageAsync(Session session, ListPlan plan)
    {
        var (query, rows, hasMore) = (plan.Query, new List<Shown>(Math.Min(plan.PageSize, UsualPage)), false);
        var budget = new PageBudget(resource.Flat, session.IsFlat, PageBudget.Page);
        var cursors = new InexactCursors(resource, query, session.Queries);
        if (plan.HasInexactCursor && !await cursors.HasRowAsync(plan.Cursor!))
        {
            throw ApiException.Of(
                plan.TokenAt,
                "follows a row that has changed or gone, and only that row had its place in this order. Start again."
            );
        }

        var access = await session.Access.FieldsOfAsync(resource);
        var found = query.Run(session.Queries, plan.Cursor, plan.PageSize + 1);
        await foreach (var result in found.WithCancellation(session.Unit.CancellationToken))
        {
            var row = Shown.Of(access, resource.RowOf(result, query.Selection.Joined), query.Selection);
            hasMore = rows.Count == plan.PageSize || !budget.TryAdd(row.Message);
            if (hasMore)
            {
                break;
            }

            rows.Add(row);
        }

        await query.Matches.CheckParentsAsync(session.Queries, foundRows: rows.Count > 0);
        if (query.Selection.NeedsMore)
        {
            var nested = await session.Nester.NestAsync(resource, rows, query.Selection);
            budget = new PageBudget(resource.Flat, session.IsFlat, PageBudget.Page);
            var read = rows.Count;
            rows = [.. nested.TakeWhile(row => budget.TryAdd(row.Message))];
            hasMore |= rows.Count < read;
        }

        string? token = null;
        if (hasMore)
        {
            var last = rows[^1].Row;
            await cursors.CheckIdAsync(last, plan.Cursor, plan.PageSize + 1);
            token = PageToken.Encode(query.Identity, query.Keys, last, await cursors.FindInexactAsync(last));
        }

        return new(rows.ConvertAll(row => row.Message), token);
    }
}

/// <summary>One page of a list.</summary>
internal sealed record Page(List<IMessage> Messages, string? NextToken, long? TotalSize = null);

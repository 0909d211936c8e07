using ProtoHierarchy.Errors;
using ProtoHierarchy.Methods.Requests;
using ProtoHierarchy.Model;
using ProtoHierarchy.Querying;
using ProtoHierarchy.Querying.Nesting;
using ProtoHierarchy.Querying.Paging;
using ProtoHierarchy.Storage;

namespace ProtoHierarchy.Methods;

/// <summary>List and Stream.</summary>
internal sealed class Lister(ResourceModel resource, Sessions sessions, TimeProvider clock)
{
    private const int UsualPage = 100;

    private readonly ListTerms _terms = new(resource, sessions.Catalog.Dialect);

    /// <summary>Checks a request, and reads no row.</summary>
    public Task CheckAsync(Caller caller, ListRequest list) =>
        sessions.ReadAsync(caller, isOneQuery: true, session => PlanAsync(session, list).AsTask());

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

            list = list with { PageToken = list.PageToken with { Value = page.NextToken } };
        }
    }

    private ValueTask<ListPlan> PlanAsync(Session session, ListRequest list) =>
        new ListPlanner(resource, _terms, list, session.Access).PlanAsync(clock);

    private Task<Page> ListAsync(Caller caller, ListRequest list, int? streamedSize) =>
        sessions.ReadAsync(caller, isOneQuery: true, async session =>
        {
            var plan = await PlanAsync(session, list);
            plan = streamedSize is { } size ? plan with { PageSize = size, CountsAll = false } : plan;
            return await (
                IsOneQuery(plan)
                    ? ReadAsync(session, plan)
                    : Snapshots.RunAsync(session.Unit, _ => ReadAsync(session, plan))
            );
        });

    private async Task<Page> ReadAsync(Session session, ListPlan plan)
    {
        try
        {
            var page = await ReadPageAsync(session, plan);
            return plan.CountsAll ? page with { TotalSize = await plan.Query.CountAsync(session.Queries) } : page;
        }
        catch (Exception error) when (plan.IfUntranslatable is { } refusal && IsFromTranslation(error))
        {
            throw refusal;
        }
    }

    /// <summary>EF and its providers have no exception type of their own for this, and one for a fault has the driver's as its cause.</summary>
    private static bool IsFromTranslation(Exception error) =>
        error.GetBaseException() is InvalidOperationException cause
        && cause.Source?.Contains("EntityFrameworkCore") == true;

    private bool IsOneQuery(ListPlan plan) =>
        !plan.CountsAll
        && plan.Query.Parents.Count == 0
        && !resource.NeedsMore(plan.Query.View)
        && !plan.HasInexactCursor;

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
            var row = Shown.Of(access, resource.RowOf(result), query.View);
            hasMore = rows.Count == plan.PageSize || !budget.TryAdd(row.Message);
            if (hasMore)
            {
                break;
            }

            rows.Add(row);
        }

        // Rows prove that their parent exists, though not that this caller can see it.
        foreach (
            var (parent, id) in query.Parents.Where(parent =>
                rows.Count == 0 || parent.Parent.Reference.Target!.IsPrivate
            )
        )
        {
            var (target, key) = (parent.Reference.Target!, parent.Reference.ForeignKey.PrincipalKey);
            if (key.IsPrimaryKey())
            {
                await session.Queries.GetAsync(target, id);
            }
            else if (
                (
                    await session.Queries.FindIdsAsync(
                        target.Visible().OfType(parent.Reference.Principal.Owner),
                        parent.Reference.Principal,
                        [id]
                    )
                ).Count == 0
            )
            {
                throw new ApiException(ErrorReason.NotFound, $"There is no {target.Describe(id)}.");
            }
        }

        if (resource.NeedsMore(query.View))
        {
            var nested = await session.Nester.NestAsync(resource, rows, query.View);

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

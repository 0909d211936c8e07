using Grpc.Core;
using Microsoft.AspNetCore.Http;

namespace ProtoHierarchy;

/// <summary>List and Stream.</summary>
internal sealed class Lister(
    ResourceModel resource,
    Store store,
    ContextPool contexts,
    QueryRunner queries,
    Nester nester,
    TimeProvider clock
)
{
    private readonly Dialect _dialect = new(contexts.Kind);

    public async Task ListAsync(Call call, IMessage response)
    {
        // With no way to ask for the FULL view, a list has it.
        var defaultView = call.Field("view") is null ? resource.Full : resource.Basic;
        var (query, cursor, size) = new ListRequestReader(resource, _dialect, call).Read(clock, defaultView);
        var (page, total) = await store.ReadAsync(
            async (context, token) =>
                (
                    await ReadPageAsync(context, call, query, cursor, size, token),
                    call.Flag("show_total_size") ? await query.CountAsync(context, token) : (long?)null
                ),
            call.CancellationToken
        );

        var shape = resource.Flat.Schema.Describe(response.Descriptor);
        var list = Call.FieldOf(shape, resource, repeated: true);
        page.Rows.ForEach(row => list.SetValue(response, row.Message));
        if (page.NextToken is not null)
        {
            shape.FieldsNamed("next_page_token").Single().SetValue(response, page.NextToken);
        }

        if (total is not null)
        {
            shape.FieldsNamed("total_size").Single().SetValue(response, total);
        }
    }

    /// <summary>Sends page after page. Each is read whole first, so a slow caller holds no connection or lock.</summary>
    public async Task StreamAsync<TMessage>(Call call, IServerStreamWriter<TMessage> stream)
    {
        var (query, cursor, _) = new ListRequestReader(resource, _dialect, call).Read(clock, resource.Full);
        while (!HttpMethods.IsHead(call.Http.Request.Method))
        {
            var page = await store.ReadAsync(
                (context, token) => ReadPageAsync(context, call, query, cursor, Limits.PageSize, token),
                call.CancellationToken
            );
            foreach (var row in page.Rows)
            {
                await stream.WriteAsync((TMessage)row.Message);
            }

            if (page.NextToken is null)
            {
                return;
            }

            cursor = PageToken.Decode(query.Identity, query.Keys, page.NextToken)
                ?? throw new InvalidOperationException("A stored sort value cannot be read back.");
        }
    }

    private async Task<Page> ReadPageAsync(
        DbContext context,
        Call call,
        ListQuery query,
        object?[]? cursor,
        int size,
        CancellationToken cancellationToken
    )
    {
        var (rows, hasMore) = (new List<Row>(), false);
        var budget = new PageBudget(resource.Flat, call.Path.IsFlat, PageBudget.Page);
        await foreach (var entity in query.Run(queries, context, cursor, size + 1).WithCancellation(cancellationToken))
        {
            var row = new Row(entity, resource.ToMessage(entity, query.View));
            hasMore = rows.Count == size || !budget.TryAdd(row.Message);
            if (hasMore)
            {
                break;
            }

            rows.Add(row);
        }

        // Rows prove that their parent exists, so only an empty page needs to ask.
        foreach (var (field, id) in rows.Count == 0 ? query.Parents : [])
        {
            await queries.GetAsync(
                context,
                field.Target!.Value.Resource,
                id,
                tracked: false,
                withDeleted: false,
                cancellationToken
            );
        }

        if (query.View.Nests && resource.Relations.Count > 0)
        {
            var nested = await nester.NestAsync(context, resource, rows, call.Path.IsFlat, cancellationToken);
            budget = new PageBudget(resource.Flat, call.Path.IsFlat, PageBudget.Page);
            var read = rows.Count;
            rows = [.. nested.TakeWhile(row => budget.TryAdd(row.Message))];
            hasMore |= rows.Count < read;
        }

        return new(rows, hasMore ? PageToken.Encode(query.Identity, query.Keys, rows[^1].Entity) : null);
    }

    private sealed record Page(List<Row> Rows, string? NextToken);
}

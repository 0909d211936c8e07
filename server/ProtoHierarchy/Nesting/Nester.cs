namespace ProtoHierarchy;

/// <summary>Puts related resources into messages, with one query for each relation and level however many rows there are.</summary>
internal sealed class Nester(QueryRunner queries, ContextPool contexts)
{
    /// <summary>An entity as a read returns it.</summary>
    public async ValueTask<IMessage> ToFullMessageAsync(
        DbContext context,
        ResourceModel resource,
        object entity,
        Call call,
        CancellationToken cancellationToken
    )
    {
        var message = resource.ToMessage(entity, resource.Full);
        if (resource.Relations.Count > 0)
        {
            await NestAllAsync(context, resource, [new(entity, message)], call, cancellationToken);
        }

        return message;
    }

    public Task NestAllAsync(
        DbContext context,
        ResourceModel resource,
        List<Row> rows,
        Call call,
        CancellationToken cancellationToken
    ) =>
        Start(context, call.Path.IsFlat, long.MaxValue, cancellationToken)
            .TryNestAsync(resource, rows, resource.Options.NestingDepth);

    /// <summary>Nests into as many of the first rows as memory allows. A page could not hold more anyway.</summary>
    public async Task<List<Row>> NestAsync(
        DbContext context,
        ResourceModel resource,
        List<Row> rows,
        bool isJson,
        CancellationToken cancellationToken
    )
    {
        while (
            !await Start(context, isJson, rows.Count > 1 ? 2L * Limits.MessageBytes : long.MaxValue, cancellationToken)
                .TryNestAsync(resource, rows, resource.Options.NestingDepth)
        )
        {
            rows =
            [
                .. rows.Take(rows.Count / 2)
                    .Select(row => row with { Message = resource.ToMessage(row.Entity, resource.Full) }),
            ];
        }

        return rows;
    }

    private NestingPass Start(DbContext context, bool isJson, long room, CancellationToken cancellationToken) =>
        new(queries, context, new Dialect(contexts.Kind), isJson, room, cancellationToken);
}

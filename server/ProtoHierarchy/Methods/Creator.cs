namespace ProtoHierarchy;

/// <summary>Create and BatchCreate.</summary>
internal sealed class Creator(
    ResourceModel resource,
    Store store,
    ContextPool contexts,
    QueryRunner queries,
    Nester nester,
    TimeProvider clock
)
{
    public Task<TMessage> CreateAsync<TMessage>(Call call)
        where TMessage : IMessage<TMessage>, new()
    {
        var (message, path) = call.Body(resource);
        return RunAsync(
            call,
            filler => filler.Create(resource, message, path) is { } entity ? [entity] : [],
            rows => (TMessage)rows[0].Message
        );
    }

    public Task<TResponse> BatchCreateAsync<TResponse>(Call call)
        where TResponse : IMessage<TResponse>, new() =>
        RunAsync(
            call,
            filler =>
                filler.CreateAll(resource, Call.FieldOf(call.Shape, resource, repeated: true), call.Request, call.Path),
            rows =>
            {
                var response = new TResponse();
                var list = Call.FieldOf(resource.Flat.Schema.Describe(response.Descriptor), resource, repeated: true);
                rows.ForEach(row => list.SetValue(response, row.Message));
                return response;
            }
        );

    private async Task<TResponse> RunAsync<TResponse>(
        Call call,
        Func<EntityFiller, List<object>> build,
        Func<List<Row>, TResponse> answer
    )
        where TResponse : IMessage<TResponse>, new()
    {
        var filler = new EntityFiller([]);
        var identity = RequestIdentity.Of(call, resource, filler.Violations);
        var unused = build(filler);
        await queries.RefuseIfInvalidAsync(store, filler, call.CancellationToken);
        var (response, replayed) = await store.WriteAsync(
            async (context, token) =>
            {
                if (identity is not null && await identity.FindAnswerAsync(queries, context, token) is { } first)
                {
                    var replay = new TResponse();
                    replay.MergeFrom(first);
                    return (replay, true);
                }

                // A run that was rolled back leaves keys in its entities, so another starts from new ones.
                var entities = Interlocked.Exchange(ref unused, null) ?? build(filler = new EntityFiller([]));
                await queries.CheckAsync(context, filler, token);
                context.AddRange(entities);
                await contexts.SaveKnownChangesAsync(context, token);

                var rows = entities.ConvertAll(entity => new Row(entity, resource.ToMessage(entity, resource.Full)));
                await nester.NestAllAsync(context, resource, rows, call, token);
                var created = answer(rows);
                if (identity is not null)
                {
                    context.ChangeTracker.Clear();
                    context.Add(identity.ToRecord(created, clock));
                    await contexts.SaveKnownChangesAsync(context, token);
                }

                return (created, false);
            },
            call.CancellationToken
        );
        if (replayed)
        {
            call.Http.Response.Headers[RequestIdentity.ReplayHeader] = "true";
        }

        return response;
    }
}

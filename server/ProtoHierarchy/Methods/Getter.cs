namespace ProtoHierarchy;

/// <summary>Get.</summary>
internal sealed class Getter(ResourceModel resource, Store store, QueryRunner queries, Nester nester)
{
    public Task<IMessage> GetAsync(Call call)
    {
        var id = call.Id(resource);
        return store.ReadAsync(
            async (context, token) =>
            {
                var entity = await queries.GetAsync(
                    context,
                    resource,
                    id,
                    tracked: false,
                    call.Flag("show_deleted"),
                    token
                );
                return await nester.ToFullMessageAsync(context, resource, entity, call, token);
            },
            call.CancellationToken
        );
    }
}

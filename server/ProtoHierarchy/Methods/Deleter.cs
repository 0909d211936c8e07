using System.Collections;
using Google.Protobuf.WellKnownTypes;
using ModelUtils;

namespace ProtoHierarchy;

/// <summary>Delete, BatchDelete and Undelete.</summary>
internal sealed class Deleter(ResourceModel resource, Store store, QueryRunner queries, Nester nester)
{
    public Task<Empty> DeleteAsync(Call call)
    {
        var id = call.Id(resource);
        return store.WriteAsync(
            async (context, token) =>
            {
                var entity = await queries.GetAsync(context, resource, id, tracked: true, call.Flag("purge"), token);
                call.CheckEtag(resource, entity, call.Value("etag"));
                return await RemoveAsync(context, call, [entity], token);
            },
            call.CancellationToken
        );
    }

    public Task<Empty> BatchDeleteAsync(Call call)
    {
        var at = call.NameOf("ids");
        var sent = call.Value("ids") as IList ?? Array.Empty<object>();
        if (sent.Count > Limits.BatchSize)
        {
            throw ApiException.Of(at, $"has {sent.Count} items, and the most is {Limits.BatchSize}.");
        }

        var ids = sent.Cast<object>().Select((id, index) => call.KeyOf(resource, id, $"{at}[{index}]")).ToList();
        return store.WriteAsync(
            async (context, token) =>
            {
                var found = await queries.FindAllAsync(context, resource, ids, tracked: true, token);
                var missing = new List<FieldViolation>();
                foreach (var (index, id) in ids.Index().Where(id => !found.ContainsKey(id.Item)))
                {
                    missing.Refuse(
                        $"{at}[{index}]",
                        $"refers to {resource.Describe(id)}, which does not exist or is already deleted."
                    );
                }

                return missing.Count > 0
                    ? throw ApiException.Of(missing, ErrorReason.NotFound)
                    : await RemoveAsync(context, call, [.. found.Values], token);
            },
            call.CancellationToken
        );
    }

    public Task<IMessage> UndeleteAsync(Call call)
    {
        var id = call.Id(resource);
        return store.WriteAsync(
            async (context, token) =>
            {
                var entity = await queries.GetAsync(context, resource, id, tracked: true, withDeleted: true, token);
                call.CheckEtag(resource, entity, call.Value("etag"));
                if (!resource.IsDeleted(entity))
                {
                    throw new ApiException(
                        ErrorReason.NotDeleted,
                        $"There is nothing to restore: {resource.Describe(id)} is not deleted."
                    );
                }

                context.Restore(entity);
                await context.SaveChangesAsync(token);
                return await nester.ToFullMessageAsync(context, resource, entity, call, token);
            },
            call.CancellationToken
        );
    }

    private async Task<Empty> RemoveAsync(
        DbContext context,
        Call call,
        List<object> entities,
        CancellationToken cancellationToken
    )
    {
        if (resource.DeleteTime is not null && !call.Flag("purge"))
        {
            context.RemoveRange(entities);
        }
        else if (entities.Count > 0)
        {
            await new ReferrerRelease(resource, queries, context, entities).RunAsync(call, cancellationToken);
            entities.ForEach(context.Purge);
        }

        await context.SaveChangesAsync(cancellationToken);
        return new Empty();
    }
}

namespace ProtoHierarchy;

/// <summary>Update.</summary>
internal sealed class Updater(
    ResourceModel resource,
    Store store,
    ContextPool contexts,
    QueryRunner queries,
    Nester nester,
    RestRoutes routes
)
{
    public Task<IMessage> UpdateAsync(Call call)
    {
        var (sent, path) = call.Body(resource);
        var id = call.KeyOf(resource, resource.Key.Flat.GetValue(sent), path.Of(resource.Key.Flat));
        return store.WriteAsync(
            async (context, token) =>
            {
                var entity = await queries.GetAsync(context, resource, id, tracked: true, withDeleted: false, token);
                var type = resource.ClassOfEntity(entity);
                call.CheckEtag(resource, entity, resource.Etag?.Flat.GetValue(sent));

                var filler = new EntityFiller([]);
                CheckClass(call, filler, sent, path, type, id);

                // Reading the keys that waited for the class changes the message, and this may run again.
                var message =
                    call.Rest?.Edit?.Deferred.Count > 0 ? sent.Descriptor.Parser.ParseFrom(sent.ToByteArray()) : sent;
                filler.Fill(type, entity, message, path, UpdateScope.Of(call, type, message, path, filler.Violations));
                await queries.CheckAsync(context, filler, token);
                context.ChangeTracker.DetectChanges();
                await contexts.SaveKnownChangesAsync(context, token);
                return await nester.ToFullMessageAsync(context, resource, entity, call, token);
            },
            call.CancellationToken
        );
    }

    private void CheckClass(Call call, EntityFiller filler, IMessage sent, FieldPath path, ClassModel stored, object id)
    {
        // A oneof that stops at one of the row's bases says less than the row does, unless it replaces the row.
        var named = resource.Flat.ClassOf(sent);
        var isExact = UpdateScope.Replaces(call) || call.Rest?.Edit?.Class is not null;
        if (named == stored.Flat || (isExact ? filler.ClassOf(resource, sent, path) is null : stored.Flat.IsA(named)))
        {
            return;
        }

        var reclassify = routes.All.FirstOrDefault(route =>
            route.Result == resource && route.Method.Name.StartsWith("Reclassify", StringComparison.Ordinal)
        );
        var remedy =
            reclassify is null ? ""
            : path.IsFlat ? $" Use {reclassify.Verb} {reclassify.Template.Replace("{id}", resource.Key.Format(id))}."
            : $" Use {reclassify.Method.Name}.";
        throw ApiException.Of(
            path.OfClass(resource.Flat.Root),
            $"cannot change in an update ({resource.Describe(id)} is {Wording.A(stored.Name)}).{remedy}",
            ErrorReason.ClassChanged
        );
    }
}

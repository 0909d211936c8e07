using Microsoft.EntityFrameworkCore.Infrastructure;
using Microsoft.EntityFrameworkCore.Metadata;
using Microsoft.EntityFrameworkCore.Storage;
using ModelUtils;

namespace ProtoHierarchy;

/// <summary>Reclassify. EF cannot change the type of an entity, so a new one takes over the old one's row.</summary>
internal sealed class Reclassifier(
    ResourceModel resource,
    Store store,
    ContextPool contexts,
    QueryRunner queries,
    Nester nester
)
{
    private readonly bool _isOneTable =
        contexts.Kind != StoreKind.InMemory
        && resource.Entity.GetMappingStrategy() == RelationalAnnotationNames.TphMappingStrategy;

    public Task<IMessage> ReclassifyAsync(Call call)
    {
        var id = call.Id(resource);
        var (message, path) = call.Body(resource);
        if (resource.Key.Flat.GetText(message) is { } inBody && !id.Equals(resource.Key.Parse(inBody).Value))
        {
            throw ApiException.Of(path.Of(resource.Key.Flat), "differs from the request's id.");
        }

        return store.WriteAsync(
            async (context, token) =>
            {
                var filler = new EntityFiller([]);
                var to = filler.ClassOf(resource, message, path) ?? throw ApiException.Of(filler.Violations);
                var old = await queries.GetAsync(context, resource, id, tracked: true, withDeleted: false, token);
                var from = resource.ClassOfEntity(old);
                call.CheckEtag(resource, old, resource.Etag?.Flat.GetValue(message));

                var entity = from == to ? old : CopyShared(context, old, from, to);
                var sent = UpdateScope.Of(call, to, message, path, filler.Violations);
                filler.Fill(to, entity, message, path, sent.Union(to.Writable.Except(from.Writable)));
                await queries.CheckAsync(context, filler, token);
                if (from != to)
                {
                    await ReplaceAsync(context, old, entity, token);
                }

                await context.SaveChangesAsync(token);
                return await nester.ToFullMessageAsync(context, resource, entity, call, token);
            },
            call.CancellationToken
        );
    }

    private object CopyShared(DbContext context, object old, ClassModel from, ClassModel to)
    {
        // In one table the row stays, so only a reference to the class that it leaves can break.
        var broken = from
            .Entity.GetReferencingForeignKeys()
            .FirstOrDefault(key =>
                !key.IsBaseLinking()
                && (
                    !key.PrincipalEntityType.IsAssignableFrom(to.Entity)
                    || key.IsOwnership
                    || (!_isOneTable && contexts.Kind != StoreKind.InMemory)
                )
            );
        if (broken is not null)
        {
            throw new ApiException(
                ErrorReason.ReclassifyUnsupported,
                $"This {resource.Flat.Noun} cannot change from {from.Name} to {to.Name}, because rows of {broken.DeclaringEntityType.ShortName()} can refer to it. Create a new one."
            );
        }

        var entity = to.CreateEntity();
        var (source, target) = (context.Entry(old), context.Entry(entity));
        foreach (var property in Shared(from.Entity, to.Entity))
        {
            target.Property(property).CurrentValue = source.Property(property).CurrentValue;
        }

        return entity;
    }

    private static IEnumerable<IProperty> Shared(IEntityType from, IEntityType to) =>
        to.GetProperties()
            .Intersect(from.GetProperties())
            .Where(property => property != to.FindDiscriminatorProperty());

    /// <summary>Leaves the row stored as the new class with its old shared values, and the entity tracked as a change to that.</summary>
    private async Task ReplaceAsync(DbContext context, object old, object entity, CancellationToken cancellationToken)
    {
        var (source, target) = (context.Entry(old), context.Entry(entity));
        var shared = Shared(source.Metadata, target.Metadata).ToList();
        var changes = shared
            .Select(property => (Entry: target.Property(property), Value: target.Property(property).CurrentValue))
            .Where(change => !Equals(change.Value, source.Property(change.Entry.Metadata).CurrentValue))
            .ToList();
        changes.ForEach(change => change.Entry.CurrentValue = source.Property(change.Entry.Metadata).CurrentValue);
        if (_isOneTable)
        {
            await RelabelAsync(context, source.Metadata, target.Metadata, resource.Key.Get(old)!, cancellationToken);
            source.State = EntityState.Detached;
            target.State = EntityState.Modified;
        }
        else
        {
            context.Purge(old);
            await context.SaveChangesAsync(cancellationToken);
            target.State = EntityState.Added;
            await context.SaveChangesAsync(cancellationToken);
        }

        changes.ForEach(change => change.Entry.CurrentValue = change.Value);
    }

    /// <summary>Sets the discriminator, and clears the columns that the new class lacks.</summary>
    private async Task RelabelAsync(
        DbContext context,
        IEntityType from,
        IEntityType to,
        object id,
        CancellationToken cancellationToken
    )
    {
        var sql = context.GetService<ISqlGenerationHelper>();
        var table = StoreObjectIdentifier.Table(to.GetTableName()!, to.GetSchema());
        string Column(IProperty property) => sql.DelimitIdentifier(property.GetColumnName(table)!);
        static object Stored(IProperty property, object value) =>
            property.GetTypeMapping().Converter?.ConvertToProvider(value) ?? value;

        var discriminator = to.FindDiscriminatorProperty()!;
        var cleared = from.GetProperties()
            .Select(Column)
            .Except(to.GetProperties().Select(Column))
            .Select(column => $", {column} = NULL");
        var statement =
            $"UPDATE {sql.DelimitIdentifier(table.Name, table.Schema)} SET {Column(discriminator)} = {{0}}{string.Concat(cleared)} WHERE {Column(resource.Key.Property)} = {{1}}";
        await context.Database.ExecuteSqlRawAsync(
            statement,
            [Stored(discriminator, to.GetDiscriminatorValue()!), Stored(resource.Key.Property, id)],
            cancellationToken
        );
    }
}
